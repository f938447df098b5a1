"""Whether each source has been proved to work, lately and as fast as the plan assumes."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from ebbtide.core.formats import date_text
from ebbtide.core.names import counted, name_key, quoted, suggestion
from ebbtide.core.problems import Problem
from ebbtide.plan.table import Table

_USUAL_DAYS_BETWEEN = 365


@dataclass(frozen=True)
class Proof:
    source: dict[str, Any]
    row: int
    latest: dict[str, Any] | None
    """Its latest row in the register."""
    passed: date | None
    as_of: date

    @property
    def due(self) -> date | None:
        return self.passed and self.passed + timedelta(self.source["test_every"] or _USUAL_DAYS_BETWEEN)

    @property
    def lead_days(self) -> int:
        return int(self.source["lead_days"] or 0)

    @property
    def is_contradicted(self) -> bool:
        return bool(self.latest and (self.latest["days_to_cash"] or 0) > self.lead_days)

    @property
    def faults(self) -> list[str]:
        faults = []
        if (
            self.latest
            and self.latest["outcome"] in ("failed", "partial")
            and self.latest["date"] >= (self.passed or date.min)
        ):
            faults.append("The last test failed" if self.latest["outcome"] == "failed" else "The last test fell short")
        elif not self.due:
            faults.append("Never tested")
        if self.due and self.due < self.as_of:
            faults.append(f"Overdue since {date_text(self.due)}")
        if self.latest and self.is_contradicted:
            faults.append(f"It took {counted(int(self.latest['days_to_cash']), 'day')}, not {self.lead_days}")
        return faults


def proofs_of(sources: Table, register: Table, as_of: date) -> list[Proof]:
    """A source's own last_tested counts as a test that passed."""
    tests = sorted((row for row in register.rows() if row["date"] <= as_of), key=lambda row: row["date"])
    proofs = []
    for at, source in enumerate(sources.rows()):
        own = [test for test in tests if name_key(test["source"]) == name_key(source["source"])]
        passed = [test["date"] for test in own if test["outcome"] in (None, "passed")]
        passed += [source["last_tested"]] if source["last_tested"] and source["last_tested"] <= as_of else []
        proofs.append(Proof(source, at, own[-1] if own else None, max(passed, default=None), as_of))
    return proofs


def unknown_source_warnings(sources: Table, register: Table) -> list[Problem]:
    known = sources.names("source")
    return [
        register.problem("warning", at, "source", f"No source is named {quoted(name)}.", suggestion(name, known.names))
        for at, name in enumerate(register.data["source"].to_pylist())
        if known.code(name) is None
    ]
