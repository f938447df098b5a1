"""The bank against its peers."""

import math
from dataclasses import replace

from ebbtide.core.formats import Money, date_text
from ebbtide.core.names import counted
from ebbtide.measures.peers import PEER_RATIOS, Spread, peer_spreads
from ebbtide.ratios import Ratios
from ebbtide.statements.balance_ratios import share_figures
from ebbtide.statements.figures import Figure, Row, Statement, dated, percent_figure, words
from ebbtide.statements.lcr import lcr_figures
from ebbtide.statements.nsfr import nsfr_figures
from ebbtide.workings import Workings

QUARTILES = {"lower_quartile": "Lower quartile", "median": "Median", "upper_quartile": "Upper quartile"}


def spreads(w: Workings) -> dict[str, list[Spread]]:
    own_name = w.settings.peer_name or w.settings.name
    return w.cache.memo.call(peer_spreads, w.table("peers"), own_name, w.settings.as_of)


def own_figure(w: Workings, key: str) -> Figure:
    if key == "lcr":
        return lcr_figures(Ratios(w).coverage)["ratio"]
    return nsfr_figures(Ratios(w).stable_funding)["ratio"] if key == "nsfr" else share_figures(w)[key]


def _quartile_figures(spread: Spread) -> list[Figure]:
    ranked = sorted(spread.banks.items(), key=lambda each: each[1])
    banks = [replace(percent_figure(name, value), place=("peers", row)) for name, (value, row) in ranked]
    method = f"Of {counted(len(banks), 'peer')} on {date_text(spread.date)}."
    pairs = zip(QUARTILES.values(), spread.quartiles, strict=True)
    return [percent_figure(label, value, method, *banks) for label, value in pairs]


def _standing(own: float, spread: Spread) -> str:
    places = ("in the lowest quarter", "below the median", "above the median", "in the highest quarter")
    if own == spread.quartiles[1]:
        return "at the median"
    return "" if math.isnan(own) else places[sum(own > each for each in spread.quartiles)]


def peers_statement(w: Workings, chosen: str = "") -> Statement | None:
    """`chosen` is the ratio of the headline. None if the peers table gives no ratio."""
    if not (found := spreads(w)):
        return None
    rows = {}
    for key, (*_, latest) in found.items():
        own, count = own_figure(w, key), Figure("Peers", len(latest.banks), text=str(len(latest.banks)))
        cells = [
            own,
            *_quartile_figures(latest),
            count,
            dated(latest.date),
            words(_standing(own.value, latest)),
        ]
        rows[key] = Row(PEER_RATIOS[key][0], cells)
    key = chosen if chosen in found else next(iter(found))
    own, median = own_figure(w, key), _quartile_figures(found[key][-1])[1]
    headline = f"{rows[key].label}: {own.text} here, against a median of {median.text} for the peers."
    columns = ["This plan", *QUARTILES.values(), "Peers", "Their date", "This plan is"]
    note = "Peers report on their own definitions, which may differ from the plan's."
    return Statement("Peers", columns, list(rows.values()), Money(), headline, note, text_columns=[6])
