"""A team's moves, put through the same ledger as the funding runs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

from ebbtide.core.names import name_key, quoted, suggestion
from ebbtide.core.problems import refusal, refuse_errors
from ebbtide.drills.board import Board
from ebbtide.drills.foresight import as_known_on
from ebbtide.funding.ledger import Bind, Ledger
from ebbtide.funding.run import Run
from ebbtide.funding.situation import Facility, Lodging, Situation
from ebbtide.plan.table import Table


class MoveKind(StrEnum):
    DRAW = "draw"
    REPAY = "repay"
    LODGE = "lodge"
    STAGE = "stage"
    ACTION = "action"
    NOTE = "note"
    TIMEOUT = "timeout"


@dataclass(frozen=True, eq=False)
class Move:
    day: int
    kind: MoveKind
    subject: str = ""
    amount: float = 0.0


@dataclass(frozen=True)
class Settled:
    """What came of a draw or a repayment."""

    step: int
    cash: float
    held_back_by: str


@dataclass(frozen=True)
class Quote:
    facility: Facility
    can_give: float
    held_back_by: str
    arrives: int
    """The step on which it would pay."""
    in_use: float
    on_its_way: float
    lodged_from: int | None
    """None if it has nothing to lodge; -1 if lodging has not started."""


def facility_named(situation: Situation, name: str) -> Facility:
    for facility in situation.facilities:
        if name_key(facility.source.name) == name_key(name):
            return facility
    known = [facility.source.name for facility in situation.facilities]
    raise refusal(f"There is no source {quoted(name)}.", suggestion(name, known).strip())


def with_lodging(board: Board, moves: Sequence[Move], otherwise: int | None = None) -> Situation:
    """A funding run starts to lodge on its first day; a team only when it says so, or else on step `otherwise`."""
    situation, started = board.situation, dict[Facility, int]()
    for move in (move for move in moves if move.kind is MoveKind.LODGE):
        started.setdefault(facility_named(situation, move.subject), board.step_of(move.day))
    later: dict[Lodging | None, Lodging] = {}
    for route in (route for route in situation.routes if route.lodging):
        assert route.lodging
        assert route.accepted
        step = started.get(route.facility, situation.steps if otherwise is None else otherwise)
        until = int(route.facility.arrives[step]) + route.accepted.lodging_days if step < situation.steps else step
        later.setdefault(route.lodging, replace(route.lodging, until=min(until, situation.steps)))
    return replace(situation, routes=tuple(replace(each, lodging=later.get(each.lodging)) for each in situation.routes))


class Play:
    """The moves through the end of a step: the last, unless one is given."""

    def __init__(self, board: Board, moves: Sequence[Move], step: int | None = None) -> None:
        self.board, self.moves, self.situation = board, moves, with_lodging(board, moves)
        self.step = self.situation.steps - 1 if step is None else step
        self.settled: dict[Move, Settled] = {}
        self.ledger, self.called_in = Ledger(self.situation), 0.0
        due: dict[int, list[Move]] = {}
        for move in (move for move in moves if move.kind in (MoveKind.DRAW, MoveKind.REPAY)):
            due.setdefault(self.pays_on(move), []).append(move)
        for each in range(self.step + 1):
            self.ledger.open_day()
            owed = sum(self.ledger.owed)
            self.ledger.call_in()
            self.called_in = owed - sum(self.ledger.owed)
            for move in sorted(due.get(each, ()), key=lambda move: move.day):
                self._settle(move)

    def pays_on(self, move: Move) -> int:
        step = self.board.step_of(move.day)
        if move.kind is not MoveKind.DRAW or step >= self.situation.steps:
            return step
        return int(facility_named(self.situation, move.subject).arrives[step])

    def _settle(self, move: Move) -> None:
        routes, cash = self.situation.routes_of(facility_named(self.situation, move.subject)), 0.0
        is_draw = move.kind is MoveKind.DRAW
        for at in routes if is_draw else reversed(routes):
            cash += (self.ledger.draw if is_draw else self.ledger.repay)(at, move.amount - cash)
        why = self._held_back_by(self.ledger, routes) if is_draw else "what is owed and past its term"
        self.settled[move] = Settled(self.ledger.step, cash, why if cash < move.amount * (1 - 1e-9) else "")

    @staticmethod
    def _held_back_by(ledger: Ledger, routes: list[int], as_if_asked: bool = False) -> str:
        binds = [ledger.can_give(at, as_if_asked)[0] for at in routes]
        return (Bind.LODGED if Bind.LODGED in binds else binds[-1] if binds else Bind.POOL).value

    @cached_property
    def run(self) -> Run:
        return self.ledger.close()

    @property
    def closing_cash(self) -> float:
        return self.ledger.spare + self.situation.minimum

    def on_its_way(self, facility: Facility | None = None, step: int | None = None) -> float:
        return math.fsum(
            move.amount
            for move in self.moves
            if move.kind is MoveKind.DRAW
            and move not in self.settled
            and step in (None, self.pays_on(move))
            and facility in (None, facility_named(self.situation, move.subject))
        )

    @cached_property
    def _known(self) -> tuple[Board, list[Move]]:
        moves = [replace(move, amount=self.settled[move].cash) if move in self.settled else move for move in self.moves]
        return replace(self.board, situation=as_known_on(self.board.situation, self.step)), moves

    def _most(self, routes: list[int], arrives: int) -> tuple[float, str]:
        """What some routes would give on that step, after all that has been asked for."""
        if arrives >= self.situation.steps:
            return 0.0, Bind.LEAD.value
        then = Play(*self._known, arrives)
        for move in (each for each in then.moves if each.kind is MoveKind.DRAW and each not in then.settled):
            left = move.amount
            for at in then.situation.routes_of(facility_named(then.situation, move.subject)):
                left -= then.ledger.draw(at, left, as_if_asked=True)  # it will need its collateral
        if any(math.isinf(then.ledger.can_give(at, as_if_asked=True)[1]) for at in routes):
            return math.inf, Bind.LIMIT.value
        most = math.fsum(then.ledger.draw(at, math.inf, as_if_asked=True) for at in routes)
        return most, self._held_back_by(then.ledger, routes, as_if_asked=True)

    def quote(self, facility: Facility) -> Quote:
        """If today's terms hold. What is asked for now is cut to the terms of the day on which it pays."""
        routes, arrives = self.situation.routes_of(facility), int(facility.arrives[self.step])
        untils = [lodging.until for at in routes if (lodging := self.situation.routes[at].lodging)]
        is_started = any(
            m.kind is MoveKind.LODGE and facility_named(self.situation, m.subject) is facility for m in self.moves
        )
        lodged_from = (max(untils) if is_started else -1) if untils else None
        in_use = float(self.run.in_use[routes, self.step].sum())
        return Quote(facility, *self._most(routes, arrives), arrives, in_use, self.on_its_way(facility), lodged_from)


def moves_in(table: Table, board: Board) -> list[Move]:
    """From a file of moves."""
    known, rows = [facility.source.name for facility in board.situation.facilities], table.rows()
    problems = []
    for at, row in enumerate(rows):
        if name_key(row["source"]) not in map(name_key, known):
            cause, remedy = f"There is no source {quoted(row['source'])}.", suggestion(row["source"], known).strip()
            problems.append(table.problem("error", at, "source", cause, remedy))
        if row["amount"] is None and row["action"] != MoveKind.LODGE:
            problems.append(table.problem("error", at, "amount", "The amount is empty."))
        elif row["action"] == MoveKind.DRAW and row["amount"] < 0:
            problems.append(table.problem("error", at, "amount", "A draw cannot be negative.", "To repay, say repay."))
    refuse_errors(problems)
    return [
        Move(
            int(row["day"]),
            MoveKind(row["action"] or ("repay" if row["amount"] < 0 else "draw")),
            row["source"],
            abs(row["amount"] or 0),
        )
        for row in rows
    ]
