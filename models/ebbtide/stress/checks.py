"""Warnings for shocks that do less than they seem to say."""

from collections.abc import Iterator

from ebbtide.core.formats import number_text
from ebbtide.core.names import quoted, suggestion
from ebbtide.core.problems import Problem, Severity
from ebbtide.flows.balance_sheet import Cover
from ebbtide.flows.planned import PlannedFlows
from ebbtide.funding.sources import Funding
from ebbtide.plan.builtin import Group
from ebbtide.plan.shock_kinds import ShockKind
from ebbtide.plan.table import Table
from ebbtide.stress.aiming import GROUPS, SOURCE_GROUPS, Aim, aimed_flows, is_aimed_at
from ebbtide.stress.conditions import SOURCE_KINDS
from ebbtide.stress.shocks import PAYMENTS, Scenario, Shock
from ebbtide.stress.slices import part_shares

_WHAT_IT_NEEDS = {
    ShockKind.RUNOFF: "It needs deposits or policies with no maturity, or a notice. Use rollover for the rest.",
    ShockKind.DRAW: "It needs positions with an undrawn amount.",
    ShockKind.ROLLOVER: "It needs positions that fall due.",
    ShockKind.RATES: "It needs fixed-rate assets with a maturity.",
    ShockKind.CLAIMS: "It is a share of equity, so it needs an equity position. Or use a cash shock.",
    ShockKind.EVENT: "Name the event in a source's closes_on.",
    ShockKind.CONTINGENT: "It needs contingent cash flows.",
}


def _finds_something(shock: Shock, aim: Aim, cover: Cover, flows: PlannedFlows, funding: Funding) -> bool:
    if shock.kind in SOURCE_KINDS:
        return any(is_aimed_at(shock, source) for source in funding.sources)
    if shock.kind in (ShockKind.CONTINGENT, ShockKind.INFLOW):
        is_call = shock.kind is ShockKind.CONTINGENT
        can_suffer = flows.contingent if is_call else ~flows.contingent & (flows.outflow < 0)
        if (found := (aimed_flows(shock, flows.table)[flows.row] & can_suffer).any()) or is_call:
            return bool(found)
    if shock.kind is ShockKind.CLAIMS:
        return bool(aim.book.balance @ aim.book.in_groups({Group.EQUITY}) > 0)
    return shock.kind in PAYMENTS or bool((aim.positions(shock) & (part_shares(aim.book, cover)[shock.part] > 0)).any())


def shock_warnings(
    table: Table,
    scenarios: tuple[Scenario, ...],
    aim: Aim,
    cover: Cover,
    flows: PlannedFlows,
    funding: Funding,
    horizon: int,
) -> tuple[Problem, ...]:
    products = [name for product in aim.book.products for name in (product.name, product.like)]
    sources = [name for source in funding.sources for name in (source.name, *source.closes_on)]

    def faults(name: str, shock: Shock) -> Iterator[tuple[str, str, str]]:
        what = f"The {shock.kind} shock of {quoted(name)}"
        if shock.first_day > horizon:
            yield "first_day", f"{what} starts after the horizon.", "No funding run reaches it."
        elif not _finds_something(shock, aim, cover, flows, funding):
            known = [*sources, *SOURCE_GROUPS] if shock.kind in SOURCE_KINDS else [*products, *GROUPS]
            meant = suggestion(shock.target, known) if shock.target not in known else ""
            yield "target", f"{what} finds nothing to act on.", meant.strip() or _WHAT_IT_NEEDS.get(shock.kind, "")

    shocks = [(scenario.name, shock) for scenario in scenarios for shock in scenario.shocks]
    found = [
        table.problem("warning", s.row, *fault) for name, s in shocks if not s.is_optional for fault in faults(name, s)
    ]
    undated = aim.book.where(lambda product: "bond" in product.like) & ~aim.book.is_dated & (aim.book.balance > 0)
    if undated.any() and (rates := [shock for _, shock in shocks if shock.kind is ShockKind.RATES]):
        cause = (
            f"Bonds with no maturity, {number_text(aim.book.balance[undated].sum())} in all, lose nothing when "
            "rates move."
        )
        severity: Severity = "note" if all(shock.is_optional for shock in rates) else "warning"
        found.append(
            table.problem(severity, rates[0].row, "kind", cause, "Give them maturities, or add a price shock.")
        )
    by_part = [shock for _, shock in shocks if shock.part != "all"] if cover.unknown.any() else []
    if unsure := [shock for shock in by_part if cover.unknown[aim.positions(shock)].any()]:
        cause = f"Scenarios take deposits of unknown cover, {number_text(cover.unknown.sum())} in all, to be uninsured."
        remedy = "Fill in insured, or set the cover limit and give each deposit a counterparty."
        is_own = not all(shock.is_optional for shock in unsure)
        found.append(table.problem("warning" if is_own else "note", unsure[0].row, "part", cause, remedy))
    return tuple(found)
