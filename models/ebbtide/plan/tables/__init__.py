"""Every table, declared once. Import, checks, the editor, storage, templates and the reference all read this."""

from ebbtide.core.names import listed, loose_key, quoted, suggestion
from ebbtide.core.problems import refusal
from ebbtide.plan.columns import TableSpec
from ebbtide.plan.tables import book, contingency, daily, drills, forecasts, funding, insurers, ratios

# fmt: off
SECTIONS: dict[str, tuple[TableSpec, ...]] = {
    "The book": (book.POSITIONS, book.PRODUCTS, book.CASH_FLOWS, book.EXCHANGE_RATES, daily.WORKSHEET),
    "Funding and stress": (funding.SOURCES, funding.COLLATERAL, funding.SHOCKS, funding.SCENARIOS),
    "Forecasts": (forecasts.HISTORY, forecasts.OUTLOOK, forecasts.ADJUSTMENTS, forecasts.MODELS, forecasts.DRIVERS,
                  forecasts.RULINGS),
    "Ratios": (ratios.RESERVES, ratios.PEERS, ratios.DEALS, insurers.PATTERNS, insurers.CIRCUMSTANCES),
    "Liquidity plan": (contingency.TEAM, contingency.MESSAGES, contingency.PROVIDERS, contingency.LIMITS,
                       contingency.BORROWING_LIMITS, contingency.MARKETS, contingency.DISPOSAL, contingency.INDICATORS,
                       contingency.READINGS, contingency.ACTIONS, contingency.SOURCE_TESTS, contingency.REVIEWS,
                       drills.SCRIPTS, drills.FOLLOW_UPS),
    "Records": (book.IMPORTS, drills.DRILLS, drills.DRILL_MOVES, daily.CLOSES, daily.LAST_CLOSE,
                daily.CLOSED_POSITIONS, daily.CHANGES),
}
# fmt: on
TABLES = {spec.name: spec for specs in SECTIONS.values() for spec in specs}
INPUTS = [spec for spec in TABLES.values() if spec not in SECTIONS["Records"]]


def find_spec(name: str) -> TableSpec | None:
    key = loose_key(name)
    return next((spec for spec in TABLES.values() if key in (loose_key(spec.name), loose_key(spec.title))), None)


def spec_named(name: str) -> TableSpec:
    if spec := find_spec(name):
        return spec
    remedy = suggestion(name, TABLES) or f"The tables are {listed(TABLES, len(TABLES))}."
    raise refusal(f"There is no table {quoted(name)}.", remedy)
