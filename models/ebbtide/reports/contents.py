"""The four reports: what each holds, in order."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ebbtide.charts import book as charts
from ebbtide.charts.contingency import debrief_plot, indicator_plots
from ebbtide.charts.insurer import grid_plot
from ebbtide.charts.plots import columns_of
from ebbtide.charts.ratios import lcr_plots, projection_plots
from ebbtide.core.formats import Money, date_text
from ebbtide.core.names import counted, name_key, quoted, suggestion
from ebbtide.core.problems import InputError, refusal
from ebbtide.daily.closes import close_before, closes_in_force
from ebbtide.daily.worksheet import Worksheet
from ebbtide.files.fingerprint import fingerprint
from ebbtide.flows.terms import View
from ebbtide.ratios import Ratios
from ebbtide.reports.report import Exhibit, Report, Section, report_of, section
from ebbtide.reports.sentences import sign_off, summary
from ebbtide.results.keys import RESULTS, problems_of
from ebbtide.results.watching import watch_of
from ebbtide.statements import drills as drilled
from ebbtide.statements import liquidity_plan as written
from ebbtide.statements.assumptions import input_statement, scenarios_statement, settings_statement
from ebbtide.statements.capacity import capacity_statement
from ebbtide.statements.closes import accuracy_statement, moved_statement, trends_statement
from ebbtide.statements.figures import Row, Statement, words
from ebbtide.statements.insurer import grid_statement
from ebbtide.statements.ladder import ladder_statement
from ebbtide.statements.limits import indicators_statement, stage_statement
from ebbtide.statements.needs import needs_statement
from ebbtide.statements.providers import providers_statement, withdrawals_statement
from ebbtide.statements.ratio_outlook import projection_statement
from ebbtide.statements.readiness import readiness_statement
from ebbtide.statements.stress import comparison_statement, scenario_statement
from ebbtide.statements.summary import key_figures
from ebbtide.statements.worksheet import ahead_statement, maturities_statement, worksheet_statement
from ebbtide.trials import Trial, Way, base_trial, solved, trials
from ebbtide.workings import Workings

_MOST_FORECASTS, _MOST_PROVIDERS, _FLOWS_ON_A_PAGE, _MOST_WARNINGS = 6, 20, 6, 40


def _of(w: Workings, *keys: str) -> list[Statement]:
    """Just what `run` prints for those results."""
    return [statement for key in keys if RESULTS[key].applies(w) for statement in RESULTS[key].statements(w)]


def _moved(w: Workings) -> Statement | None:
    try:
        return moved_statement(w, first, None)[0] if (first := close_before(w)) else None
    except InputError:  # over a year ago
        return None


def _warnings(w: Workings) -> Statement:
    found = [each for each in problems_of(w) if each.severity == "warning"]
    rows = [Row(str(n), [words(each.message)]) for n, each in enumerate(found[:_MOST_WARNINGS], 1)]
    headline = f"The inputs have {counted(len(found), 'warning')}, which may bear on the figures."
    return Statement("Warnings", ["Warning"], rows, Money(), headline, text_columns=[0])


def _summary(w: Workings, *more: str) -> Section:
    told = _warnings(w)
    text = [*more, *summary(w), *[f"{told.headline} They are listed at the end."] * bool(told.rows)]
    return Section("Summary", (), text, key_figures(w, watch_of))


def _forecasts(w: Workings) -> Iterator[Exhibit | Statement | None]:
    fitted = {path.growth.series: path.fitted for path in w.paths if path and path.fitted}
    largest = sorted(fitted, key=lambda name: -w.tied_balance(name))[:_MOST_FORECASTS]
    if w.needs.moves:
        needs, some = (
            needs_statement(w),
            f" The charts are of the {len(largest)} largest series." * (len(fitted) > len(largest)),
        )
        yield Exhibit(
            replace(needs, note=needs.note + some), [charts.forecast_plot(fitted[name], name) for name in largest]
        )
    yield from _of(w, "forecasts", "drains")
    yield accuracy_statement(w)


def _worst(w: Workings) -> Trial:
    """Of those that fail soonest, the one that needs the most."""
    return min(trials(w), key=lambda each: (each.run(Way.POLICY).survival_days, -each.run(Way.UNAIDED).shortfall))


def _stress(w: Workings) -> list[Exhibit]:
    every, worst = solved(trials(w), with_breaking_points=True), _worst(w)
    hardest = replace(scenario_statement(worst), title=f"The hardest scenario: {worst.scenario.name}")
    exhibits = [
        Exhibit(comparison_statement(every), [charts.survival_plot(every)]),
        Exhibit(hardest, [charts.scenario_plot(worst)]),
    ]
    return exhibits if len(every) > 1 else []


def _ratios(w: Workings) -> list[Exhibit | Statement]:
    if w.settings.institution != "bank":
        grid, *others = _of(w, "insurer", "cash_flow", "circumstances")
        return [Exhibit(grid, [grid_plot(w, grid)]), *others]
    (lcr, *others), ahead = _of(w, "lcr", "holdings", "nsfr"), Ratios(w).projection(base_trial(w))
    return [
        Exhibit(lcr, lcr_plots(w, Ratios(w).coverage)[:1]),
        *others,
        Exhibit(projection_statement(base_trial(w), ahead), projection_plots(ahead)),
        *_of(w, "reserves"),
        *_of(w, "ratios")[:1],
        *_of(w, "peers"),
    ]


def _watched(w: Workings) -> list[Exhibit | Statement]:
    watch = watch_of(w)
    return [*_of(w, "limits"), Exhibit(indicators_statement(watch, w.settings.as_of), indicator_plots(watch)[:2])]


def _capacity(w: Workings) -> list[Exhibit | Statement]:
    return [Exhibit(capacity_statement(w), [charts.capacity_plot(w)]), *_of(w, "collateral")] * bool(w.funding.sources)


def pack(w: Workings) -> Report:
    ladders = [Exhibit(ladder_statement(w, view), [charts.ladder_plot(w, view)]) for view in reversed(View)]
    inputs = [input_statement(w, name) for name in ("products", "sources", "cash_flows", "adjustments")]
    sections = [
        _summary(w),
        section("Position", [Exhibit(_of(w, "daily")[0], [charts.cash_plot(w)]), _moved(w), *_of(w, "balance_sheet")]),
        section("Forecasts", _forecasts(w)),
        section("Gap ladders", ladders),
        section("Funding capacity", _capacity(w)),
        section("Stress", _stress(w)),
        section("Ratios", _ratios(w)),
        section("Limits", [*_watched(w), trends_statement(w) if len(closes_in_force(w)) > 1 else None]),
        section("Assumptions", [settings_statement(w), *inputs, scenarios_statement(w), _warnings(w)]),
    ]
    return report_of(w, "Liquidity committee pack", sections)


def daily(w: Workings) -> Report:
    sheet, moved, told = Worksheet(w), _moved(w), _warnings(w)
    work = worksheet_statement(sheet, _FLOWS_ON_A_PAGE)
    exhibits = [replace(work, headline=""), ahead_statement(sheet), maturities_statement(w)]
    if w.settings.institution != "bank":
        exhibits.append(replace(grid_statement(w), note=""))
    exhibits += [replace(each, headline="", note="") for each in _of(w, "limits")]
    text = [work.headline, watch_of(w).headline, moved.headline if moved else "", told.headline * bool(told.rows)]
    page = section("Position", exhibits, *text, sign_off(w, fingerprint(w.plan)))
    return report_of(w, "Daily liquidity position", [replace(page, key_figures=key_figures(w, watch_of))], True)


def _approval(w: Workings) -> str:
    rows = [row for row in w.table("reviews").rows() if row["kind"] == "approval" and row["date"] <= w.settings.as_of]
    if not (last := max(rows, key=lambda row: row["date"], default=None)):
        return "No approval of it is on record."
    return f"It was last approved on {date_text(last['date'])}" + f", by {last['by']}" * bool(last["by"]) + "."


def funding_plan(w: Workings) -> Report:
    purpose = "This plan says who acts when liquidity tightens, on which signs, and with which sources of cash."
    estimates = [
        withdrawals_statement(w, each) for each in dict.fromkeys([base_trial(w), *[_worst(w)] * (len(trials(w)) > 1)])
    ]
    providers, team = providers_statement(w, _MOST_PROVIDERS), written.team_statement(w)
    restraints = [written.borrowing_statement(w), written.premiums_statement(w), written.disposal_statement(w)]
    tests = [written.tests_statement(w), written.register_statement(w), drilled.drills_statement(w)]
    sections = [
        _summary(w, f"{purpose} {_approval(w)} {readiness_statement(w).headline}"),
        section("Responsibilities", [team, written.messages_statement(w)], "No team is named." * (not team.rows)),
        section(
            "Warning signs and stages",
            [*_watched(w), *[stage_statement(w, watch_of(w))] * bool(len(w.plan["actions"]))],
        ),
        section(
            "Fund providers and withdrawals",
            [
                providers
                and Exhibit(providers, [columns_of(providers, {0: "accent"}, slice(10))] * (len(providers.rows) > 2)),
                *estimates,
            ],
        ),
        section("Sources of funds", [input_statement(w, "sources"), *_capacity(w), *restraints]),
        section(
            "Stress", [*_stress(w), *(_ratios(w) if w.settings.institution != "bank" else ()), scenarios_statement(w)]
        ),
        section("Tests and drills", [*tests, written.follow_ups_statement(w)]),
        section("Readiness and review", [readiness_statement(w), written.reviews_statement(w), _warnings(w)]),
    ]
    return report_of(w, "Contingency funding plan", sections)


def after_action(w: Workings, name: str = "") -> Report:
    """With no name, of the latest drill that is over."""
    over = {name_key(each.name): each for each in drilled.drills(w) if each.is_over}
    if not (drill := over.get(name_key(name)) if name else next(reversed(over.values()), None)):
        remedy = suggestion(name, [each.name for each in over.values()]).strip() or "Play one to its end first."
        raise refusal(f"There is no finished drill{f' {quoted(name)}' * bool(name)}.", remedy)
    found, log, follow_ups = drilled.debrief(w, drill), drilled.log_statement(drill), written.follow_ups_statement(w)
    own = [row for row in follow_ups.rows if (cell := row.cells[-1]) and name_key(cell.text) == name_key(drill.name)]
    follow_ups = replace(
        follow_ups,
        columns=follow_ups.columns[:-1],
        rows=[replace(row, cells=row.cells[:-1]) for row in own],
        headline="",
    )
    findings = drilled.findings_statement(found)
    sections = [
        section(
            "Outcome",
            [Exhibit(drilled.debrief_statement(found), [debrief_plot(found)])],
            f"Played on {date_text(drill.played)}. {log.headline}",
        ),
        section("What happened", [replace(log, headline="")]),
        section("What to put right", [findings, follow_ups], findings.headline * (not findings.rows)),
    ]
    return replace(report_of(w, "Drill after-action report", sections), as_of=drill.board.as_of)


KINDS: dict[str, tuple[str, Callable[[Workings], Report]]] = {
    "pack": ("Committee pack", pack),
    "daily": ("Daily position", daily),
    "plan": ("Contingency funding plan", funding_plan),
    "drill": ("Drill report", after_action),
}
