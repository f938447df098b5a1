"""The plan against what examiners look for, judged from what it holds."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from ebbtide.core.formats import Money, date_text
from ebbtide.core.names import listed, name_key
from ebbtide.plan.shock_kinds import ShockKind
from ebbtide.plan.tables.contingency import STAGES
from ebbtide.statements.drills import drills
from ebbtide.statements.figures import Row, Statement, words
from ebbtide.statements.liquidity_plan import proofs
from ebbtide.stress.aiming import is_aimed_at
from ebbtide.stress.shocks import of_kinds
from ebbtide.trials import Way, scenarios, trials
from ebbtide.workings import Workings

_YEAR, _FIRST_MONTH, _FEWEST = timedelta(366), 30, 3


@dataclass(frozen=True)
class Expectation:
    title: str
    reference: str
    table: str
    """Where it is put right."""
    gap: Callable[[Workings], str]
    """Empty if it is met."""


def _lacking(what: str, names: Iterable[str]) -> str:
    return f"{what}: {found}." if (found := listed(dict.fromkeys(names), 4)) else ""


def _within_a_year(w: Workings, what: str, dates: Iterable[date]) -> str:
    if (latest := max(dates, default=None)) is None:
        return f"No {what} is on record."
    return f"The last {what} was on {date_text(latest)}." * (latest < w.settings.as_of - _YEAR)


def _written(w: Workings) -> str:
    parts = ("positions", "sources", "team", "limits", "actions")
    return _lacking("Empty", (w.plan[name].spec.title.lower() for name in parts if not len(w.plan[name])))


def _approved(w: Workings) -> str:
    return _within_a_year(
        w, "approval", (row["date"] for row in w.table("reviews").rows() if row["kind"] == "approval")
    )


def _events(w: Workings) -> str:
    working = [each for each in trials(w)[1:] if not each.is_idle]
    return f"Fewer than {_FEWEST} scenarios act on this plan." * (len(working) < _FEWEST)


def _stages(w: Workings) -> str:
    held = {row["stage"] for row in w.table("actions").rows()}
    return _lacking("No actions for", (stage for stage in STAGES[1:] if stage not in held))


def _needs_met(w: Workings) -> str:
    least = min(_FIRST_MONTH, w.settings.horizon_days)
    failing = (
        t.scenario.name for t in trials(w) if t.run(Way.POLICY).survival_days < least and t.longest_survival < least
    )
    return (
        _lacking(f"No funding lasts {least} days in", failing) if len(w.plan["shocks"]) else "There are no scenarios."
    )


def _sources(w: Workings) -> str:
    return "There are fewer than two sources." * (len(w.plan["sources"]) < 2)


def _closed_by(w: Workings, *kinds: ShockKind) -> bool:
    shocks = [shock for each in scenarios(w) for shock in of_kinds(each.shocks, *kinds) if shock.value]
    return any(is_aimed_at(shock, source) for shock in shocks for source in w.funding.sources)


def _vanishing(w: Workings) -> str:
    return "No scenario takes a source away." * (not _closed_by(w, ShockKind.SOURCE, ShockKind.EVENT))


def _downgrade(w: Workings) -> str:
    return "No source closes on an event of any scenario. Fill in Closes on." * (not _closed_by(w, ShockKind.EVENT))


def _indicators(w: Workings) -> str:
    rows, readings = w.table("indicators").rows(), w.table("readings").names("indicator")
    unread = (row["indicator"] for row in rows if not row["measure"] and readings.code(row["indicator"]) is None)
    return _lacking("Never read", unread) if len(rows) >= _FEWEST else f"There are fewer than {_FEWEST} indicators."


def _triggers(w: Workings) -> str:
    rows = w.table("limits").rows()
    return (
        _lacking("No warning line", (r["limit"] for r in rows if r["warning"] is None))
        if rows
        else "There are no limits."
    )


def _tapping(w: Workings) -> str:
    rows = [row for row in w.table("sources").rows() if row["kind"] == "borrow"]
    vague = (row["source"] for row in rows if not (row["provider"] and row["cutoff"]))
    return _lacking("No provider or no cut-off time", vague) if len(w.plan["sources"]) else "There are no sources."


def _team(w: Workings) -> str:
    rows = w.table("team").rows()
    roles = {name_key(row["role"]) for row in rows}
    owners = (row["owner"] or "nobody" for name in ("actions", "messages") for row in w.table(name).rows())
    return (
        "Nobody may declare a stage, or nobody may raise cash."
        * (not all(any(r[p] for r in rows) for p in ("may_declare", "may_raise")))
        or _lacking(
            "No holder, contact or deputy",
            (r["role"] for r in rows if not (r["name"] and r["contact"] and r["deputy"])),
        )
        or _lacking("Owners that are no role", (owner for owner in owners if name_key(owner) not in roles))
    )


def _communication(w: Workings) -> str:
    ready = {row["audience"] for row in w.table("messages").rows() if row["owner"] and row["statement"]}
    return _lacking(
        "No owner and statement for",
        (each for each in ("supervisors", "customers", "staff", "press") if each not in ready),
    )


def _collateral(w: Workings) -> str:
    taken = [(source, each) for source in w.funding.sources if not source.sells for each in source.accepts]
    idle = (f"{each.asset} with {source.name}" for source, each in taken if not each.lodged)
    return _lacking("Nothing is lodged", idle) if taken else "No source lends against collateral."


def _last_resort(w: Workings) -> str:
    own = [each for each in proofs(w) if each.source["last_resort"]]
    return (
        _lacking("Not proved", (e.source["source"] for e in own if e.faults)) if own else "No source is a last resort."
    )


def _tested(w: Workings) -> str:
    lines = [each for each in proofs(w) if each.source["kind"] == "borrow"]
    return _lacking("Not proved", (e.source["source"] for e in lines if e.faults)) if lines else "There are no lines."


def _drilled(w: Workings) -> str:
    late = [
        row for row in w.table("follow_ups").rows() if not row["done"] and row["due"] and row["due"] < w.settings.as_of
    ]
    stale = _within_a_year(w, "finished drill", (each.played for each in drills(w) if each.is_over))
    return stale or _lacking("Overdue follow-ups", (row["finding"].rstrip(".") for row in late))


def _reviewed(w: Workings) -> str:
    return _within_a_year(w, "review", (row["date"] for row in w.table("reviews").rows()))


_YY, _CU = "12 CFR 252.34", "12 CFR 741.12"
_ADDENDUM = "Interagency addendum, July 2023"
_OF_ALL = (
    Expectation("A written plan", f"{_CU}(d)", "team", _written),
    Expectation("Yearly approval by the board", f"{_YY}(b)", "reviews", _approved),
    Expectation("Named stress events", f"{_YY}(f)(2)(i)", "shocks", _events),
    Expectation("Stages of rising severity", f"{_CU}(d)(3)", "actions", _stages),
    Expectation("Needs set against sources", f"{_YY}(f)(2)(i)", "sources", _needs_met),
    Expectation("Alternative sources", f"{_CU}(d)(2)", "sources", _sources),
    Expectation("Lines that vanish in stress", _ADDENDUM, "shocks", _vanishing),
    Expectation("Early-warning indicators", f"{_YY}(f)(2)(iii)", "readings", _indicators),
    Expectation("Triggers for escalation", f"{_YY}(f)(2)", "limits", _triggers),
    Expectation("How each source is tapped", f"{_YY}(f)(2)(ii)", "sources", _tapping),
    Expectation("A crisis team", f"{_YY}(f)(2)(ii)", "team", _team),
    Expectation("Communication", f"{_YY}(f)(2)(ii)", "messages", _communication),
    Expectation("Collateral in place", f"{_YY}(h)(1)", "collateral", _collateral),
    Expectation("Tests of each line", f"{_YY}(f)(2)(iv)", "source_tests", _tested),
    Expectation("Drills", f"{_YY}(f)(2)(iv)", "drills", _drilled),
    Expectation("A yearly review", f"{_CU}(d)(6)", "reviews", _reviewed),
)
_OF_BANKS = (
    Expectation("Loss of standing or capital", "FDIC FIL-84-2008", "sources", _downgrade),
    Expectation("The discount window", _ADDENDUM, "sources", _last_resort),
)


def readiness(w: Workings) -> dict[Expectation, str]:
    """Each expectation with its gap, on the whole plan."""
    expected = _OF_ALL + _OF_BANKS * (w.settings.institution == "bank")
    return {each: each.gap(w.as_written()) for each in expected}


def readiness_statement(w: Workings) -> Statement:
    found = readiness(w)
    rows = [
        Row(
            each.title,
            [words(gap or "Met"), words(each.reference)],
            alerts={0: gap} if gap else {},
            place=(each.table, 0),
        )
        for each, gap in sorted(found.items(), key=lambda each: not each[1])
    ]
    gaps = sum(map(bool, found.values()))
    headline = f"The plan meets {len(found) - gaps} of {len(found)} expectations."
    note = (
        "Judged from what the plan holds, not from its quality. The references are US rules for banks and credit "
        "unions."
    )
    return Statement("Readiness", ["Finding", "Source"], rows, Money(), headline, note, bool(gaps), text_columns=(0, 1))
