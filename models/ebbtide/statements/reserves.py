"""The reserve requirement as figures: each period on the calendar, and what is still to hold."""

import math

from ebbtide.core.formats import date_text, number_text
from ebbtide.core.names import counted
from ebbtide.measures.reserves import PERIOD, Period, PeriodSoFar, Reserves, tranches
from ebbtide.plan.scope import Scope
from ebbtide.statements.figures import Figure, Row, Statement, Style, total_of, words
from ebbtide.workings import Workings

RESERVE_KEYS = ("base", "gross", "vault", "net", "minimum", "maximum")
_PERIODS_SHOWN = 4


def period_figures(period: Period) -> dict[str, Figure]:
    rules, average = period.rules, f"The average of the {PERIOD} days to {date_text(period.end)}."
    signed = {"transaction_accounts": "Transaction accounts", "due_from_banks": "Less due from banks"}
    signed["in_collection"] = "Less items in collection"
    parts = [Figure(label, period.averages[name] * (-1 if "Less" in label else 1)) for name, label in signed.items()]
    low, high = tranches(period.base, rules)
    gross = total_of(
        "Gross requirement",
        [
            Figure("Low tranche", low, f"{rules.low_rate:g}% from {rules.exempt:,g} to {rules.low_tranche:,g}."),
            Figure("Above it", high, f"{rules.rate:g}% of the rest."),
        ],
    )
    vault = Figure("Vault cash", period.vault, average)
    counted_vault = Figure("Less vault cash", period.net - period.gross, "No more than the requirement counts.")
    net = total_of("Balance required", [gross, counted_vault], "What vault cash leaves to hold at the central bank.")
    is_band, band = rules.method == "band", "The larger of 10% of the balance required and 50,000."
    below = Figure("Less the band" if is_band else "Brought forward", period.minimum - period.net, band * is_band)
    minimum = total_of("Minimum", [net, below], "The least average to hold.")
    above = (
        [net, Figure("The band", period.band, band)]
        if is_band
        else [minimum, Figure("10% of gross", period.gross / 10)]
    )
    maximum = total_of("Maximum", above, "An average above it earns no credit.")
    figures = (total_of("Net transaction accounts", parts, average), gross, vault, net, minimum, maximum)
    return dict(zip(RESERVE_KEYS, figures, strict=True))


def progress_figures(progress: PeriodSoFar) -> dict[str, Figure]:
    days, period = len(progress.held), progress.period
    held = float(progress.held.mean()) if days else math.nan
    method = (
        f"({PERIOD} × {{}} − {number_text(float(progress.held.sum()))} held so far) ÷ {progress.days_left} days left."
    )
    return {
        "held": Figure("Average held so far", held, f"Over {counted(days, 'day')}, from the reserves table."),
        "to_hold": Figure("Still to hold, at least", progress.to_hold(period.minimum), method.format("the minimum")),
        "to_hold_at_most": Figure(
            "Still to hold, at most", progress.to_hold(period.maximum), method.format("the maximum")
        ),
    }


def _span(period: Period) -> str:
    return f"{date_text(period.maintenance_start, False)} to {date_text(period.maintenance_end)}"


def _headline(w: Workings, latest: Period, progress: PeriodSoFar | None) -> str:
    short = w.money.short
    if progress and not math.isnan(to_hold := progress.to_hold(progress.period.minimum)):
        left, end = counted(progress.days_left, "day"), date_text(progress.period.maintenance_end)
        return f"Hold at least {short(to_hold)} on average over the {left} to {end}."
    period = progress.period if progress else latest
    return f"From {_span(period)}, hold between {short(period.minimum)} and {short(period.maximum)} on average."


def reserves_statement(w: Workings, reserves: Reserves) -> Statement | None:
    if not (latest := reserves.latest):
        return None
    periods, progress = list(reserves.periods[-_PERIODS_SHOWN:]), reserves.progress
    is_off_cycle = not periods or periods[-1].end != latest.end
    periods += [latest] * is_off_cycle
    figures = [period_figures(period) for period in periods]
    computed = [words(f"{date_text(each.start, False)} to {date_text(each.end, False)}") for each in periods]
    styles = {"net": Style.TOTAL, "minimum": Style.RESULT, "maximum": Style.RESULT}
    rows = [Row("Computed over", computed)]
    rows += [Row(figures[0][k].label, [each[k] for each in figures], styles.get(k, Style.LINE)) for k in RESERVE_KEYS]
    for figure in progress_figures(progress).values() if progress else ():
        assert progress
        rows.append(Row(figure.label, [figure if each is progress.period else None for each in periods]))
    names = ["Now" if progress and each is progress.period else "Maintained" for each in periods]
    names[-1] = "Latest 14 days" if is_off_cycle else names[-1]
    columns = [f"{name}\n{_span(each)}" for name, each in zip(names, periods, strict=True)]
    note = (
        "Each day counts, open or closed." + " The last column is a week off the cycle in the settings." * is_off_cycle
    )
    warnings = ["Every reserve rate in the settings is 0."] * (not (latest.rules.rate or latest.rules.low_rate))
    money = w.within(Scope()).money
    return Statement("Reserves", columns, rows, money, _headline(w, latest, progress), note, warnings=warnings)
