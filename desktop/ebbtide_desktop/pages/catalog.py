"""Every page, in the sidebar's order. A page's module is loaded when it is first shown, so the window opens sooner."""

from dataclasses import dataclass
from importlib import import_module

from ebbtide.plan.columns import BANKS, INSURERS
from ebbtide_desktop.desk import Desk
from ebbtide_desktop.pages.base import Page


@dataclass(frozen=True)
class PageEntry:
    key: str
    """It names the icon too."""
    title: str
    about: str
    made_by: str
    """A module of this package, and its class."""
    topic: str
    """What F1 opens: a page of the manual, and perhaps a heading after #."""
    institutions: tuple[str, ...] = BANKS + INSURERS

    def make(self, desk: Desk) -> Page:
        module, name = self.made_by.split(".")
        page: Page = getattr(import_module(f"{__package__}.{module}"), name)(desk)
        page.key = self.key
        return page


# fmt: off
_ENTRIES = (
    PageEntry("today", "Today", "The key figures, the day's worksheet, and what has moved.",
              "today.TodayPage", "daily-routine"),
    PageEntry("data", "Data", "Every table of the plan, and what is wrong in them.",
              "data.DataPage", "window#editing"),
    PageEntry("forecast", "Forecast", "Where each balance is heading, and the evidence for it.",
              "forecast.ForecastPage", "forecasts"),
    PageEntry("ladder", "Gap ladder", "Cash going out and coming in, period by period.",
              "ladder.LadderPage", "methods#ladders"),
    PageEntry("funding", "Funding", "What the sources can raise, how soon, and at what cost.",
              "funding.FundingPage", "methods#funding-capacity"),
    PageEntry("stress", "Stress", "How long cash lasts in each scenario, and what would break it.",
              "stress.StressPage", "stress"),
    PageEntry("ratios", "Ratios", "The LCR, the NSFR, reserves, peers and calculators.",
              "ratios.RatiosPage", "ratios", BANKS),
    PageEntry("insurer", "Ratios", "Liquid assets against what policyholders and others could demand.",
              "insurer.InsurerPage", "insurers", INSURERS),
    PageEntry("plan", "Liquidity plan", "Limits, warnings, the crisis team and fund providers.",
              "liquidity_plan.PlanPage", "liquidity-plan"),
    PageEntry("drills", "Drills", "Play a crisis a day at a time, on a copy of the plan.",
              "drills.DrillsPage", "drills"),
    PageEntry("guide", "Getting started", "The steps from your own files to a saved plan.",
              "guide.GuidePage", "first-plan"),
)
# fmt: on
PAGES = {entry.key: entry for entry in _ENTRIES}
