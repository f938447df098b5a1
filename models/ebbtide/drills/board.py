"""Everything that a drill is played on. It is fixed when the drill starts, so the drill always replays alike."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from ebbtide.core.arrays import Floats
from ebbtide.core.formats import Money
from ebbtide.core.names import listed, name_key, quoted
from ebbtide.core.problems import refusal, refuse_errors
from ebbtide.flows.terms import View
from ebbtide.funding.situation import Situation
from ebbtide.plan.table import Table
from ebbtide.stress.shocks import Shock, shock_errors, shock_in
from ebbtide.trials import Trial
from ebbtide.workings import Workings


@dataclass(frozen=True)
class News:
    day: int
    text: str
    stage: str = ""
    away: str = ""
    last_day: int = 0


@dataclass(frozen=True)
class Action:
    stage: str
    text: str
    owner: str
    within_days: int


@dataclass(frozen=True)
class Role:
    name: str
    has_deputy: bool
    may_raise: bool
    may_declare: bool


@dataclass(frozen=True, eq=False)
class Board:
    scenario: str
    script: str
    as_of: date
    money: Money
    situation: Situation
    planned: Floats
    """The plan's own net outflow by day, which the team knows of in advance."""
    news: tuple[News, ...] = ()
    actions: tuple[Action, ...] = ()
    roles: tuple[Role, ...] = ()

    def date(self, day: int) -> date:
        return date.fromordinal(self.as_of.toordinal() + int(day))

    def step_of(self, day: int) -> int:
        """A closed day moves to the next business day."""
        return int(np.searchsorted(self.situation.days, day))

    def away_on(self, step: int) -> list[str]:
        steps = ((each, self.step_of(each.day)) for each in self.news if each.away)
        return [
            each.away
            for each, first in steps
            if first == step or each.day <= self.situation.days[step] <= each.last_day
        ]

    def is_unstaffed(self, step: int, power: str) -> bool:
        """Whether everyone with a power, may_raise or may_declare, is out of reach and has no deputy."""
        able, away = [role for role in self.roles if getattr(role, power)], set(map(name_key, self.away_on(step)))
        return bool(able) and all(name_key(role.name) in away and not role.has_deputy for role in able)


def script_of(table: Table, name: str) -> tuple[tuple[News, ...], tuple[Shock, ...]]:
    rows = {at: row for at, row in enumerate(table.rows()) if name_key(row["script"]) == name_key(name)}
    if name and not rows:
        raise refusal(
            f"There is no script {quoted(name)}.", f"The plan has {listed(table.names('script').names) or 'none'}."
        )
    lacking = np.array([at for at, row in rows.items() if row["kind"] and row["value"] is None])
    refuse_errors(table.errors(lacking, "value", lambda _: "A shock needs a value."))
    shocks = tuple(shock_in(row | {"first_day": row["day"]}, at) for at, row in rows.items() if row["kind"])
    refuse_errors(problem for shock in shocks for problem in shock_errors(table, "", shock))
    news = [
        News(int(row["day"]), row["news"] or "", row["stage"] or "", row["away"] or "", int(row["last_day"] or 0))
        for row in rows.values()
    ]
    return tuple(sorted(news, key=lambda each: each.day)), shocks


def board_of(w: Workings, scenario: str, script: str = "", days: int = 0) -> Board:
    """The script's shocks come on top of the scenario's. It lasts the plan's horizon unless `days` says less."""
    news, shocks = script_of(w.table("scripts"), script) if script else ((), ())
    trial = Trial.named(w, scenario)
    trial = replace(trial, scenario=replace(trial.scenario, shocks=trial.scenario.shocks + shocks))
    situation = trial.through(min(days or w.reach, w.reach if days else w.settings.horizon_days))
    actions = [
        Action(row["stage"], row["action"], row["owner"] or "", int(row["within_days"] or 0))
        for row in w.table("actions").rows()
    ]
    roles = [
        Role(row["role"], bool(row["deputy"]), bool(row["may_raise"]), bool(row["may_declare"]))
        for row in w.table("team").rows()
    ]
    planned = w.ladder(View.PLAN).gap[: situation.horizon + 1]
    figures = w.settings.as_of, w.money, situation, planned
    return Board(trial.scenario.name, script, *figures, news, tuple(actions), tuple(roles))
