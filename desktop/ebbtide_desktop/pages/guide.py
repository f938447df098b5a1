"""Getting started: the steps from an empty plan to a saved one."""

from collections.abc import Callable
from dataclasses import dataclass

from ebbtide.core.formats import Money, date_text
from ebbtide.core.names import counted
from ebbtide_desktop.desk import Desk, Place
from ebbtide_desktop.pages.base import Page
from ebbtide_desktop.pages.page import table_remedies
from ebbtide_desktop.widgets.basics import button, column, framed, label, row, scrolling, set_tone


@dataclass(frozen=True)
class _Step:
    title: str
    text: str
    done: Callable[[Desk], str]
    """What is there already; empty if the step is still to do."""
    remedies: list[tuple[str, Callable[[Desk], object]]]


def _rows(table: str) -> Callable[[Desk], str]:
    return lambda desk: counted(len(desk.plan[table]), "row") if len(desk.plan[table]) else ""


def _settings(desk: Desk) -> str:
    settings = desk.plan.settings
    return ", ".join(filter(None, [date_text(settings.as_of), Money(settings.currency, settings.unit).heading]))


def _tied(desk: Desk) -> str:
    count = int((~desk.plan["products"].empty_cells("series")).sum())
    return f"{counted(count, 'product')} tied" if count else ""


def _renewed(desk: Desk) -> str:
    count = int((~desk.plan["products"].empty_cells("rollover")).sum())
    return counted(count, "rollover") if count else ""


def _saved(desk: Desk) -> str:
    return desk.document.file.path.name if desk.document.file and not desk.document.is_unsaved else ""


_STEPS = (
    _Step(
        "Set the date and the unit",
        "The day of your balances, their currency, and whether they are in ones, thousands or millions.",
        _settings,
        [("Settings…", lambda desk: desk.settings_wanted.emit())],
    ),
    _Step(
        "Bring in your positions",
        "Cash, securities, loans, and deposits or policies, as your systems export them. Only product and "
        "balance are required.",
        _rows("positions"),
        table_remedies("positions", "positions"),
    ),
    _Step(
        "Bring in your history",
        "Past balances, to forecast from. Three years or more shows the seasons.",
        _rows("history"),
        table_remedies("history", "history"),
    ),
    _Step(
        "Tie products to their history",
        "A tied product grows and shrinks with its forecast in the plan ladder.",
        _tied,
        [("Tie products…", lambda desk: desk.ties_wanted.emit())],
    ),
    _Step(
        "Say what is renewed",
        "Term deposits that are not tied are taken to leave as they fall due, unless their product has a rollover.",
        _renewed,
        [("Edit products", lambda desk: desk.place_wanted.emit(Place("products", 0, "rollover")))],
    ),
    _Step(
        "List your funding sources",
        "Lines to borrow on and assets to sell, with limits, lead times and haircuts.",
        _rows("sources"),
        table_remedies("sources", "sources"),
    ),
    _Step(
        "Save the plan",
        "One file holds all of it, and remembers how your exports are read.",
        _saved,
        [("Save…", lambda desk: desk.save_wanted.emit()), ("See today", lambda desk: desk.page_wanted.emit("today"))],
    ),
)


class GuidePage(Page):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._marks = [label(role="title") for _ in _STEPS]
        self.states = [label() for _ in _STEPS]
        cards = []
        for step, mark, state in zip(_STEPS, self._marks, self.states, strict=True):
            mark.setFixedWidth(26)
            set_tone(state, "good")
            words = column(row(label(step.title, "strong"), state, None), label(step.text, "muted", True), spacing=2)
            buttons = [button(text, lambda act=act: act(desk)) for text, act in step.remedies]  # type: ignore[misc]
            cards.append(framed(row(mark, (words, 1), *buttons, margins=(16, 12, 14, 12)), "card"))
        heading = label("From your own files to a liquidity plan", "title")
        lead = label(
            "CSV files and workbooks are read as they are. You can also drop one on the window.", "muted", True
        )
        template = button("Save a template to fill in…", desk.template_wanted.emit)
        top = row((column(heading, lead, spacing=2), 1), template, margins=(0, 0, 0, 6))
        self.setLayout(column(scrolling(column(top, *cards, None, margins=(22, 18, 22, 14)))))
        desk.document.file_changed.connect(self.catch_up)

    def refresh(self) -> None:
        for number, (step, mark, state) in enumerate(zip(_STEPS, self._marks, self.states, strict=True), 1):
            state.setText(step.done(self.desk))
            mark.setText("✓" if state.text() else str(number))
            set_tone(mark, "good" if state.text() else "muted")
