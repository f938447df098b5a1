"""Fund providers and withdrawal estimates as figures."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ebbtide.contingency.profiles import Profile, funds_by_type, profiles_of
from ebbtide.contingency.withdrawals import HORIZONS, deepest_fall, fall_by_kind, paid_out, past_fall
from ebbtide.core.arrays import Floats, Ints
from ebbtide.core.formats import number_text
from ebbtide.core.names import counted, listed, quoted
from ebbtide.flows.providers import Providers
from ebbtide.flows.terms import View
from ebbtide.plan.builtin import FUNDING, Group
from ebbtide.plan.products import Product
from ebbtide.plan.tables.contingency import PROVIDER_TYPES
from ebbtide.statements.balance_sheet import balance_figure, product_figures
from ebbtide.statements.figures import (
    Figure,
    Row,
    Statement,
    Style,
    dated,
    percent_figure,
    ratio_figure,
    total_of,
    words,
)
from ebbtide.trials import Trial
from ebbtide.workings import Workings

MOST_PROFILES = 50
CONCENTRATION_KEYS = ("largest", "top_10", "top_20", "index", "unnamed")


def concentration_figures(w: Workings) -> dict[str, Figure]:
    return w.cache.memo.call(_concentration_figures, w.providers)


def _concentration_figures(providers: Providers) -> dict[str, Figure]:
    liabilities = balance_figure(providers.book, "liabilities")
    is_known = bool(len(providers.ranked))

    def top(label: str, count: int) -> Figure:
        own = [Figure(providers.names[at], float(providers.balances[at])) for at in providers.ranked[:count]]
        figure = ratio_figure(label, total_of(label, own), liabilities)
        return figure if is_known else percent_figure(label, math.nan, "No deposit or borrowing has a counterparty.")

    shares = 100 * providers.balances / liabilities.value if is_known and liabilities.value > 0 else np.array([np.nan])
    method = "The sum of the squares of each provider's percent of liabilities: 10,000 for a single provider."
    index = Figure("Concentration index", float(shares @ shares), method, text=number_text(float(shares @ shares), 0))
    unnamed = total_of("No counterparty", product_figures(providers.book, providers.funds * (providers.group < 0)))
    figures = top("Largest provider", 1), top("Ten largest", 10), top("Twenty largest", 20), index
    return dict(zip(CONCENTRATION_KEYS, (*figures, ratio_figure("Unnamed", unnamed, liabilities)), strict=True))


def profiles(w: Workings, most: int = MOST_PROFILES) -> list[Profile]:
    return profiles_of(w.providers, w.table("providers"), w.cover, w.paths, most)


def _profile_row(w: Workings, each: Profile) -> Row:
    def parts() -> list[Figure]:
        return product_figures(w.book, w.providers.funds * (w.providers.group == each.place))

    note, balance = (
        each.note,
        Figure(each.name, float(w.providers.balances[each.place]), "All that it provides.", parts),
    )
    leaving = [f"{note['chance']:g}%"] if "chance" in note else []
    leaving += [f"in {counted(int(note['days']), 'day')}"] if "days" in note else []
    cells = [
        balance,
        ratio_figure("Share", balance, balance_figure(w.book, "liabilities")),
        percent_figure("Insured", 100 * each.insured / balance.value, decimals=0),
        percent_figure("On demand", 100 * each.on_demand / balance.value, "With no maturity, or a notice.", decimals=0),
        dated(each.next_maturity),
        *map(words, (each.type.capitalize(), " ".join(leaving), each.season, note.get("contact"))),
    ]
    return Row(each.name, cells, place=("providers", note.get("row", len(w.plan["providers"]))))


def providers_statement(w: Workings, most: int = MOST_PROFILES) -> Statement | None:
    if not len(w.providers.ranked):
        return None
    figures = concentration_figures(w)
    texts = {key: figure.text for key, figure in figures.items()}
    headline = f"The largest provider holds {texts['largest']} of liabilities"
    for name, least in (("ten", 10), ("twenty", 20)):
        headline += f", the {name} largest {texts[f'top_{least}']}" * (len(w.providers.ranked) >= least)
    headline += f". The concentration index is {texts['index']}."
    count, unnamed = len(w.providers.ranked), figures["unnamed"]
    note = (
        f"The largest {min(most, count):,} of {count:,}. Names that differ only in a legal form, such as Inc, are one."
    )
    warnings = [f"{unnamed.text} of liabilities is funding with no counterparty."] * (unnamed.value >= 0.05)
    columns = [
        "Balance",
        "Share",
        "Insured",
        "On\ndemand",
        "Next\nmaturity",
        "Type",
        "Chance of\nleaving",
        "Season",
        "Contact",
    ]
    rows = [_profile_row(w, each) for each in profiles(w, most)]
    return Statement("Fund providers", columns, rows, w.money, headline, note, False, warnings, range(5, 9))


def horizon_days(w: Workings) -> Ints:
    return np.maximum(list(HORIZONS.values()), w.timeline.first_business_day)


def estimates(w: Workings, trial: Trial | None) -> dict[Product, Floats]:
    """In the trial's scenario; or with none, at the confidence level from history."""
    book, ladder, days = w.book, w.ladder(View.PLAN), horizon_days(w)
    found = {}
    for product, at_call in zip(book.products, book.undated_by_product, strict=True):
        if product.group in FUNDING | {Group.POLICY}:
            found[product] = deepest_fall(product, ladder, trial.effects if trial else (), days)
            if not trial and product in w.deposits:
                found[product] = past_fall(w.deposits[product], w.settings.confidence)
            elif not trial and at_call and product.group is not Group.BORROWING:
                found[product] = np.full(len(days), np.nan)
    return found


def estimates_by_type(
    w: Workings, trial: Trial | None, found: dict[Product, Floats]
) -> dict[str, dict[Product, Floats]]:
    """An estimate from history is shared out by balance."""
    kinds, by_product = w.cache.memo.call(funds_by_type, w.providers, w.table("providers"))
    by_type = dict[str, dict[Product, Floats]]()
    for product, amounts in found.items():
        held = by_product[place := w.book.products.index(product)]
        if trial and np.count_nonzero(held) > 1:
            funds = w.providers.funds * (w.book.product == place)
            split = fall_by_kind(product, w.ladder(View.PLAN), trial.effects, horizon_days(w), kinds, funds)
        else:
            split = np.outer(held / (held.sum() or 1), amounts)
        for at in np.flatnonzero(held):
            by_type.setdefault(PROVIDER_TYPES[at], {})[product] = split[at]
    return {name: by_type[name] for name in PROVIDER_TYPES if name in by_type}


def _totals(label: str, found: dict[Product, Floats]) -> list[Figure]:
    def known(at: int) -> Figure:
        parts = [Figure(p.label, float(amounts[at])) for p, amounts in found.items() if not np.isnan(amounts[at])]
        is_known = len(parts) == len(found) or any(
            part.value for part in parts
        )  # nothing, plus the unknown, is unknown
        return total_of(label, parts) if is_known else Figure(label, math.nan)

    return [known(at) for at in range(len(HORIZONS))]


def means_figures(w: Workings, trial: Trial | None) -> list[Figure]:
    """What could meet the withdrawals by each horizon."""
    capacity = w.capacity_by(*HORIZONS.values()) if not trial else trial.capacity_by(*HORIZONS.values())
    spare = Figure("Cash above the minimum", w.balance_sheet.cash - w.minimum_cash)
    securities, effects = [p for p in w.book.products if p.group is Group.SECURITY], trial.effects if trial else ()
    repaid = -sum((paid_out(p, w.ladder(View.PLAN), effects) for p in securities), np.zeros(w.reach + 1))[
        horizon_days(w)
    ]

    def by(at: int) -> Figure:
        matured = [Figure("Securities repaid by then", float(repaid[at]))] * bool(repaid.any())
        sources = (Figure(each.name, float(capacity.of_source(each)[at])) for each in capacity.funding.sources)
        return total_of("Means", [spare, *matured, *sources])

    return [by(at) for at in range(len(HORIZONS))]


def withdrawals_statement(w: Workings, trial: Trial | None, is_by_type: bool = False) -> Statement:
    found, means = estimates(w, trial), means_figures(w, trial)
    totals = _totals("Withdrawals", found)
    left = [total_of("Left over", [a, b.negated("Less withdrawals")]) for a, b in zip(means, totals, strict=True)]
    short = {at: "The means do not cover them" for at, each in enumerate(left) if each.value < 0}
    groups = {name.capitalize(): own for name, own in estimates_by_type(w, trial, found).items()} if is_by_type else {}
    groups = groups or {product.label: {product: amounts} for product, amounts in found.items()}
    rows = [Row("Left over", left, Style.RESULT, short), Row("Withdrawals", totals, Style.TOTAL)]
    for label, own in groups.items():
        rows.append(Row(label, [each if is_by_type else replace(each, expand=None) for each in _totals(label, own)]))
    rows.append(Row("Means", means, Style.TOTAL))
    parts: Sequence[Sequence[Figure]] = [list(each.expand()) for each in means if each.expand]
    rows += [Row(own[0].label, own) for own in zip(*parts, strict=True)]
    basis = f"At {w.settings.confidence:g}% from history" if not trial else "As expected"
    basis = f"In {quoted(trial.scenario.name)}" if trial and trial.scenario.shocks else basis
    unknown = [product.label for product, amounts in found.items() if np.isnan(amounts).any()]
    at, spans = min(short, default=2), list(HORIZONS)
    is_part = any(np.isnan(amounts[at]) for amounts in found.values())
    leaves = f"{'at least ' * is_part}{w.money.short(totals[at].value)} leaves within {spans[at].lower()}"
    if math.isnan(totals[at].value):
        leaves = f"what leaves within {spans[at].lower()} cannot be known"
    headline = f"{basis}, {leaves}, against means of {w.money.short(means[at].value)}."
    warnings = [f"Left out where the history cannot show it: {listed(unknown, 4)}."] * bool(unknown)
    note = "Each product's deepest fall by then, with no offset between products. Loans and other flows are left out."
    return Statement(
        f"Withdrawals: {basis[0].lower()}{basis[1:]}",
        list(HORIZONS),
        rows,
        w.money,
        headline,
        note,
        bool(short),
        warnings,
    )
