"""Ebbtide's Python API. These names are the whole of it; the modules below them may change."""

from typing import TYPE_CHECKING, Any

from ebbtide.core.problems import InputError, Problem
from ebbtide.files.options import ReadOptions
from ebbtide.opening import export_plan, import_table, open_plan, save_plan
from ebbtide.plan.plan import Plan
from ebbtide.statements.figures import Figure

if TYPE_CHECKING:
    from ebbtide.analysis import Analysis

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


def __getattr__(name: str) -> Any:
    """The results are loaded when they are first wanted, so that the window opens without them."""
    if name != "Analysis":
        raise AttributeError(f"module 'ebbtide' has no attribute {name!r}")
    from ebbtide.analysis import Analysis

    return Analysis


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
