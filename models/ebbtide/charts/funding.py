"""What each source gives in a funding run, against what is needed."""

import numpy as np

from ebbtide.charts.book import horizon_dates
from ebbtide.charts.plots import TONES, Plot, Trace
from ebbtide.funding.run import Run
from ebbtide.workings import Workings


def sources_plot(w: Workings, run: Run) -> Plot:
    situation = run.situation
    in_use = {
        f.source.name: situation.by_day(run.in_use[situation.routes_of(f)].sum(axis=0)) for f in situation.facilities
    }
    used = {name: amounts for name, amounts in in_use.items() if amounts.max() > situation.dust}
    if len(used) > len(TONES):
        rest = sorted(used, key=lambda name: -used[name].sum())[len(TONES) - 1 :]
        others = np.sum([used.pop(name) for name in rest], axis=0)
        used[f"{len(rest)} others"] = others
    traces, below = [], np.zeros(situation.horizon + 1)
    for (name, amounts), tone in zip(used.items(), TONES, strict=False):
        traces.append(Trace(name, "stack", horizon_dates(w), amounts, tone, base=below))
        below = below + amounts
    need = Trace("Needed", "steps", horizon_dates(w), np.maximum(situation.minimum - situation.unaided, 0), "text")
    return Plot([*traces, need], w.money)
