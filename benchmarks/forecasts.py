"""Times Ebbtide's forecast beside statsforecast's AutoARIMA, on the same monthly series.

    python -m venv ../peer && ../peer/bin/pip install statsforecast
    .venv/bin/python benchmarks/forecast_speed.py --peer-python ../peer/bin/python [--history FILE]

Each side makes a 12-month forecast with a 90% band, on one core, after one untimed fit that pays for its imports.
They take two turns each, and the faster counts, since other work on the machine only ever slows a turn.
Exits with 1 unless Ebbtide is at least five times as fast.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
import time
from collections import defaultdict
from pathlib import Path

# NumPy reads these when it is first imported, and the peer inherits them.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1", VECLIB_MAXIMUM_THREADS="1")

import numpy as np

from ebbtide.core.months import MONTH_END, date_in
from ebbtide.forecast.fitting import Request, fit
from ebbtide.forecast.series import Frequency, Series, regular

HORIZON = 12
LEAST_RATIO = 5
ROUNDS = 2
PEER = f"""
import json, sys, time, warnings
import numpy as np, statsforecast
from statsforecast.models import AutoARIMA

warnings.simplefilter("ignore")
every = [np.array(values) for values in json.load(sys.stdin)]
AutoARIMA(season_length=12).forecast(every[0], {HORIZON}, level=[90])
started = time.process_time()
for values in every:
    AutoARIMA(season_length=12).forecast(values, {HORIZON}, level=[90])
print(json.dumps([statsforecast.__version__, time.process_time() - started]))
"""


def invented(count: int) -> list[Series]:
    """Balances of 4 to 10 years, each with wandering growth, a yearly season and noise."""
    random, made = np.random.default_rng(0), []
    for number in range(count):
        months = np.arange(-12 * int(random.integers(4, 11)), 0) + 12 * (2026 - 1970)
        growth = 0.004 + np.cumsum(random.normal(0, 0.0005, len(months))) + random.normal(0, 0.005, len(months))
        season = random.normal(0, random.uniform(0, 0.02), 12)[months % 12]
        values = 1000 * np.exp(np.cumsum(growth) + season + random.normal(0, 0.002, len(months)))
        made.append(Series.of(f"invented {number}", date_in(months, MONTH_END), values))
    return made


def read(path: Path) -> list[Series]:
    rows = defaultdict(list)
    with path.open(encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file):
            rows[row["series"]].append((row["date"], float(row["value"])))
    found = []
    for name, own in rows.items():
        dates, values = zip(*own, strict=True)
        found.append(Series.of(name, np.array(dates, "datetime64[D]"), np.array(values)))
        grid = regular(found[-1], "none")
        if grid.periods.frequency is not Frequency.MONTHLY or np.isnan(grid.values).any():
            sys.exit(f"{path}: {name} is not a monthly series without gaps, which the peer needs.")
    return found


def our_seconds(every: list[Series]) -> float:
    fit(Request(every[0], "none", HORIZON))
    started = time.process_time()
    for series in every:
        fit(Request(series, "none", HORIZON))
    return time.process_time() - started


def peer_seconds(python: Path, every: list[Series]) -> tuple[str, float]:
    given = json.dumps([series.values.tolist() for series in every])
    done = subprocess.run([python, "-c", PEER], input=given, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"The peer failed. Is statsforecast installed for {python}?\n{done.stderr.strip()}")
    version, seconds = json.loads(done.stdout.splitlines()[-1])
    return version, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--peer-python", type=Path, required=True, help="a Python that has statsforecast")
    parser.add_argument("--history", type=Path, help="a CSV file of series, date (ISO) and value; default: invented")
    parser.add_argument("--count", type=int, default=40, help="how many series to invent")
    arguments = parser.parse_args()
    every = read(arguments.history) if arguments.history else invented(arguments.count)
    if not every:
        sys.exit("There are no series to time.")
    rounds = [(peer_seconds(arguments.peer_python, every), our_seconds(every)) for _ in range(ROUNDS)]
    (version, theirs), ours = min(peer for peer, _ in rounds), min(own for _, own in rounds)
    print(f"{len(every)} monthly series, {arguments.history or 'invented'}; processor time for each:")
    print(f"  AutoARIMA (statsforecast {version}): {1000 * theirs / len(every):.0f} ms")
    print(f"  Ebbtide: {1000 * ours / len(every):.0f} ms")
    print(f"Ebbtide is {theirs / ours:.1f} times as fast (at least {LEAST_RATIO} wanted).")
    sys.exit(theirs / ours < LEAST_RATIO)


if __name__ == "__main__":
    main()
