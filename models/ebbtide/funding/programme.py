"""A small front for building sparse linear programmes and solving them with HiGHS."""

from collections.abc import Mapping

import highspy
import numpy as np

from ebbtide.core.arrays import Floats
from ebbtide.core.problems import refusal


class Programme:
    """Variables are not negative, and every row is an upper bound on a weighted sum of them."""

    def __init__(self, variables: int, size: float) -> None:
        # HiGHS' tolerances are absolute. A power of two brings amounts near a million without rounding them.
        self._scale = 2.0 ** (20 - int(np.frexp(size)[1]))
        self._count = variables
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.setOptionValue("output_flag", False)
        self._highs.addVars(variables, np.zeros(variables), np.full(variables, np.inf))
        self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)

    def _add_row(self, weights: Mapping[int, float], lowest: float, highest: float) -> None:
        columns, values = np.array(list(weights), np.int32), np.array(list(weights.values()), np.float64)
        self._highs.addRow(lowest * self._scale, highest * self._scale, len(columns), columns, values)

    def at_most(self, weights: Mapping[int, float], highest: float) -> None:
        if weights and np.isfinite(highest):
            self._add_row(weights, -np.inf, highest)

    def at_least(self, weights: Mapping[int, float], lowest: float) -> None:
        self._add_row(weights, lowest, np.inf)

    def maximise(self, values: Floats) -> Floats:
        self._highs.changeColsCost(self._count, np.arange(self._count, dtype=np.int32), values)
        self._highs.run()
        status = self._highs.getModelStatus()
        if status != highspy.HighsModelStatus.kOptimal:
            raise refusal(f"The solver found no answer: {self._highs.modelStatusToString(status)}.", table="sources")
        solution: Floats = np.array(self._highs.getSolution().col_value)
        return np.maximum(solution, 0) / self._scale
