"""How a team did, beside the policy and the best possible."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np

from ebbtide.drills.board import Action, Board
from ebbtide.drills.play import Move, MoveKind, Play, facility_named, with_lodging
from ebbtide.drills.records import Drill
from ebbtide.funding.optimum import Committed, can_last, cheapest_run
from ebbtide.funding.policy import policy_run, unaided_run
from ebbtide.funding.run import Run
from ebbtide.plan.tables.contingency import STAGES

POINTS = {"survival": 50, "cost": 20, "escalation": 15, "actions": 15}
DAYS_TO_ESCALATE = 3
"""After so many business days, a stage earns no points. So long before it is due, it earns half."""


@dataclass(frozen=True)
class Escalation:
    stage: str
    due: int
    declared: int | None
    """Both are steps."""

    @property
    def days_late(self) -> int | None:
        return None if self.declared is None else max(self.declared - self.due, 0)

    @property
    def is_false_alarm(self) -> bool:
        return self.declared is not None and self.due - self.declared >= DAYS_TO_ESCALATE

    @property
    def promptness(self) -> float:
        if self.days_late is None:
            return 0.0
        return 0.5 if self.is_false_alarm else max(1 - self.days_late / DAYS_TO_ESCALATE, 0)


def stages_due(board: Board) -> dict[str, int]:
    """By the script. If it names none, stress is due on the first day that would be short with no funding."""
    due: dict[str, int] = {}
    for news in (news for news in board.news if news.stage in STAGES[1:]):
        due.setdefault(news.stage, board.step_of(news.day))
    unaided = unaided_run(board.situation)
    return due or ({} if unaided.survives else {"stress": board.step_of(unaided.survival_days + 1)})


def cost_through(run: Run, step: int) -> float:
    return float(run.costs[:, : step + 1].sum())


class Debrief:
    def __init__(self, drill: Drill) -> None:
        self.drill, self.board, self.last_step = drill, drill.board, drill.closed.step
        self.team, self.policy = drill.closed.run, policy_run(drill.board.situation)

    @cached_property
    def best(self) -> Run:
        return cheapest_run(self.board.situation, self.policy)

    def _first(self, kind: MoveKind, subjects: tuple[str, ...]) -> int | None:
        days = [move.day for move in self.drill.moves if move.kind is kind and move.subject in subjects]
        return self.board.step_of(min(days)) if days else None

    @cached_property
    def escalations(self) -> list[Escalation]:
        """Declaring a higher stage counts for those below it."""
        return [
            Escalation(stage, step, self._first(MoveKind.STAGE, STAGES[STAGES.index(stage) :]))
            for stage, step in stages_due(self.board).items()
            if step <= self.last_step
        ]

    @cached_property
    def actions(self) -> dict[Action, bool]:
        """Each whose deadline came within the drill, and whether it was done in time."""
        found = {}
        for action in (each for each in self.board.actions if each.stage != STAGES[0]):
            called = [each.due for each in self.escalations if STAGES.index(each.stage) >= STAGES.index(action.stage)]
            if called and (deadline := min(called) + action.within_days) <= self.last_step:
                done = self._first(MoveKind.ACTION, (action.text,))
                found[action] = done is not None and done <= deadline
        return found

    def _could_still_last(self, step: int) -> bool:
        """Whether, after the team's moves of that step, any way on would have lasted as long as the best."""
        moves = [move for move in self.drill.moves if self.board.step_of(move.day) <= step]
        play, situation = Play(self.board, moves, step), with_lodging(self.board, moves, step + 1)
        coming = {facility: np.zeros(situation.steps) for facility in situation.facilities}
        for move in (m for m in moves if m.kind is MoveKind.DRAW and step < play.pays_on(m) < situation.steps):
            coming[facility_named(situation, move.subject)][play.pays_on(move)] += move.amount
        steps = int(np.searchsorted(situation.days, self.best.survival_days, "right"))
        staffed = (
            later
            for later in count(step + 1)
            if later >= situation.steps or not self.board.is_unstaffed(later, "may_raise")
        )
        return can_last(situation, steps, Committed(play.run, step, coming, next(staffed)))

    @cached_property
    def point_of_no_return(self) -> int | None:
        """The first step after which failure was certain; None if the team lasted as long as anyone could."""
        if self.team.survival_days >= self.best.survival_days:
            return None
        return bisect_left(range(self.last_step), True, key=lambda step: not self._could_still_last(step))

    def moves_on(self, step: int) -> list[Move]:
        return [move for move in self.drill.moves if self.board.step_of(move.day) == step]

    @cached_property
    def shares(self) -> dict[str, float]:
        """Of each part's points. A part with nothing to judge is given in full."""
        has_lasted = self.team.survival_days >= self.best.survival_days
        cost, least = cost_through(self.team, self.last_step), cost_through(self.best, self.last_step)
        return {
            "survival": 1.0 if has_lasted else self.team.survival_days / self.best.survival_days,
            "cost": has_lasted * (max(least, 0) / cost if cost > max(least, 0) else 1.0),
            "escalation": float(np.mean([each.promptness for each in self.escalations] or [1])),
            "actions": float(np.mean(list(self.actions.values()) or [True])),
        }

    @property
    def score(self) -> float:
        return sum(POINTS[part] * share for part, share in self.shares.items())
