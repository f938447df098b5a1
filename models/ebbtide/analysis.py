"""The Analysis of a plan: the Python API's way to its results."""

from collections.abc import Iterable
from typing import Any

from ebbtide.core.problems import Problem, refusal, refuse_errors
from ebbtide.plan.plan import Plan
from ebbtide.plan.scope import Scope
from ebbtide.results.keys import chosen_results, problems_of
from ebbtide.results.measures import measure
from ebbtide.results.result import plain
from ebbtide.results.stress import stress_values
from ebbtide.statements.figures import Figure
from ebbtide.trials import Trial
from ebbtide.workings import Workings


def checked_problems(workings: Workings, only: Iterable[str] | None) -> list[Problem]:
    """The warnings that go with the chosen results. Raises InputError if any of them cannot be made."""
    problems = problems_of(workings, only)
    refuse_errors(problems)
    return problems


def result_values(workings: Workings, only: Iterable[str] | None = None) -> dict[str, Any]:
    keys = None if only is None else list(only)
    problems = [problem.as_dict() for problem in checked_problems(workings, keys)]
    return {"problems": problems} | {
        key: plain(result.values(workings)) for key, result in chosen_results(workings, keys).items()
    }


def checked_trial(workings: Workings, scenario: str, severity: float, purchased: float) -> tuple[Trial, list[Problem]]:
    if not (0 <= severity <= 1000 and 0 <= purchased <= 100):
        raise refusal("The severity must be from 0 to 1,000, and the share purchased from 0 to 100.")
    problems = checked_problems(workings, ["scenarios"])
    return Trial.named(workings, scenario, severity), problems


def stress_result(workings: Workings, scenario: str, severity: float, purchased: float) -> dict[str, Any]:
    trial, problems = checked_trial(workings, scenario, severity, purchased)
    values: dict[str, Any] = plain(stress_values(trial, purchased))
    return {"problems": [problem.as_dict() for problem in problems]} | values


class Analysis:
    """Results are worked out when first asked for. With an entity or a currency, they cover only its rows."""

    def __init__(self, plan: Plan, *, entity: str = "", currency: str = "") -> None:
        self._scope = Scope(entity, currency)
        self._workings = Workings(plan, self._scope)

    @property
    def plan(self) -> Plan:
        return self._workings.plan

    def with_plan(self, plan: Plan) -> "Analysis":
        """The analysis of an edited plan, reusing every result that the edit does not touch."""
        analysis = Analysis(plan, entity=self._scope.entity, currency=self._scope.currency)
        analysis._workings = Workings(plan, self._scope, self._workings.cache)
        return analysis

    def problems(self) -> list[Problem]:
        """Errors first, then warnings and notes. Never raises for what is in the plan."""
        return problems_of(self._workings)

    def results(self, *only: str) -> dict[str, Any]:
        """What `ebbtide run --json` prints. Raises InputError if a result cannot be made."""
        return result_values(self._workings, only or None)

    def stress(self, scenario: str, *, severity: float = 1.0, purchased: float = 50.0) -> dict[str, Any]:
        """What `ebbtide stress --json` prints: one scenario in full."""
        return stress_result(self._workings, scenario, severity, purchased)

    def explain(self, key: str) -> Figure:
        """The figure behind a result key, such as "ladder.plan.gap@30"."""
        return measure(self._workings, key)
