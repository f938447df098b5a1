"""Writes the manual's tables and glossary from the declarations: `python -m scripts.references`."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from ebbtide.core.resources import resource_values
from ebbtide.plan.builtin import BUILT_IN
from ebbtide.plan.columns import Column
from ebbtide.plan.settings import Settings
from ebbtide.plan.tables import TABLES

DOCS = Path(__file__).resolve().parent.parent / "docs"
_INTRODUCTION = """# Settings, tables and products

<!-- Written by scripts/references.py from the declarations in the source. -->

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


def _glossary() -> Iterator[str]:
    yield "# Glossary"
    yield "<!-- Written by scripts/references.py from glossary.toml. -->"
    terms = resource_values("glossary")["terms"].items()
    yield _table(["Term", "Meaning"], ([names.split(" | ")[0], meaning] for names, meaning in terms))


def references() -> dict[Path, str]:
    return {
        DOCS / name: "\n\n".join(parts) + "\n"
        for name, parts in (("tables.md", _sections()), ("glossary.md", _glossary()))
    }


if __name__ == "__main__":
    for page, text in references().items():
        page.write_text(text, "utf-8")
