"""What a funding run works with: cash before funding, and the sources and collateral as a scenario leaves them.

Funding moves only on business days, so arrays run by step: 0 is the first business day.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ebbtide.core.arrays import Flags, Floats, Ints
from ebbtide.funding.sources import Accepted, Cap, Source

_DUST = 1e-11


@dataclass(frozen=True, eq=False)
class Strip:
    """A part of a pool that is sold pro rata: what is free today, or what is pledged today and comes free."""

    pool: int
    label: str
    value: Floats
    """The whole strip's market value at each close."""
    calm_value: Floats
    """The same at today's prices."""
    released: Floats
    """The share of it that may be used. It never falls."""
    receipts: Floats
    """What the whole strip pays the bank."""
    book_value: Floats
    is_held_to_maturity: bool
    """Whether any of it is."""


@dataclass(frozen=True, eq=False)
class Lodging:
    """Until a step, a source takes no more of one asset than is already lodged."""

    market_value: float
    until: int
    later: Floats
    """By step, since a team may put lodging off until prices have fallen further. Never above `market_value`."""


@dataclass(frozen=True, eq=False)
class Facility:
    """A source in a scenario."""

    source: Source
    asked_on: Ints
    """For cash on each step, the last step on which to ask; -1 if it cannot pay yet."""
    arrives: Ints
    """For each step on which it is asked, the step on which it pays."""
    too_dear: Flags
    share: Floats
    """What is left of what it could give."""
    could_give: Floats
    interest: Floats
    """On one unit owed at each close, until the next step."""
    repayable_from: Ints
    """For a loan drawn on each step."""

    @cached_property
    def cap(self) -> Floats:
        """The most that may be owed, or sold while the share is this low."""
        left = np.where(self.share > 0, self.could_give, 0) * self.share
        return np.where(self.share < 1, left, self.source.room)

    @cached_property
    def daily_limit(self) -> Floats:
        is_paying = (self.asked_on >= 0) & (self.share > 0)
        limit: Floats = np.where(is_paying, self.source.daily_limit, 0) * self.share
        return limit

    @cached_property
    def cut_at(self) -> int:
        """The first step on which its share falls. A loan drawn before then runs to the end of its term."""
        falls = np.flatnonzero(np.diff(self.share) < 0)
        return int(falls[0]) + 1 if len(falls) else len(self.share)

    @cached_property
    def has_terms(self) -> bool:
        return bool((self.repayable_from > np.arange(len(self.share)) + 1).any())

    @cached_property
    def sale_caps(self) -> list[tuple[Ints, float]]:
        """Steps on which sales are cut, and the most that may be sold on them in all."""
        levels = np.unique(self.share[self.share < 1])
        return [(np.flatnonzero(self.share <= each), float(self.cap[self.share == each].max())) for each in levels]


@dataclass(frozen=True, eq=False)
class Route:
    """One way to raise cash: a source, and the pool that it lends against or the strip that it sells."""

    facility: Facility
    accepted: Accepted | None = None
    pool: int | None = None
    strip: int | None = None
    lodging: Lodging | None = None

    @property
    def source(self) -> Source:
        return self.facility.source

    @property
    def advance(self) -> float:
        return self.accepted.advance if self.accepted else 1.0


@dataclass(frozen=True, eq=False)
class Situation:
    days: Ints
    """Each step's day."""
    unaided: Floats
    """Closing cash by day, from day 0 through the horizon."""
    minimum: float
    facilities: tuple[Facility, ...]
    """In order of priority. So are the routes, but sales take their turns in the order of disposal."""
    routes: tuple[Route, ...]
    strips: tuple[Strip, ...]
    spares_last_resort: bool = False
    caps: tuple[Cap, ...] = ()

    @property
    def horizon(self) -> int:
        return len(self.unaided) - 1

    @property
    def steps(self) -> int:
        return len(self.days)

    @cached_property
    def lengths(self) -> Ints:
        """The days that close on each step's cash."""
        return np.diff(self.days, append=self.horizon + 1)

    @cached_property
    def need(self) -> Floats:
        need: Floats = self.minimum - self.unaided[self.days]
        return need

    @cached_property
    def size(self) -> float:
        return max(float(np.abs(self.unaided).max()), self.minimum, 1e-6)

    @property
    def dust(self) -> float:
        """Less than this is the solver's rounding, not an amount: a cent in a billion."""
        return _DUST * self.size

    def by_day(self, by_step: Floats) -> Floats:
        """A level on each step, held over the closed days that follow; 0 before the first."""
        return np.append(np.zeros(self.horizon + 1 - self.lengths.sum()), np.repeat(by_step, self.lengths))

    @cached_property
    def _shrinking(self) -> dict[int | None, Floats]:
        """For each pool, the running sum of the logarithm of what each step leaves of its free value."""
        found: dict[int | None, Floats] = {None: np.zeros(self.steps)}
        for pool in {strip.pool for strip in self.strips}:
            free = np.sum([strip.value * strip.released for strip in self.strips if strip.pool == pool], axis=0)
            kept = np.clip(np.divide(free[1:], free[:-1], out=np.ones(self.steps - 1), where=free[:-1] > 0), 1e-30, 1)
            found[pool] = np.cumsum(np.log(np.append(1.0, kept)))
        return found

    def still_in_term(self, route: Route, drawn: Ints | int, later: Ints) -> Floats:
        """The share of a loan that its term still binds. The rest is free to go, as its collateral has."""
        logs = self._shrinking[route.pool]
        share: Floats = np.exp(logs[later] - logs[drawn])
        return np.where(share > 1e-9, share, 0)

    @cached_property
    def means(self) -> float:
        """No less than the sources could ever raise, leaving out any with no limit at all."""
        most = [min(each.could_give.max(initial=0), each.daily_limit.sum()) for each in self.facilities]
        return self.size + float(sum(filter(np.isfinite, most)))

    def routes_of(self, facility: Facility) -> list[int]:
        return [at for at, route in enumerate(self.routes) if route.facility is facility]

    def collateral_name(self, route: Route) -> str:
        return next((strip.label for strip in self.strips if strip.pool == route.pool), "")
