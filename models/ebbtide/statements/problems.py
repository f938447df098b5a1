"""Everything that is wrong with a plan, or worth knowing about it."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from ebbtide.core.names import counted, name_key, quoted, suggestion
from ebbtide.core.problems import InputError, Problem, worst_first
from ebbtide.flows.book_checks import balance_warnings, book_warnings, cover_warnings
from ebbtide.flows.providers import unknown_providers
from ebbtide.forecast.choices import rows_of
from ebbtide.forecast.drains import FEWEST_PERIODS
from ebbtide.funding.restraints import restraint_warnings
from ebbtide.plan.buckets import edge_day
from ebbtide.plan.builtin import Group
from ebbtide.plan.tables import TABLES
from ebbtide.ratios import Ratios
from ebbtide.trials import scenario_problems, scenarios
from ebbtide.workings import Workings

Check = Callable[[Workings], Iterable[Problem]]
_SELDOM_UNDER_ONE = (
    ("sources", "haircut"), ("collateral", "haircut"), ("cash_flows", "share"), ("shocks", "value"),
    ("products", "rollover"), ("products", "draw_rate"),
)  # fmt: skip


def table_problems(workings: Workings) -> list[Problem]:
    return [*workings.plan.notices, *(problem for name in TABLES for problem in workings.table_errors(name))]


def fraction_problems(workings: Workings) -> Iterable[Problem]:
    """The reader says so once; a haircut a hundred times too small must go on being said."""
    told = {(notice.table, notice.column) for notice in workings.plan.notices}
    for name, column in (each for each in _SELDOM_UNDER_ONE if each not in told):
        values = workings.plan[name].numbers(column)
        if len(given := np.flatnonzero(values > 0)) and values[given].max() < 1:
            first = values[given[0]]
            cause = f"Every {column} here is under 1, and is read as percent: {first:g} is {first:g}%."
            yield workings.plan[name].problem("warning", given[0], column, cause, f"For {100 * first:g}%, write that.")


def bucket_problems(workings: Workings) -> Iterable[Problem]:
    buckets, timeline = workings.buckets, workings.timeline
    for edge, day in zip(buckets.edges, buckets.last_days, strict=True):
        if day > max(edge_day(edge, timeline), timeline.first_business_day):
            cause = (
                f"From this date, the edge {edge} comes before the one ahead of it, so it is moved to that one's day."
            )
            yield Problem(severity="warning", cause=cause, remedy="Remove one of the two.", table="settings")


def book_problems(workings: Workings) -> list[Problem]:
    workings.start_on_book()
    problems = list(workings.cache.memo.call(book_warnings, workings.book_terms))
    if not workings.scope:
        problems += balance_warnings(workings.balance_sheet)
    if workings.settings.insurance_limit is not None:
        problems += cover_warnings(workings.book, workings.cover)
    return problems


def stale_problems(workings: Workings) -> Iterable[Problem]:
    """A new day says so once. Its close and its reports must say so too."""
    table = workings.plan["imports"]
    for at in np.flatnonzero(table.is_choice("option", "stale")).tolist():
        cause = f"Stale data: some or all positions are from before the plan's date, as of {table.value(at, 'value')}."
        yield table.problem("warning", at, "option", cause, "Import them again. If they are right, remove this row.")


def whole_plan_problems(workings: Workings) -> Iterable[Problem]:
    if workings.scope and len(workings.plan["closes"]):
        yield Problem(severity="note", cause=f"Closes are of the whole plan, not of {workings.scope}.", table="closes")


def scope_problems(workings: Workings) -> Iterable[Problem]:
    if workings.scope and workings.settings.minimum_cash:
        cause = f"The minimum cash is the whole plan's, so it is 0 for {workings.scope}."
        yield Problem(severity="note", cause=cause, table="settings")
    for name in ("positions", "cash_flows", "sources") if workings.scope.entity else ():
        if len(rows := np.flatnonzero(workings.plan[name].empty_cells("entity"))):
            cause = f"Left out of {workings.scope.entity}: {counted(len(rows), 'row')} with no entity."
            yield workings.plan[name].problem("warning", rows[0], "entity", cause)


def assumption_problems(workings: Workings) -> Iterable[Problem]:
    table = workings.table("products")
    held = {name_key(product.name) for product in workings.book.products}
    for index, row in enumerate(table.rows()):
        product, name = workings.catalog.find(row["product"]), quoted(row["product"])
        warn = partial(table.problem, "warning", index)
        if row["series"] and row["rollover"]:
            yield warn("rollover", f"{name} follows a series, so its rollover is not used.")
        if row["prepayment"] and product and not product.is_asset:
            yield warn("prepayment", f"{name} is no asset, so its prepayment is not used.")
        if row["pattern"] and product and (product.is_asset or row["series"]):
            yield warn("pattern", f"{name} is an asset or follows a series, so its pattern moves no cash.")
        if row["series"] and product and product.group is Group.CASH:
            yield warn("series", f"{name} is cash: its growth counts as an outflow.")
        if (row["series"] or row["rollover"]) and not workings.scope and name_key(row["product"]) not in held:
            yield warn("product", f"No position is of the product {name}, so its assumptions move nothing.")


def flow_problems(workings: Workings) -> Iterable[Problem]:
    return workings.planned_flows.problems


def forecast_problems(workings: Workings) -> Iterable[Problem]:
    for path in filter(None, workings.paths):
        yield from (*path.problems, *(path.fitted.problems if path.fitted else ()))


def unused_choice_problems(workings: Workings) -> Iterable[Problem]:
    """A misspelt series would otherwise leave the desk's view out of the plan without a word."""
    tied = workings.table("products").names("series").names
    history = [series.name for series in workings.series.values()]
    faults = (tied, "No product is tied to"), (history, "The history has no series")
    for name, (known, fault) in {
        "outlook": faults[0],
        "adjustments": faults[0],
        "models": faults[1],
        "rulings": faults[1],
    }.items():
        table, keys = workings.table(name), set(map(name_key, known))
        for series in (series for series in table.names("series").names if name_key(series) not in keys):
            cause, remedy = f"{fault} {quoted(series)}, so this moves nothing.", suggestion(series, known).strip()
            yield table.problem("warning", rows_of(table, series)[0], "series", cause, remedy)


def drain_problems(workings: Workings) -> Iterable[Problem]:
    measured = [drains for drains in workings.drains.values() if drains]
    if workings.deposits and not measured:
        cause = f"Deposit drains are not measured: that takes {FEWEST_PERIODS} months, weeks or days in common."
        yield Problem(severity="note", cause=cause, table="history")


def main_scenario_problems(workings: Workings) -> Iterable[Problem]:
    name, known = workings.settings.main_scenario, [each.name for each in scenarios(workings)]
    if name and name_key(name) not in map(name_key, known):
        cause = (
            f"The main scenario, {quoted(name)}, is not in the shocks table, so the plan with no shocks is followed."
        )
        yield Problem(severity="warning", cause=cause, remedy=suggestion(name, known).strip(), table="settings")


def provider_problems(workings: Workings) -> Iterable[Problem]:
    table = workings.table("providers")
    for at in workings.cache.memo.call(unknown_providers, table, workings.table("positions")):
        cause = f"No position has the counterparty {quoted(table.value(at, 'provider'))}."
        yield table.problem("warning", at, "provider", cause, "Check its spelling, or remove the row.")


def funding_problems(workings: Workings) -> Iterable[Problem]:
    yield from workings.funding.problems
    if not workings.scope:
        tables = workings.table("markets"), workings.table("borrowing_limits")
        yield from restraint_warnings(workings.funding, *tables, workings.book)


def coverage_problems(workings: Workings) -> Iterable[Problem]:
    rules, ratios = Ratios(workings).book.rules, Ratios(workings)
    yield from ratios.coverage.warnings()
    yield from ratios.collateral_warnings()
    known = {"none", *(level.level for level in rules.hqla.levels)}
    for index, row in enumerate(workings.plan["products"].rows()):
        if row["hqla_level"] and row["hqla_level"] not in known:
            cause = f"The {rules.name} rules have no level {row['hqla_level']}, so {quoted(row['product'])} has none."
            yield workings.plan["products"].problem("warning", index, "hqla_level", cause)


def stable_funding_problems(workings: Workings) -> Iterable[Problem]:
    return Ratios(workings).stable_funding.warnings()


def reserve_problems(workings: Workings) -> Iterable[Problem]:
    return Ratios(workings).reserves.problems


BOOK_CHECKS: tuple[Check, ...] = (table_problems, book_problems, stale_problems, scope_problems)
PLAN_CHECKS: tuple[Check, ...] = (
    *BOOK_CHECKS,
    fraction_problems,
    bucket_problems,
    assumption_problems,
    flow_problems,
    forecast_problems,
    unused_choice_problems,
)
DRAIN_CHECKS: tuple[Check, ...] = (*BOOK_CHECKS, drain_problems)
FUNDING_CHECKS: tuple[Check, ...] = (*PLAN_CHECKS, funding_problems)
STRESS_CHECKS: tuple[Check, ...] = (*FUNDING_CHECKS, drain_problems, scenario_problems, main_scenario_problems)


def find_problems(workings: Workings, checks: Iterable[Check]) -> list[Problem]:
    """Never raises: a step that cannot be made gives its errors."""
    problems: list[Problem] = []
    for check in dict.fromkeys(checks):
        try:
            problems += check(workings)
        except InputError as error:
            problems += error.problems
    return worst_first(problems)
