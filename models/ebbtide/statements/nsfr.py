"""The net stable funding ratio as figures, by residual maturity."""

import math
from collections.abc import Sequence

from ebbtide.measures.cohorts import BANDS
from ebbtide.measures.nsfr import StableFunding
from ebbtide.measures.weighing import Weighed
from ebbtide.statements.figures import Figure, Row, Statement, Style, ratio_figure, total_of
from ebbtide.statements.lcr import PLANNING_ONLY, against_minimum
from ebbtide.statements.weighed import OVERRIDE_NOTE, gathered, line_figure, lines_figure, marked, uncovered_alert
from ebbtide.workings import Workings

NSFR_KEYS = ("available", "required", "ratio")


def nsfr_figures(stable: StableFunding) -> dict[str, Figure]:
    method = "Each instalment's carrying value × the factor for its residual maturity."
    available = lines_figure("Available stable funding", stable.funding, method=method)
    unadjusted = lines_figure("Required stable funding", stable.assets, method=method)
    relief = Figure(
        "Adjustment", stable.required - unadjusted.value, f"{stable.book.adjustment:g}% of the rest counts."
    )
    required = total_of(unadjusted.label, [*unadjusted.parts(), relief], method)
    ratio = ratio_figure("Net stable funding ratio", available, required, f"{stable.book.rules.name} rules.")
    return {"available": available, "required": required, "ratio": ratio, "relief": relief}


def _rows(total: Figure, pieces: Sequence[Weighed]) -> list[Row]:
    def banded(own: Sequence[Weighed]) -> list[tuple[str, list[Weighed]]]:
        return [(name, [piece for piece in own if piece.band == band]) for band, name in enumerate(BANDS)]

    rows = [Row(total.label, [*(lines_figure(*each, False) for each in banded(pieces)), total], Style.RESULT)]
    for line, own in gathered(pieces, lambda piece: piece.line).items():
        cells = [*(line_figure(*each, False) for each in banded(own)), line_figure(line, own)]
        rows.append(Row(marked(line, own), cells, alerts=uncovered_alert(line, len(BANDS))))
    return rows


def nsfr_statement(w: Workings, stable: StableFunding) -> Statement:
    figures, rules, blank = nsfr_figures(stable), stable.book.rules, [None] * len(BANDS)
    spare = w.money.short(abs(stable.available - stable.required * rules.nsfr.minimum / 100))
    headline, is_short = against_minimum("NSFR", stable.ratio, rules.nsfr.minimum, spare)
    alerts = {len(BANDS): "Below the minimum"} if is_short else {}
    rows = [
        Row(figures["ratio"].label, [*blank, figures["ratio"]], Style.RESULT, alerts),
        *_rows(figures["available"], stable.funding),
        *_rows(figures["required"], stable.assets),
        *([Row("Adjustment", [*blank, figures["relief"]])] if figures["relief"].value else []),
    ]
    if math.isnan(stable.ratio):
        headline = "Nothing requires stable funding, so there is no NSFR."
    note = (
        f"{rules.name} rules. With no maturity, deposits stand in the first column, and capital and assets in the "
        f"third. {PLANNING_ONLY}"
    ) + OVERRIDE_NOTE * any(piece.is_override for piece in stable.assets)
    return Statement("Net stable funding ratio", [*BANDS, "Weighted"], rows, w.money, headline, note, is_short)
