"""Two invented insurers."""

import numpy as np

from ebbtide.contingency.template import filled_from, with_template
from ebbtide.core.months import add_months, as_dates
from ebbtide.core.resources import resource_values
from ebbtide.plan.plan import Plan

_SEED, _MONTHS = 1996, 60


def _insurer(name: str, usual_flow: float, swing: float) -> Plan:
    plan = filled_from(Plan.new(**resource_values(f"samples/{name}")["settings"]), f"samples/{name}")
    dates = add_months(as_dates(plan.settings.as_of), np.arange(1 - _MONTHS, 1))
    flows = (usual_flow + swing * np.random.default_rng(_SEED).standard_t(5, _MONTHS)).round(1)
    history = [
        {"series": plan.settings.flow_series, "date": day, "value": flow}
        for day, flow in zip(dates, flows, strict=True)
    ]
    return with_template(plan.with_rows("history", history))


def life_insurer() -> Plan:
    return _insurer("life-insurer", 6, 14)


def pc_insurer() -> Plan:
    return _insurer("pc-insurer", 2, 9)
