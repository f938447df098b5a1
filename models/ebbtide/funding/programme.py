"""A small front for building sparse linear programmes, many rows at a time, and solving them with HiGHS."""

from collections.abc import Iterable

import highspy
import numpy as np

from ebbtide.core.arrays import Floats, Ints
from ebbtide.core.problems import InputError, Problem

TIME_LIMIT_SECONDS = 120.0
NO_COLUMN = -1
_HAS_A_PRICE = 1e-7
Values = Floats | float
Term = tuple[Ints, Values]
"""For each row, a column and its weight there."""
_Status = highspy.HighsModelStatus


class SolverError(InputError):
    """The solver failed or ran out of time, so there is no result."""

    def __init__(self, why: str) -> None:
        cause = f"The solver gave no result: {why}."
        super().__init__(Problem(severity="error", cause=cause, remedy="Try a shorter horizon, or fewer sources."))


class Programme:
    """Every variable is an amount. A later solve starts from the last one's answer."""

    def __init__(self, size: float) -> None:
        # HiGHS' tolerances are absolute. A power of two brings amounts near a million without rounding them.
        self._scale = 2.0 ** (20 - int(np.frexp(size)[1]))
        self.highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("small_matrix_value", 1e-12)
        self.highs.setOptionValue("simplex_strategy", 0)  # primal after a new objective, dual after new bounds
        self.highs.setOptionValue(
            "simplex_dual_edge_weight_strategy", 1
        )  # Devex: exact weights cost more than they save

    def _bounds(self, count: int, lowest: Values, highest: Values) -> tuple[Floats, Floats]:
        return np.full(count, self._scale) * lowest, np.full(count, self._scale) * highest

    def columns(self, count: int, lowest: Values = 0.0, highest: Values = np.inf) -> Ints:
        first = self.highs.getNumCol()
        self.highs.addVars(count, *self._bounds(count, lowest, highest))
        return np.arange(first, first + count)

    def bound(self, columns: Ints, lowest: Values, highest: Values) -> None:
        self.highs.changeColsBounds(
            len(columns), columns.astype(np.int32), *self._bounds(len(columns), lowest, highest)
        )

    def _add(self, columns: Ints, weights: Floats, lowest: Values, highest: Values) -> Ints:
        """A row of the programme for each row of the two tables. No column may stand twice in one row."""
        first, used = self.highs.getNumRow(), (columns != NO_COLUMN) & (weights != 0)
        starts = np.append(0, np.cumsum(used.sum(axis=1)))
        entries = starts[:-1].astype(np.int32), columns[used].astype(np.int32), weights[used]
        status = self.highs.addRows(len(columns), *self._bounds(len(columns), lowest, highest), starts[-1], *entries)
        if status == highspy.HighsStatus.kError:
            raise SolverError("an amount is too large or too small beside the others")
        return np.arange(first, first + len(columns))

    def rows(self, terms: Iterable[Term], lowest: Values = -np.inf, highest: Values = np.inf) -> Ints:
        spread = [(columns, np.broadcast_to(weights, columns.shape)) for columns, weights in terms]
        columns, weights = (np.column_stack(each) for each in zip(*spread, strict=True))
        return self._add(columns, weights.astype(np.float64), lowest, highest)

    def row(self, columns: Ints, weights: Values, lowest: float = -np.inf, highest: float = np.inf) -> None:
        if len(columns) and (np.isfinite(lowest) or np.isfinite(highest)):
            self._add(columns[None], (np.ones(len(columns)) * weights)[None], lowest, highest)

    def reweigh(self, rows: Ints, column: int, weights: Floats, lowest: Floats) -> None:
        """Gives one column new weights in rows that have only a lower bound, and those rows new bounds."""
        for row, weight, bound in zip(rows.tolist(), weights.tolist(), (lowest * self._scale).tolist(), strict=True):
            self.highs.changeCoeff(row, column, weight)
            self.highs.changeRowBounds(row, bound, np.inf)

    def _run(self) -> highspy.HighsModelStatus:
        self.highs.setOptionValue("time_limit", self.highs.getRunTime() + TIME_LIMIT_SECONDS)
        self.highs.run()
        return self.highs.getModelStatus()

    def try_to_minimise(self, columns: Ints, weights: Values) -> Floats | None:
        """Every variable's value, or None if the rows cannot all hold. The objective must have a floor."""
        costs = np.zeros(self.highs.getNumCol())
        costs[columns] = weights
        self.highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        if (status := self._run()) not in (_Status.kOptimal, _Status.kInfeasible, _Status.kTimeLimit):
            self.highs.clearSolver()  # a warm start, or the primal method, can fail where a cold dual solve does not
            self.highs.setOptionValue("simplex_strategy", 1)
            status = self._run()
        if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
            return None
        if status != _Status.kOptimal:
            raise SolverError(self.highs.modelStatusToString(status).lower())
        solution: Floats = np.array(self.highs.getSolution().col_value) / self._scale
        return solution

    def minimise(self, columns: Ints, weights: Values) -> Floats:
        """For a programme that is known to have an answer."""
        if (solution := self.try_to_minimise(columns, weights)) is None:
            raise SolverError("it lost precision")
        return solution

    def keep_at_best(self, columns: Ints, weights: Values) -> None:
        """Minimises, and leaves only the answers that are as good, for a later objective to choose among.

        Those are the answers in which every bound that has a price stays met. A row that capped the objective would
        need a tolerance, which the next solve would spend.
        """
        self.minimise(columns, weights)
        found = self.highs.getSolution()
        for prices, values, fix in (
            (found.col_dual, found.col_value, self.highs.changeColBounds),
            (found.row_dual, found.row_value, self.highs.changeRowBounds),
        ):
            for at in np.flatnonzero(np.abs(prices) > _HAS_A_PRICE).tolist():
                fix(at, values[at], values[at])
