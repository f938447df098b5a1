"""The day in play: the news, the cash, the sources, and the team's moves."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QFrame, QLineEdit, QListWidget, QListWidgetItem

from ebbtide import InputError
from ebbtide.core.formats import UNITS
from ebbtide.drills.play import MoveKind
from ebbtide.drills.records import Drill, with_day_closed, with_move
from ebbtide.plan.tables.contingency import STAGES
from ebbtide.statements.drills import ahead_text, day_text, move_text, turn_key_figures, turn_statement
from ebbtide.statements.limits import deadline_text
from ebbtide.statements.summary import KeyFigure
from ebbtide_desktop.desk import Desk
from ebbtide_desktop.dialogs.dialog import amount_in
from ebbtide_desktop.widgets.answer import Answer
from ebbtide_desktop.widgets.basics import Picker, ShortLabel, ask, button, column, label, row, set_tone, styled, tip
from ebbtide_desktop.widgets.statement_table import StatementTable
from ebbtide_desktop.widgets.tiles import Tile

_TILES, _HURRY_SECONDS = 4, 30


@dataclass(frozen=True)
class Turn(Answer):
    drill: Drill
    key_figures: Sequence[KeyFigure]

    @classmethod
    def of(cls, drill: Drill) -> "Turn":
        return cls(turn_statement(drill), [], drill, turn_key_figures(drill))


class DrillRoom(QFrame):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk, self.seconds_left = desk, 0
        self._turn: Turn | None = None
        self.is_current = False
        self.day, self.clock, self.news = (
            ShortLabel(role="title"),
            label(role="title"),
            label(role="headline", wraps=True),
        )
        self.tiles, self.ahead = [Tile(desk.explanation_wanted.emit) for _ in range(_TILES)], ShortLabel(role="muted")
        self.sources, self.actions_due, self.log = (
            StatementTable(),
            QListWidget(),
            QListWidget(),
        )
        self.amount, self.note = (
            QLineEdit(placeholderText="Amount, such as 2.5m"),
            QLineEdit(placeholderText="Write a note"),
        )
        self.stage, self._pause = Picker("Stage", 6), button("Pause", self._toggle_clock)
        self._timer = QTimer(self, interval=1000)
        self._timer.timeout.connect(self.tick)
        self.sources.clicked.disconnect()  # a click chooses a source, and Enter explains
        self.sources.explanation_wanted.connect(desk.explanation_wanted)
        self.note.returnPressed.connect(self._write_note)
        self.actions_due.itemChanged.connect(self._tick_off)
        for name, widget in (
            ("Actions", self.actions_due),
            ("Moves", self.log),
            ("Amount", self.amount),
            ("Note", self.note),
        ):
            widget.setAccessibleName(name)
        for each in (self.actions_due, self.log):
            each.setWordWrap(True)
            each.setSpacing(3)
            each.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._lay_out()
        desk.document.changed.connect(lambda: setattr(self, "is_current", False))

    def _lay_out(self) -> None:
        declare = button("Declare", lambda: self._move(MoveKind.STAGE, self.stage.value))
        top = row(
            (self.day, 1), self.clock, self._pause, self.stage, declare, button("End the day", self._end_day, "primary")
        )
        kinds = {"Raise": MoveKind.DRAW, "Repay": MoveKind.REPAY, "Lodge collateral": MoveKind.LODGE}
        moves = [button(text, lambda kind=kind: self._fund(kind)) for text, kind in kinds.items()]  # type: ignore[misc]
        self.amount.setToolTip(tip("Left empty, it is all that the chosen source can give, or all that is owed."))
        left = column((self.sources, 1), row((self.amount, 1), *moves), spacing=6)
        right = column((self.actions_due, 3), (self.log, 2), self.note, spacing=6)
        tiles = row(*((tile, 1) for tile in self.tiles))
        styled(self, "room").setLayout(
            column(top, self.news, tiles, self.ahead, (row((left, 5), (right, 2)), 1), spacing=6)
        )

    def present(self, turn: Turn) -> None:
        drill, board, before = turn.drill, turn.drill.board, self._turn and self._turn.drill
        self._turn, self.is_current = turn, True
        self.day.setText(f"{day_text(board, drill.turns)}, day {drill.day}  ·  Stage: {drill.stage}")
        news = [each.text for each in board.news if board.step_of(each.day) == drill.turns and each.text]
        away = [f"Out of reach: {', '.join(roles)}."] if (roles := board.away_on(drill.turns)) else []
        self.news.setText(" ".join([*news, *away]) or "There is no news this morning.")
        set_tone(self.news, "warning" if news or away else "muted")
        for tile, figure in zip(self.tiles, turn.key_figures, strict=True):
            tile.present(figure)
        self.ahead.setText(ahead_text(drill))
        self.sources.present(turn.statement)
        self.stage.offer([(stage, stage.capitalize()) for stage in STAGES], drill.stage)
        self._list_actions(drill)
        self.log.clear()
        self.log.addItems([f"Day {move.day}: {move_text(drill.today, move)}" for move in reversed(drill.moves)])
        if not before or (before.name, before.turns) != (drill.name, drill.turns):
            self.seconds_left = round(drill.minutes * 60)
            self._run_clock(bool(drill.minutes) and (not before or self._timer.isActive() or before.name != drill.name))
        for each in (self.clock, self._pause):
            each.setVisible(bool(drill.minutes))

    def _list_actions(self, drill: Drill) -> None:
        done = {move.subject for move in drill.moves if move.kind is MoveKind.ACTION}
        due = [each for each in drill.board.actions if 0 < STAGES.index(each.stage) <= STAGES.index(drill.stage)]
        with QSignalBlocker(self.actions_due):
            self.actions_due.clear()
            for action in due:
                when = deadline_text(action.within_days)
                item = QListWidgetItem(
                    f"{action.text}\n{'. '.join(filter(None, [action.owner, when]))}.", self.actions_due
                )
                item.setToolTip(tip(f"The deadline counts from the day on which {action.stage} is due to be declared."))
                item.setData(Qt.ItemDataRole.UserRole, action.text)
                item.setCheckState(Qt.CheckState.Checked if action.text in done else Qt.CheckState.Unchecked)
                item.setFlags(Qt.ItemFlag.NoItemFlags if action.text in done else item.flags())
            if not due:
                QListWidgetItem("Declare a stage to see its actions.", self.actions_due).setFlags(
                    Qt.ItemFlag.NoItemFlags
                )

    # Moves

    def _move(self, kind: MoveKind, subject: str, amount: float | None = None) -> bool:
        if not (self._turn and self.is_current):
            return False
        try:
            self._desk.document.edit(
                "a move in the drill", with_move(self._desk.plan, self._turn.drill, kind, subject, amount)
            )
        except InputError as error:
            self._desk.tell(error.problems)
            return False
        self._desk.tell([])
        return True

    def _fund(self, kind: MoveKind) -> None:
        if not (self._turn and (chosen := self.sources.current_row)):
            return self._desk.tell("Choose a source first.")
        try:
            amount = amount_in(self.amount.text(), UNITS[self._turn.drill.board.money.unit])
        except InputError as error:
            return self._desk.tell(error.problems)
        whole = chosen.cells[0 if kind is MoveKind.DRAW else 3]
        money, is_bare = self._turn.statement.money, self.amount.text().strip()[-1:].isdigit()
        if amount and is_bare and whole and kind is not MoveKind.LODGE and 1 < money.scale <= 2 * whole.value / amount:
            meanings = amount * money.scale, amount
            question = f"The table is in {money.heading}. Which do you mean?"
            if (meant := ask(self, question, "", [money.short(each) for each in meanings])) is None:
                return None
            amount = meanings[meant]
        if self._move(
            kind, chosen.label, None if kind is MoveKind.LODGE else whole.value if amount is None and whole else amount
        ):
            self.amount.clear()
        return None

    def _tick_off(self, item: QListWidgetItem) -> None:
        text = item.data(Qt.ItemDataRole.UserRole)
        QTimer.singleShot(0, self, lambda: self._move(MoveKind.ACTION, text))  # not while the list's signal runs

    def _write_note(self) -> None:
        if self.note.text().strip() and self._move(MoveKind.NOTE, self.note.text()):
            self.note.clear()

    def _end_day(self) -> None:
        turn = self._turn
        if (
            turn
            and turn.statement.is_alarming
            and ask(self, turn.statement.headline, "The drill would end here.", ["End the day"], True) is None
        ):
            return
        if turn and self.is_current and turn is self._turn:
            self._desk.document.edit("ending the drill's day", with_day_closed(self._desk.plan, turn.drill))

    # The clock

    def _run_clock(self, is_running: bool) -> None:
        self._timer.start() if is_running else self._timer.stop()
        self._pause.setText("Pause" if is_running else "Resume")
        self._show_time()

    def _toggle_clock(self) -> None:
        self._run_clock(not self._timer.isActive())

    def _show_time(self) -> None:
        self.clock.setText(f"{self.seconds_left // 60}:{self.seconds_left % 60:02}")
        set_tone(self.clock, "error" if self.seconds_left <= _HURRY_SECONDS else "")

    def tick(self) -> None:
        self.seconds_left = max(self.seconds_left - 1, 0)
        self._show_time()
        if not self.seconds_left and self._turn and self.is_current:
            drill = self._turn.drill
            plan = with_day_closed(with_move(self._desk.plan, drill, MoveKind.TIMEOUT), drill)
            self._desk.document.edit("ending the drill's day", plan)

    def hideEvent(self, event: QHideEvent) -> None:
        self._run_clock(False)
