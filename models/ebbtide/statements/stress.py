"""Scenarios as figures: side by side, and each one's cash under the three ways of funding."""

import math
from collections.abc import Sequence

from ebbtide.core.formats import date_text, number_text
from ebbtide.core.names import counted, listed, quoted
from ebbtide.funding.run import Run
from ebbtide.statements.daily import closing_figure
from ebbtide.statements.figures import Figure, Row, Statement, Style, row_figures, total_of
from ebbtide.stress.outflows import Cause, Effect
from ebbtide.trials import Trial, Way
from ebbtide.workings import Workings

HORIZONS = {1: "Overnight", 30: "30 days", 90: "90 days", 365: "365 days"}
_PENDING = "…"


def ground_rules(w: Workings) -> str:
    rules = "Policy and cheapest both see the scenario coming, and ask each source in time."
    rules += " Credit lines are left out of the first 30 days." * (w.settings.credit_lines != "counted")
    rules += f" The minimum cash is the whole plan's, so it is 0 for {w.scope}." * bool(
        w.scope and w.settings.minimum_cash
    )
    return rules + " Cheapest uses a last resort only when nothing else will do." * (
        w.settings.last_resort != "by_cost"
    )


def horizons(trial: Trial) -> list[int]:
    """Overnight is the first business day. The plan's own horizon ends the list."""
    first, last = trial.workings.timeline.first_business_day, trial.workings.settings.horizon_days
    return sorted({min(max(day, first), last) for day in (*HORIZONS, last)})


def _effect_figure(trial: Trial, effect: Effect, day: int) -> Figure:
    total = float(effect.daily[: day + 1].sum())

    def rows() -> list[Figure]:
        assert effect.rows
        amounts = trial.workings.book.balance * 0
        amounts[effect.rows[0]] = total * effect.rows[1] / effect.rows[1].sum()
        return row_figures(trial.workings.book.positions, amounts)

    return Figure(effect.subject, total, expand=rows if effect.rows else None)


def cause_figure(trial: Trial, cause: Cause, day: int) -> Figure:
    subjects: dict[str, list[Figure]] = {}
    for effect in (each for each in trial.effects if each.cause is cause):
        subjects.setdefault(effect.subject, []).append(_effect_figure(trial, effect, day))

    def merged(name: str, own: list[Figure]) -> Figure:
        def parts() -> list[Figure]:
            found = [part for each in own for part in (each.parts() or [each.named("With a maturity")])]
            return sorted(found, key=lambda part: -abs(part.value))

        return Figure(name, math.fsum(each.value for each in own), expand=parts if any(e.expand for e in own) else None)

    return total_of(cause.value, [merged(*each) for each in subjects.items()], "All that it has taken by then.")


def raised_figure(run: Run, day: int) -> Figure:
    situation = run.situation
    sources = [
        Figure(
            f.source.name,
            float(situation.by_day(run.in_use[situation.routes_of(f)].sum(axis=0))[day]),
            place=("sources", f.source.index),
        )
        for f in situation.facilities
    ]
    return total_of("Raised", sources, "What is owed to each source at the close, or has come from its sales.")


def cash_figure(trial: Trial, way: Way, day: int) -> Figure:
    run = trial.run(way)
    shocks = total_of("Less the shocks", [cause_figure(trial, cause, day) for cause in Cause]).negated()
    lost = -float(run.lost[run.situation.days <= day].sum())
    parts = [
        closing_figure(trial.workings, day).named("Closing cash in the plan"),
        shocks,
        raised_figure(run, day),
        Figure("Less what the assets sold would have paid", lost),
    ]
    return total_of(f"Closing cash on {date_text(trial.workings.timeline.date(day))}", parts, f"Funded {way}.")


def shortfall_figure(trial: Trial, way: Way, last_day: int | None = None) -> Figure:
    run, method = trial.run(way), "The deepest fall below the minimum cash."
    shortfalls = run.shortfalls[: None if last_day is None else last_day + 1]
    if not shortfalls.any():
        return Figure("Shortfall", 0.0, "Cash never closes below the minimum.")
    cash = cash_figure(trial, way, int(shortfalls.argmax()))
    parts = [Figure("Minimum cash", run.situation.minimum), cash.negated(f"Less: {cash.label}")]
    return total_of("Shortfall", parts, method)


def cost_figure(run: Run) -> Figure:
    situation = run.situation
    sources = [Figure(f.source.name, float(run.costs[situation.routes_of(f)].sum())) for f in situation.facilities]
    method = "Interest on each day's closing borrowing (actual/365), plus haircuts on sales. It is not taken from cash."
    return total_of("Cost", sources, method)


def days_text(days: int, horizon: int) -> str:
    return f"all {days:,}" if days == horizon else counted(days, "day")


def survival_figure(trial: Trial, way: Way) -> Figure:
    run = trial.run(way)
    method = "The days from day 1 that close at or above the minimum cash."
    if not run.survives:
        day = run.survival_days + 1
        when, short = date_text(trial.workings.timeline.date(day)), number_text(run.shortfalls[day])
        method += f" On {when}, it is {short} short."
    return Figure("Survival", run.survival_days, method, text=days_text(run.survival_days, run.situation.horizon))


def breaking_figure(trial: Trial) -> Figure:
    multiple = trial.breaking_point
    method = "The largest multiple of the scenario's runoff, draw and cash shocks that the cheapest run survives."
    if not multiple:
        method += " It fails however small they are."
    text = (
        "none" if math.isinf(multiple) else f"{math.floor(multiple * 100 + 1e-6) / 100:,.2f}×"
    )  # never rounded up to 1
    return Figure("Breaking point", multiple, method, text=text)


def _idle_warnings(trials: Sequence[Trial]) -> list[str]:
    """Surviving a scenario that takes nothing proves nothing."""
    idle = [quoted(each.scenario.name) for each in trials if each.is_idle]
    return [
        f"The plan holds nothing for the outflows of {listed(idle, 4)} to act on, so surviving shows nothing."
    ] * bool(idle)


def comparison_statement(
    trials: Sequence[Trial], has_cheapest: bool = True, has_breaking_points: bool = True
) -> Statement:
    """The slower columns can be left for later."""
    pending, rows = Figure("Still being worked out", math.nan, text=_PENDING), []
    best = Way.CHEAPEST if has_cheapest else Way.POLICY
    for trial in trials:
        cells = [survival_figure(trial, Way.UNAIDED), survival_figure(trial, Way.POLICY)]
        cells += (
            [survival_figure(trial, best), shortfall_figure(trial, best), cost_figure(trial.run(best))]
            if has_cheapest
            else [pending] * 3
        )
        cells.append(breaking_figure(trial) if has_breaking_points else pending)
        funded = {1: Way.POLICY} | ({2: best, 3: best} if has_cheapest else {})
        alerts = {at: "It does not survive" for at, way in funded.items() if not trial.run(way).survives}
        rows.append(Row(trial.scenario.name, cells, alerts=alerts))
    failing = sorted(
        (each for each in trials if not each.run(best).survives), key=lambda each: each.run(best).survival_days
    )
    funding, w = "the best funding" if has_cheapest else "the policy order", trials[0].workings
    if failing:
        stressed = [each for each in failing if each.scenario.shocks]
        soonest = failing[:3]
        lasts = listed(f"{quoted(t.scenario.name)} lasts {counted(t.run(best).survival_days, 'day')}" for t in soonest)
        where = f"in {len(stressed)} of {counted(sum(bool(t.scenario.shocks) for t in trials), 'scenario')}"
        where = where if len(stressed) == len(failing) else "even with no shocks"
        headline = f"With {funding}, cash runs out {where}. {'At the worst, ' * (len(failing) > len(soonest))}{lasts}."
    else:
        headline = f"With {funding}, cash lasts all {counted(w.settings.horizon_days, 'day')} in every scenario."
    columns = [
        "Survival\nunaided",
        "Survival\npolicy",
        "Survival\ncheapest",
        "Shortfall\ncheapest",
        "Cost\ncheapest",
        "Breaking\npoint",
    ]
    return Statement(
        "Scenarios", columns, rows, w.money, headline, ground_rules(w), bool(failing), _idle_warnings(trials)
    )


def verdict(trial: Trial, way: Way) -> str:
    run, w = trial.run(way), trial.workings
    if run.survives:
        return (
            f"Cash lasts all {counted(run.survival_days, 'day')}"
            + f", at a cost of {w.money.short(run.cost)}" * bool(run.cost)
            + "."
        )
    first, worst = run.survival_days + 1, int(run.shortfalls.argmax())
    short = [
        f"{w.money.short(run.shortfalls[day])} short on {date_text(w.timeline.date(day))}" for day in (first, worst)
    ]
    is_deeper = run.shortfall > float(run.shortfalls[first]) * 1.001
    return f"Cash lasts {counted(run.survival_days, 'day')}; {short[0]}" + f", and {short[1]}" * is_deeper + "."


def run_warnings(trial: Trial, way: Way) -> list[str]:
    """The plan's own profit, and losses on what is not sold, are left out."""
    run, w, warnings = trial.run(way), trial.workings, _idle_warnings([trial])
    if pools := run.sold_before_maturity:
        warnings.append(f"It sells from securities held to maturity: {listed(pools)}.")
    equity, losses = w.balance_sheet.equity, float(run.realised_losses.sum())
    left = equity - trial.outflows.daily(trial.severity, Cause.PAID_OUT)[: run.situation.horizon + 1].sum()
    if equity > 0 and losses > max(left, 0):
        lost, equity_left = w.money.short(losses), w.money.short(left)
        warnings.append(f"Its sales lose {lost}, more than the {equity_left} of equity: it would be insolvent.")
    return warnings


def scenario_statement(trial: Trial, ways: Sequence[Way] = tuple(Way)) -> Statement:
    """The last of the ways gives the headline."""
    w, days, rows = trial.workings, horizons(trial), []
    for way in reversed(ways):
        run = trial.run(way)
        alerts = {at: "Below the minimum by then" for at, day in enumerate(days) if day > run.survival_days}
        rows += [
            Row(
                f"{way.capitalize()}: {days_text(run.survival_days, days[-1])}" + " days" * run.survives,
                style=Style.HEADING,
            ),
            Row("Closing cash", [cash_figure(trial, way, day) for day in days]),
            Row("Deepest shortfall so far", [shortfall_figure(trial, way, day) for day in days], alerts=alerts),
        ]
        if way is not Way.UNAIDED:
            rows.append(Row("Raised", [raised_figure(run, day) for day in days]))
    causes = [[cause_figure(trial, cause, day) for day in days] for cause in Cause]
    rows.append(
        Row(
            "Taken by the shocks",
            [total_of("Taken by the shocks", each) for each in zip(*causes, strict=True)],
            Style.TOTAL,
        )
    )
    rows += [Row(cells[0].label, cells) for cells in causes if any(cell.value for cell in cells)]
    first = w.timeline.first_business_day
    columns = [
        f"{HORIZONS[1] if day == first else counted(day, 'day')}\n{date_text(w.timeline.date(day))}" for day in days
    ]
    note = " ".join(filter(None, [trial.scenario.about, trial.scenario.basis, ground_rules(w)]))
    headline = f"{ways[-1].capitalize()}: {verdict(trial, ways[-1])}"
    return Statement(
        trial.scenario.name,
        columns,
        rows,
        w.money,
        headline,
        note,
        not trial.run(ways[-1]).survives,
        run_warnings(trial, ways[-1]),
    )
