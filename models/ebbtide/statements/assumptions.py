"""What the figures rest on, as tables."""

from dataclasses import replace

from ebbtide.core.formats import Money
from ebbtide.core.names import plain_name
from ebbtide.statements.figures import Row, Statement, words
from ebbtide.statements.tables import cell_text, table_statement
from ebbtide.stress.shocks import Shock
from ebbtide.trials import scenarios
from ebbtide.workings import Workings

_SETTINGS = ("calendar", "horizon_days", "minimum_cash", "confidence", "credit_lines", "last_resort", "main_scenario")
_OF_BANKS = ("rules", "outflow_adjustment", "insurance_limit", "reserve_ratio")
_OF_INSURERS = ("target_ratio", "waiting_periods")
_COLUMNS = {
    "products": ("product", "like", "series", "rollover", "renewal_days", "prepayment", "draw_rate", "hqla_level",
                 "outflow_rate", "fire_sale", "days_to_cash", "mva_years", "pattern"),
    "sources": ("source", "kind", "limit", "drawn", "lead_days", "rate", "asset", "haircut", "cutoff"),
    "cash_flows": ("name", "date", "amount", "direction", "repeat", "share", "kind"),
    "adjustments": ("series", "date", "amount", "reason"),
}  # fmt: skip


def settings_statement(w: Workings) -> Statement:
    names, about = (*_SETTINGS, *(_OF_BANKS if w.settings.institution == "bank" else _OF_INSURERS)), type(w.settings)
    values = {name: getattr(w.settings, name) for name in names}
    texts = {name: cell_text(float(value) if isinstance(value, int) else value) for name, value in values.items()}
    rows = [
        Row(
            plain_name(name),
            [words(each.replace("_", " ")) for each in (text, about.model_fields[name].description or "")],
        )
        for name, text in texts.items()
        if text
    ]
    return Statement("Settings", ["Value", "Meaning"], rows, Money(), text_columns=(0, 1))


def input_statement(w: Workings, name: str) -> Statement | None:
    """Only the rows and columns that say something. Amounts are in each row's own currency."""
    table = w.table(name)
    first, *others = _COLUMNS[name]
    if not (used := [each for each in (*others, "currency") if each in table.spec.names and table.has(each)]):
        return None
    whole = table_statement(table, [first, *used])
    money = Money(
        "" if "currency" in used else w.settings.currency,
        w.settings.unit,
        decimals=w.money.decimals * (w.money.scale == 1),
    )
    return replace(whole, rows=[row for row in whole.rows if any(row.cells)], headline="", money=money)


def _with_days(shock: Shock) -> str:
    return shock.label + f", through day {shock.last_day}" * ((shock.last_day or 0) > shock.first_day)


def scenarios_statement(w: Workings) -> Statement:
    rows = [
        Row(each.name, [words("\n".join(map(_with_days, each.shocks))), words(each.basis)]) for each in scenarios(w)[1:]
    ]
    return Statement("Scenarios", ["Shocks", "Basis"], rows, Money(), text_columns=(0, 1))
