"""Drills in the plan's tables. Playing one changes no other table."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import count

from ebbtide.core.formats import date_text
from ebbtide.core.names import name_key, quoted
from ebbtide.core.problems import InputError, refusal
from ebbtide.drills.board import Board
from ebbtide.drills.play import Move, MoveKind, Play, facility_named
from ebbtide.drills.storing import board_in, board_text
from ebbtide.plan.columns import LARGEST_NUMBER
from ebbtide.plan.plan import Plan
from ebbtide.plan.table import Table
from ebbtide.plan.tables.contingency import STAGES


@dataclass(frozen=True, eq=False)
class Drill:
    name: str
    row: int
    played: date
    team: str
    minutes: float
    turns: int
    board: Board
    moves: tuple[Move, ...]

    @cached_property
    def closed(self) -> Play:
        """Through the last day that has been closed."""
        return Play(self.board, self.moves, min(self.turns, self.board.situation.steps) - 1)

    @property
    def has_failed(self) -> bool:
        return self.turns > 0 and self.closed.run.survival_days < self.board.situation.days[self.closed.step]

    @property
    def is_over(self) -> bool:
        return self.turns >= self.board.situation.steps or self.has_failed

    @cached_property
    def today(self) -> Play:
        return Play(self.board, self.moves, self.turns)

    @property
    def day(self) -> int:
        return int(self.board.situation.days[self.turns])

    @property
    def stage(self) -> str:
        return next((move.subject for move in reversed(self.moves) if move.kind is MoveKind.STAGE), STAGES[0])


def drills_in(drills: Table, moves: Table) -> tuple[Drill, ...]:
    made, every_move = [], moves.rows()
    for at, row in enumerate(drills.rows()):
        try:
            board = board_in(row["figures"])
        except ValueError:
            cause, remedy = (
                "This drill's figures are damaged, or come from a newer Ebbtide.",
                "Undo, or remove the row.",
            )
            raise InputError(drills.problem("error", at, "figures", cause, remedy)) from None
        own = [
            Move(int(move["day"]), MoveKind(move["kind"]), move["subject"] or "", move["amount"] or 0.0)
            for move in every_move
            if name_key(move["drill"]) == name_key(row["drill"])
        ]
        about = row["played"], row["team"] or "", row["minutes"] or 0, int(row["turns"])
        made.append(Drill(row["drill"], at, *about, board, tuple(own)))
    return tuple(made)


def _with_row(plan: Plan, table: str, **row: object) -> Plan:
    return plan.with_table(plan[table].appended(Table.from_rows(plan[table].spec, [row])))


def with_new_drill(plan: Plan, board: Board, played: date, team: str = "", minutes: float | None = None) -> Plan:
    if not board.situation.steps:
        raise refusal("No business day falls within the drill.", "Make it longer.")
    title = f"{board.script or board.scenario}, {date_text(played)}"
    taken = {name_key(name) for table in ("drills", "drill_moves") for name in plan[table].names("drill").names}
    name = next(name for n in count(1) if name_key(name := title + f" ({n})" * (n > 1)) not in taken)
    about = {"played": played, "team": team, "minutes": minutes, "turns": 0, "figures": board_text(board)}
    return _with_row(plan, "drills", drill=name, **about)


def with_move(plan: Plan, drill: Drill, kind: MoveKind, subject: str = "", amount: float | None = None) -> Plan:
    """On the drill's current day."""
    if drill.is_over:
        raise refusal("The drill is over.")
    if kind in (MoveKind.DRAW, MoveKind.REPAY, MoveKind.LODGE):
        quote = drill.today.quote(facility_named(drill.board.situation, subject))
        if kind is MoveKind.LODGE and quote.lodged_from != -1:
            raise refusal(f"There is nothing more to lodge with {quoted(subject)}.")
        if kind is MoveKind.REPAY and (quote.facility.source.sells or not quote.in_use):
            raise refusal(f"Nothing is owed to {quoted(subject)} from this drill.")
        if kind is not MoveKind.LODGE and not 0 < (amount or 0) <= LARGEST_NUMBER:
            raise refusal("Give an amount above 0.")
    for needs, power, what in ((MoveKind.DRAW, "may_raise", "raise cash"), (MoveKind.STAGE, "may_declare", "declare")):
        if kind is needs and drill.board.is_unstaffed(drill.turns, power):
            raise refusal(f"Nobody who may {what} can be reached today, and the plan names no deputy.")
    return _with_row(
        plan, "drill_moves", drill=drill.name, day=drill.day, kind=kind.value, subject=subject, amount=amount
    )


def with_day_closed(plan: Plan, drill: Drill) -> Plan:
    return plan.with_table(plan["drills"].with_cells([drill.row], {"turns": [drill.turns + 1]}))


def without_drill(plan: Plan, name: str) -> Plan:
    for table in ("drills", "drill_moves"):
        plan = plan.with_rows(table, [row for row in plan[table].rows() if name_key(row["drill"]) != name_key(name)])
    return plan
