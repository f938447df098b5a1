"""Purchased against stored liquidity, as balance sheets side by side."""

from ebbtide.core.formats import date_text
from ebbtide.core.names import listed
from ebbtide.statements.daily import is_below
from ebbtide.statements.figures import Figure, Row, Statement, Style, total_of
from ebbtide.stress.outflows import Cause
from ebbtide.stress.responses import Item, Sheet
from ebbtide.trials import Trial

_LABELS = {
    Item.CASH: "Cash",
    Item.OTHER_ASSETS: "Other assets",
    Item.DEPOSITS: "Deposits and policies",
    Item.BORROWED: "Borrowed funds",
    Item.OTHER_LIABILITIES: "Other liabilities",
    Item.EQUITY: "Equity",
}


def _figure(sheet: Sheet, item: Item) -> Figure:
    return total_of(_LABELS[item], [Figure(label, amount) for own, label, amount in sheet.moves if own is item])


def response_warnings(sheets: dict[str, Sheet]) -> list[str]:
    warnings, has_equity = [], sheets["before"].total(Item.EQUITY) > 0
    for name, sheet in sheets.items():
        if sheet.run and (pools := sheet.run.sold_before_maturity):
            warnings.append(f"{name.capitalize()} sells from securities held to maturity: {listed(pools)}.")
        if has_equity and sheet.realised_loss > 0 > sheet.total(Item.EQUITY):
            warnings.append(f"{name.capitalize()} leaves it insolvent.")
    return warnings


def responses_statement(trial: Trial, purchased: float = 50) -> Statement:
    w, sheets = trial.workings, trial.balance_sheets(purchased)
    every, short = list(sheets.values()), w.money.short
    floors = {Item.CASH: (w.minimum_cash, "Below the minimum cash"), Item.EQUITY: (0.0, "Insolvent")}

    def row(item: Item) -> Row:
        floor, words = floors.get(item, (-float("inf"), ""))
        alerts = {at: words for at, sheet in enumerate(every) if is_below(sheet.total(item), floor)}
        return Row(_LABELS[item], [_figure(sheet, item) for sheet in every], alerts=alerts)

    rows = []
    for label, is_asset in (("Assets", True), ("Liabilities and equity", False)):
        items = [item for item in Item if item.is_asset == is_asset]
        rows.append(
            Row(label, [total_of(label, [_figure(sheet, item) for item in items]) for sheet in every], Style.TOTAL)
        )
        rows += map(row, items)
    method = "On what is borrowed, at that day's rates."
    rows += [
        Row("Cost of the response", style=Style.HEADING),
        Row(
            "Interest a year", [Figure("Interest a year", s.interest_a_year, method) if s.run else None for s in every]
        ),
        Row(
            "Realised loss",
            [
                Figure("Realised loss", s.realised_loss, "The book value sold, less its proceeds.") if s.run else None
                for s in every
            ],
        ),
    ]

    def costing(name: str) -> str:
        sheet = sheets[name]
        if is_below(sheet.total(Item.CASH), w.minimum_cash):
            return f"falls {short(w.minimum_cash - sheet.total(Item.CASH))} short"
        return (
            f"costs {short(sheet.interest_a_year)} a year"
            if name == "purchased"
            else f"loses {short(sheet.realised_loss)}"
        )

    taken, when = (
        sheets["before"].total(Item.CASH) - sheets["after_event"].total(Item.CASH),
        w.timeline.date(trial.event_day),
    )
    headline = (
        f"The shocks take {short(taken)} by {date_text(when)}. "
        f"Borrowing it {costing('purchased')}; using cash and sales {costing('stored')}."
    )
    note = "The shocks alone, without the plan's own flows. Sources are used in priority order."
    stopped = trial.outflows.daily(trial.severity, Cause.NO_GROWTH)[: trial.event_day + 1].sum()
    note = f"{short(stopped)} of it is forecast growth that stops. {note}" if stopped > 0 else note
    columns = [
        "Before",
        "After the\nevent",
        "Purchased:\nborrow",
        "Stored:\ncash and sales",
        f"Mix:\n{purchased:g}% borrowed",
    ]
    return Statement("Purchased or stored", columns, rows, w.money, headline, note, warnings=response_warnings(sheets))
