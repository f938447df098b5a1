"""Every result by its key."""

from collections.abc import Iterable

from ebbtide.core.problems import Problem
from ebbtide.results import contingency, daily
from ebbtide.results.measures import MEASURED, result_named
from ebbtide.results.result import Result
from ebbtide.statements.problems import find_problems
from ebbtide.workings import Workings

RESULTS = MEASURED | {
    "limits": contingency.LIMITS,
    "indicators": contingency.INDICATORS,
    "stage": contingency.STAGE,
    "source_tests": contingency.SOURCE_TESTS,
    "readiness": contingency.READINESS,
    "drills": contingency.DRILLS,
    "worksheet": daily.WORKSHEET,
    "accuracy": daily.ACCURACY,
    "closes": daily.CLOSES,
    "changes": daily.CHANGES,
}


def chosen_results(workings: Workings, keys: Iterable[str] | None) -> dict[str, Result]:
    """A key within a result, such as ladder.plan, chooses the whole result. Problems are always given."""
    if keys is None:
        return {key: result for key, result in RESULTS.items() if result.applies(workings)}
    wanted = {result_named(key, [*RESULTS, "problems"]) for key in keys}
    return {key: result for key, result in RESULTS.items() if key in wanted}


def problems_of(workings: Workings, keys: Iterable[str] | None = None) -> list[Problem]:
    """Those that go with the chosen results. It raises only for a key that does not exist."""
    checks = [check for result in chosen_results(workings, keys).values() for check in result.checks]
    return find_problems(workings, checks) if checks else problems_of(workings)
