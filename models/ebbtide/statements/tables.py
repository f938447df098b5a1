"""One of the plan's own tables, as a statement."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from ebbtide.core.formats import Money, date_text
from ebbtide.core.names import plain_name
from ebbtide.plan.columns import Kind
from ebbtide.plan.table import Table
from ebbtide.statements.figures import Figure, Row, Statement, dated, words


def cell_text(value: Any) -> str:
    if isinstance(value, bool) or value is None:
        return "Yes" if value else ""
    return date_text(value) if isinstance(value, date) else f"{value:,.10g}" if isinstance(value, float) else value


def table_statement(table: Table, names: Sequence[str], order: Sequence[int] = ()) -> Statement:
    """Some of a table's columns as they stand. The first names each row."""
    spec, rows = table.spec, table.rows()

    def text(at: int, name: str) -> str:
        found = cell_text(rows[at][name])
        return plain_name(found) if spec[name].kind is Kind.CHOICE else found

    def cell(at: int, name: str) -> Figure | None:
        if spec[name].kind is Kind.DATE:
            return dated(rows[at][name])
        is_amount = spec[name].kind is Kind.AMOUNT and rows[at][name] is not None
        return Figure(spec[name].label, rows[at][name]) if is_amount else words(text(at, name))

    lines = [
        Row(text(at, names[0]), [cell(at, name) for name in names[1:]], place=(spec.name, at))
        for at in order or range(len(rows))
    ]
    texts = [at for at, name in enumerate(names[1:]) if not spec[name].kind.is_numeric]
    return Statement(
        spec.title, [spec[name].label for name in names[1:]], lines, Money(), spec.help, text_columns=texts
    )
