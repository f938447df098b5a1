"""Today: the few figures that matter most, the desk's worksheet, what moved, and the record of past days."""

from collections.abc import Sequence
from functools import partial

from ebbtide.core.formats import date_text
from ebbtide.daily.worksheet import STATEMENT, with_entry
from ebbtide.results.watching import watch_of
from ebbtide.statements.summary import KeyFigure, key_figures
from ebbtide_desktop.desk import Desk
from ebbtide_desktop.dialogs.routine import EntryDialog
from ebbtide_desktop.pages import today_views as views
from ebbtide_desktop.pages.page import MARGINS, NO_POSITIONS, Calculation, TabControls, ViewsPage, labelled
from ebbtide_desktop.widgets.basics import Picker, ShortLabel, button, column, framed, row, set_tone
from ebbtide_desktop.widgets.table import add_action
from ebbtide_desktop.widgets.tiles import Tile

_TILES = 5
_RECORD = ("Trends", "Forecast against actual", "Closes", "Change log")


class TodayPage(ViewsPage):
    VIEWS = (("Worksheet", ()), ("Day by day", ()), ("Balance sheet", ()), ("What moved", ()), ("Record", _RECORD))

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.tiles, self.why = [Tile(self.explain) for _ in range(_TILES)], ShortLabel()
        self.since, self.until, self._trend = Picker("From", 15), Picker("To", 15), ""
        for picker in (self.since, self.until):
            picker.activated.connect(self.refresh)
        self._entries = framed(
            row(
                button("Tick as settled", self._tick),
                button("Correct…", self._correct),
                button("Add a flow…", lambda: self._enter("")),
                button("Statement balance…", lambda: self._enter(STATEMENT)),
            )
        )
        self._controls = TabControls(
            (self._entries, ["Worksheet"]),
            (labelled("From", self.since), ["What moved"]),
            (labelled("to", self.until), ["What moved"]),
            (self.views, _RECORD),
            None,
        )
        add_action(self.view.table, "Tick as settled", self._tick, "Space")
        desk.calculator.outdated.connect(self._fade)
        self.view.table.clicked.connect(self._follow_trend)
        self._top = framed(column(row(*((tile, 1) for tile in self.tiles), spacing=10), self.why, spacing=6))
        self._top.hide()
        routine = (
            button("Start a new day…", desk.new_day_wanted.emit),
            button("Close the day…", desk.close_wanted.emit),
            button("Report…", lambda: desk.report_wanted.emit("daily", "")),
        )
        self.setLayout(
            column(self._top, row(self.tabs, None, *routine), self._controls, (self.view, 1), margins=MARGINS)
        )

    def _sheet(self) -> views.Worked | None:
        return self.view.shown if self.is_current and isinstance(self.view.shown, views.Worked) else None

    def _chosen_flow(self) -> str:
        sheet, chosen = self._sheet(), self.view.table.current_row
        if sheet and chosen and chosen.place and not self.desk.document.scope:
            return chosen.label
        if sheet:
            self.desk.tell("Choose one of the flows first.")
        return ""

    def _tick(self) -> None:
        if (name := self._chosen_flow()) and (sheet := self._sheet()):
            ticked = with_entry(self.desk.plan, sheet.day, name, settled=not sheet.settled[name] or None)
            self.desk.document.edit("a tick on the worksheet", ticked)

    def _correct(self) -> None:
        if name := self._chosen_flow():
            self._enter(name)

    def _enter(self, item: str) -> None:
        if sheet := self._sheet():
            EntryDialog(self.desk, sheet.day, item, sheet.amounts, self).open()

    def _follow_trend(self) -> None:
        if self.views.value == "Trends" and (chosen := self.view.table.current_row) and chosen.label != self._trend:
            self._trend = chosen.label
            self.refresh()

    def calculation(self) -> Calculation:
        view = self.current_view()
        days = sorted(set(self.desk.plan["closes"].data["date"].to_pylist()) - {None}, reverse=True)
        closed = [(day, date_text(day)) for day in days]
        self.since.offer([(None, "The last close"), *closed], self.since.value)
        self.until.offer([(None, "Now"), *closed], self.until.value)
        self._entries.setEnabled(not self.desk.document.scope)  # ticks and corrections are the whole plan's
        if not len(self.desk.plan["positions"]):
            self._controls.show_for("")
            self._top.hide()
            return lambda _: NO_POSITIONS
        self._controls.show_for(view)
        calculations: dict[str, Calculation] = {
            "Worksheet": views.worksheet,
            "Day by day": views.day_by_day,
            "Balance sheet": views.balance_sheet,
            "What moved": partial(views.what_moved, since=self.since.value, until=self.until.value),
            "Trends": partial(views.trends, name=self._trend),
            "Forecast against actual": views.accuracy,
            "Closes": views.past_closes,
            "Change log": views.change_log,
        }
        return calculations[view]

    def refresh(self) -> None:
        super().refresh()
        if len(self.desk.plan["positions"]):
            self.desk.calculator.ask(
                "tiles", partial(key_figures, watch=watch_of), self._sum_up, lambda _: self._top.hide()
            )

    def _sum_up(self, figures: Sequence[KeyFigure]) -> None:
        for tile, figure in zip(self.tiles, figures, strict=True):
            tile.present(figure)
        stage = figures[-1]
        self.why.setText(f"▲ {stage.figure.method}" if stage.figure and stage.is_alarming else "")
        self.why.setVisible(bool(self.why.text()))
        set_tone(self.why, "warning")
        self._top.show()

    def _fade(self) -> None:
        for each in (self.why, *(part for tile in self.tiles for part in (tile.value, tile.remark))):
            set_tone(each, "muted")

    def clear(self) -> None:
        super().clear()
        self._top.hide()
