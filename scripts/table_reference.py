"""Writes docs/tables.md from the declarations: `python scripts/table_reference.py`."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from ebbtide.plan.builtin import BUILT_IN
from ebbtide.plan.columns import Column
from ebbtide.plan.settings import Settings
from ebbtide.plan.tables import TABLES

PAGE = Path(__file__).resolve().parent.parent / "docs" / "tables.md"
_INTRODUCTION = """# Settings, tables and products

<!-- Written by scripts/table_reference.py from the declarations in the source. -->

Percentages are in percent: 4.5 means 4.5%. Names of columns, choices and products match whatever their case, spaces or
underscores. Required columns are bold."""


def _table(headings: list[str], rows: Iterable[Iterable[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [headings, ["---"] * len(headings), *rows])


def _column(column: Column) -> list[str]:
    choices = ", ".join(f"`{choice}`" for choice in column.choices)
    kind = "a built-in product" if column.name == "like" else choices or column.kind
    return [f"**{column.name}**" if column.required else column.name, kind, column.help]


def _default(name: str) -> str:
    default = Settings.model_fields[name].default
    if isinstance(default, tuple):
        return f"`{list(default)}`"
    return f"`{default}`" if isinstance(default, int | str) and default != "" else ""


def _sections() -> Iterator[str]:
    yield _INTRODUCTION
    yield "## Settings"
    fields = Settings.model_fields.items()
    rows = ([f"**{name}**" if each.is_required() else name, _default(name), each.description] for name, each in fields)
    yield _table(["Setting", "Default", "Meaning"], rows)
    for spec in TABLES.values():
        yield from (f"## {spec.name}", spec.help, _table(["Column", "Kind", "Meaning"], map(_column, spec.columns)))
    yield "## Built-in products"
    yield (
        "Rollover and prepayment are 0 for all. Draw rates follow the Basel liquidity coverage ratio's for committed\n"
        "credit lines, and the other figures are assumptions. Set your own in the products table."
    )
    products = (
        [
            f"`{each.name}`",
            each.label,
            each.group.replace("_", " ") + ", transaction account" * each.transaction,
            f"{each.defaults.renewal_days:g}",
            f"{each.defaults.draw_rate:g}",
            f"{each.defaults.fire_sale:g}",
            f"{each.defaults.days_to_cash:g}",
        ]
        for each in BUILT_IN.values()
    )
    yield _table(
        ["Product", "Shown as", "Group", "Renewal days", "Draw rate %", "Fire sale %", "Days to cash"], products
    )


def reference() -> str:
    return "\n\n".join(_sections()) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), "utf-8")
