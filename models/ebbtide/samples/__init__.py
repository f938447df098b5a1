"""The sample plans. Each is invented, a textbook's worked example, or says what it assumes."""

from collections.abc import Callable
from dataclasses import dataclass

from ebbtide.core.names import listed, loose_key, quoted
from ebbtide.core.problems import refusal
from ebbtide.plan.plan import Plan
from ebbtide.samples.community_bank import community_bank
from ebbtide.samples.insurers import life_insurer, pc_insurer
from ebbtide.samples.svb import svb_2023
from ebbtide.samples.textbook import textbook_gap, textbook_needs

PREFIX = "sample:"


@dataclass(frozen=True)
class Sample:
    title: str
    about: str
    make: Callable[[], Plan]


SAMPLES = {
    "community-bank": Sample(
        "Community bank", "An invented bank whose loans are outgrowing its deposits.", community_bank
    ),
    "svb-2023": Sample("Silicon Valley Bank, 2023", "A real run, with assumed lead times and haircuts.", svb_2023),
    "life-insurer": Sample(
        "Life insurer", "An invented insurer that would bear a stress, but not a panic.", life_insurer
    ),
    "pc-insurer": Sample("Property-casualty insurer", "An invented insurer on a coast with hurricanes.", pc_insurer),
    "textbook-gap": Sample(
        "Textbook gap", "A worked funding gap and capacity, small enough to check by hand.", textbook_gap
    ),
    "textbook-needs": Sample(
        "Textbook needs", "Monthly needs from a desk's own trend, season and cycle.", textbook_needs
    ),
}


def sample(name: str) -> Plan:
    for key, each in SAMPLES.items():
        if loose_key(key) == loose_key(name):
            return each.make()
    raise refusal(f"There is no sample {quoted(name)}.", f"The samples are {listed(PREFIX + key for key in SAMPLES)}.")
