"""The manual's pages, which are installed with the program."""

import re
from importlib.resources import files
from pathlib import Path

ORDER = (
    "first-plan", "window", "daily-routine", "reports", "drills", "liquidity-plan", "insurers", "glossary", "tables",
    "reading-files", "keeping-work", "methods", "forecasts", "forecast-method", "stress", "ratios", "command-line",
    "python", "installing", "file-format", "architecture", "benchmarks",
)  # fmt: skip


def folder() -> Path:
    """A wheel has its own copy. In a checkout it is the docs folder."""
    resources = Path(str(files("ebbtide_resources")))
    return resources / "manual" if (resources / "manual").is_dir() else resources.parents[1] / "docs"


def text_of(name: str) -> str:
    return (folder() / f"{name}.md").read_text("utf-8")


def title_of(name: str) -> str:
    return text_of(name).partition("\n")[0].lstrip("# ")


def anchor_of(heading: str) -> str:
    """As GitHub makes it, so that one link serves there and in the window."""
    return re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-")
