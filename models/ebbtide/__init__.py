"""Ebbtide's Python API. These names are the whole of it; the modules below them may change."""

from ebbtide.analysis import Analysis
from ebbtide.core.problems import InputError, Problem
from ebbtide.files.options import ReadOptions
from ebbtide.opening import export_plan, import_table, open_plan, save_plan
from ebbtide.plan.plan import Plan
from ebbtide.statements.figures import Figure

__all__ = [
    "Analysis",
    "Figure",
    "InputError",
    "Plan",
    "Problem",
    "ReadOptions",
    "export_plan",
    "import_table",
    "open_plan",
    "save_plan",
]
