"""A drill as figures: the day in play, its log, and the debrief."""

import math
from collections.abc import Iterator
from datetime import date, timedelta

from ebbtide.core.formats import Money, date_text, number_text
from ebbtide.core.names import counted, listed, quoted
from ebbtide.drills.board import Board
from ebbtide.drills.debrief import DAYS_TO_ESCALATE, POINTS, Debrief, cost_through
from ebbtide.drills.play import Move, MoveKind, Play, Quote, facility_named
from ebbtide.drills.records import Drill, drills_in
from ebbtide.funding.run import Run
from ebbtide.statements.daily import WEEKDAYS
from ebbtide.statements.figures import Figure, Row, Statement, Style, total_of, words
from ebbtide.statements.stress import days_text
from ebbtide.statements.summary import KeyFigure
from ebbtide.stress.shocks import BASE
from ebbtide.workings import Workings

SCORE_FORMULA = (
    f"Score = {POINTS['survival']} × days lasted ÷ the best + {POINTS['cost']} × the best cost ÷ the team's, if it "
    f"lasted as long + {POINTS['escalation']} × promptness (none if {DAYS_TO_ESCALATE} business days late, half if "
    f"that early) + {POINTS['actions']} × the share of actions done in time."
)
_BESIDE = ("The team", "Policy,\nwith foresight", "Best possible,\nwith foresight")
_DAYS_AHEAD, _DAYS_TO_FOLLOW_UP = 4, timedelta(30)


def drills(w: Workings) -> tuple[Drill, ...]:
    return w.cache.memo.call(drills_in, w.table("drills"), w.table("drill_moves"))


def debrief(w: Workings, drill: Drill) -> Debrief:
    return w.cache.memo.call(Debrief, drill, keep=16)


def day_text(board: Board, step: int) -> str:
    if step >= board.situation.steps:
        return "too late"
    when = board.date(board.situation.days[step])
    return f"{WEEKDAYS[when.weekday()]} {date_text(when, False)}"


def turn_key_figures(drill: Drill) -> list[KeyFigure]:
    """Nothing here looks beyond today, except at the plan's own flows and at what the team has asked for."""
    play, board, day = drill.today, drill.board, drill.day
    cash, unaided = play.run.closing_cash, play.situation.unaided
    planned = Figure("Planned flows", -float(board.planned[day]))
    shocks = Figure("Withdrawals and calls", float(unaided[day] - unaided[day - 1]) - planned.value)
    lost = Figure("Receipts of assets sold", -float(play.run.lost[play.step]))
    flows = total_of("Today's flows", [planned, shocks, lost, Figure("Called in by lenders", -play.called_in)])
    opening = Figure("Opening cash", float(cash[day - 1]))
    raised = play.closing_cash - opening.value - flows.value
    moves = Figure("Raised today", raised if abs(raised) > play.situation.dust else 0.0, "Less repayments.")
    closing = total_of("Closing cash", [opening, flows, moves], "If the day ended now.")
    short, spare, is_short = board.money.short, play.ledger.spare, play.ledger.spare < -play.situation.dust
    remarks = (
        f"Minimum {short(play.situation.minimum)}",
        f"{short(shocks.value)} unplanned" if abs(shocks.value) > play.situation.dust else "As planned",
        f"{short(play.on_its_way())} on its way",
        f"{short(abs(spare))} {'short' if is_short else 'to spare'}",
    )
    figures = zip((opening, flows, moves, closing), remarks, strict=True)
    return [KeyFigure(each.label, each, remark, is_short and each is closing, board.money) for each, remark in figures]


def ahead_text(drill: Drill) -> str:
    board, play, parts = drill.board, drill.today, []
    for step in range(drill.turns + 1, min(drill.turns + 1 + _DAYS_AHEAD, board.situation.steps)):
        net, asked = -float(board.planned[board.situation.days[step]]), play.on_its_way(step=step)
        sign = "+" * (net > 0)
        parts.append(
            f"{day_text(board, step)} {sign}{board.money.short(net)}"
            + f", {board.money.short(asked)} asked" * bool(asked)
        )
    return f"Known flows ahead: {'  ·  '.join(parts)}" if parts else "This is the last day."


def _lodging_text(board: Board, quote: Quote, step: int) -> str:
    if quote.lodged_from is None or 0 <= quote.lodged_from <= step:
        return ""
    return "More to lodge" if quote.lodged_from < 0 else f"Lodged {day_text(board, quote.lodged_from)}"


def turn_statement(drill: Drill) -> Statement:
    board, play, rows = drill.board, drill.today, []
    for facility in play.situation.facilities:
        quote = play.quote(facility)
        when = "today" if quote.arrives == play.step else day_text(board, quote.arrives)
        rate = float(facility.interest[play.step] / play.situation.lengths[play.step] * 36_500)
        haircuts = sorted({each.haircut for each in facility.source.accepts}) or [0]
        price = f"{haircuts[0]:g}% off" if facility.source.sells else f"{number_text(rate)}%"
        cells = [
            Figure("Can give", quote.can_give, "On today's terms."),
            words(when * bool(quote.can_give)),
            words(price),
        ]
        cells += [Figure("In use", quote.in_use)]
        coming = f"{board.money.short(quote.on_its_way)} on its way" * bool(quote.on_its_way)
        why = quote.held_back_by.removeprefix("the ").removeprefix("its ").capitalize()
        cells.append(words(coming or _lodging_text(board, quote, play.step) or why))
        rows.append(Row(facility.source.name, cells))
    spare, short = play.ledger.spare, board.money.short
    is_short = spare < -play.situation.dust
    headline = (
        f"{short(-spare)} short of the minimum at today's close."
        if is_short
        else f"Today closes {short(spare)} above the minimum."
    )
    columns = ["Can give", "Pays", "Price", "In use", "Held back by"]
    return Statement("Sources today", columns, rows, board.money, headline, "", is_short, text_columns=[4])


def move_text(play: Play, move: Move) -> str:
    short = play.board.money.short
    if move.kind in (MoveKind.DRAW, MoveKind.REPAY):
        sells = facility_named(play.situation, move.subject).source.sells
        verb = "Repaid" if move.kind is MoveKind.REPAY else "Ordered" if sells else "Asked"
        text, settled = f"{verb} {move.subject}: {short(move.amount)}", play.settled.get(move)
        if not settled and move.kind is MoveKind.REPAY:
            return f"The repayment to {move.subject} comes after the last day"
        if not settled:
            return f"{text}, to arrive {day_text(play.board, play.pays_on(move))}"
        return text + f", cut to {short(settled.cash)} by {settled.held_back_by}" * bool(settled.held_back_by)
    forms = {MoveKind.LODGE: "Started to lodge with {}", MoveKind.STAGE: "Declared {}", MoveKind.ACTION: "Done: {}"}
    return (forms | {MoveKind.TIMEOUT: "The clock ran out"}).get(move.kind, "Note: {}").format(move.subject)


def story(board: Board) -> str:
    parts = [f"the script {quoted(board.script)}"] * bool(board.script)
    text = (
        listed(parts + [f"the scenario {quoted(board.scenario)}"] * (board.scenario != BASE)) or "the plan as it stands"
    )
    return text[0].upper() + text[1:]


def log_statement(drill: Drill) -> Statement:
    board, play, rows = drill.board, drill.closed, []
    for step in range(play.step + 1):
        news = " ".join(each.text for each in board.news if board.step_of(each.day) == step and each.text)
        moves = "; ".join(move_text(play, move) for move in drill.moves if board.step_of(move.day) == step)
        day = int(board.situation.days[step])
        cells = [words(news), words(moves), Figure("Closing cash", float(play.run.closing_cash[day]))]
        rows.append(
            Row(day_text(board, step), cells, alerts={2: "Below the minimum"} if play.run.shortfalls[day] else {})
        )
    headline = f"{story(board)}, on the figures of {date_text(board.as_of)}." + f" Players: {drill.team}." * bool(
        drill.team
    )
    return Statement(
        "Day by day", ["News", "The team's moves", "Closing cash"], rows, board.money, headline, text_columns=(0, 1)
    )


def no_return_text(found: Debrief) -> str:
    if (step := found.point_of_no_return) is None:
        return ""
    moves = [m for m in found.moves_on(step) if m.kind in (MoveKind.DRAW, MoveKind.REPAY, MoveKind.LODGE)]
    did = listed((move_text(found.drill.closed, move) for move in moves), 3) or "no funding move was made"
    outcome = "Failure was certain" if found.best.survives else "The best survival was out of reach"
    return f"{outcome} after {day_text(found.board, step)} ({did})."


def findings(found: Debrief) -> Iterator[tuple[str, str]]:
    """Each with the role that should follow it up, if there is one."""
    board, play = found.board, found.drill.closed
    if text := no_return_text(found):
        yield text, ""
    if not found.best.survives:
        yield f"No funding could last more than {counted(found.best.survival_days, 'day')}: add sources or cash.", ""
    for each in (each for each in found.escalations if each.days_late != 0):
        how = "never declared" if each.days_late is None else f"declared {counted(each.days_late, 'business day')} late"
        yield f"{each.stage.capitalize()} was due on {day_text(board, each.due)}, and was {how}.", ""
    yield from (
        (f"Not done in time: {action.text}.", action.owner) for action, done in found.actions.items() if not done
    )
    cut = {
        (move.subject, s.held_back_by): None
        for move, s in play.settled.items()
        if s.held_back_by and move.kind is MoveKind.DRAW
    }
    yield from ((f"{source} gave less than was asked, because of {why}.", "") for source, why in cut)
    if any(board.is_unstaffed(step, "may_raise") for step in range(found.last_step + 1)):
        yield "On one day, nobody who may raise cash could be reached: name a deputy.", ""


def follow_up_rows(found: Debrief, today: date) -> list[dict[str, object]]:
    usual = next((role.name for role in reversed(found.board.roles) if role.may_raise), None)
    due = {"due": today + _DAYS_TO_FOLLOW_UP, "drill": found.drill.name}
    return [{"finding": text, "owner": owner or usual} | due for text, owner in findings(found)]


def _first_shortfall(run: Run) -> float:
    return 0.0 if run.survives else float(run.shortfalls[run.survival_days + 1])


def debrief_statement(found: Debrief) -> Statement:
    board, runs = found.board, (found.team, found.policy, found.best)
    horizon, until = board.situation.horizon, day_text(board, found.last_step)
    missed = [action.text for action, done in found.actions.items() if not done]
    rows = [
        Row(
            "Cash lasted",
            [Figure("Survival", r.survival_days, text=days_text(r.survival_days, horizon)) for r in runs],
            Style.RESULT,
        ),
        Row("Short on the day of failure", [Figure("Shortfall", _first_shortfall(run)) for run in runs]),
        Row(
            f"Cost through {until}",
            [Figure("Cost", cost_through(run, found.last_step), "Interest and haircuts.") for run in runs],
        ),
    ]
    for each in found.escalations:
        late = (
            "never"
            if each.days_late is None
            else counted(each.days_late, "day") + " late"
            if each.days_late
            else "far too early"
            if each.is_false_alarm
            else "in time"
        )
        rows.append(Row(f"Declared {each.stage}", [words(late)], alerts={} if each.days_late == 0 else {0: "Late"}))
    count = Figure(
        "Actions late or missed", len(missed), listed(missed, 20), text=f"{len(missed)} of {len(found.actions)}"
    )
    rows.append(Row("Actions late or missed", [count], alerts={0: listed(missed)} if missed else {}))
    points = [
        Figure(part.capitalize(), POINTS[part] * share, text=f"{POINTS[part] * share:.0f} of {POINTS[part]}")
        for part, share in found.shares.items()
    ]
    rows.append(
        Row(
            "Score",
            [Figure("Score", found.score, SCORE_FORMULA, lambda: points, text=f"{found.score:.0f} of 100")],
            Style.RESULT,
        )
    )
    rows += [Row(each.label, [each]) for each in points]
    lasted = f"lasted all {counted(horizon, 'day')}" if found.team.survives else f"ran short on {until}"
    headline = f"The team {lasted}, and scored {found.score:.0f}. {no_return_text(found)}".strip()
    return Statement(found.drill.name, _BESIDE, rows, board.money, headline, SCORE_FORMULA, not found.team.survives)


def findings_statement(found: Debrief) -> Statement:
    rows = [Row(str(n), [words(text), words(owner)]) for n, (text, owner) in enumerate(findings(found), 1)]
    headline = f"The drill has {counted(len(rows), 'finding')}." if rows else "The drill found nothing to put right."
    return Statement("Findings", ["Finding", "Owner"], rows, Money(), headline, text_columns=(0, 1))


def drills_statement(w: Workings) -> Statement:
    rows = []
    for each in reversed(drills(w)):
        run, score = each.closed.run, debrief(w, each).score if each.is_over else math.nan
        state = (
            "Paused" if not each.is_over else "Survived" if run.survives else f"Short on day {run.survival_days + 1}"
        )
        cells = [*map(words, (story(each.board), date_text(each.board.as_of), each.team, state))]
        cells.append(Figure("Score", score, SCORE_FORMULA, text=number_text(score, 0)) if each.is_over else None)
        rows.append(Row(each.name, cells, alerts={3: "It failed"} if each.has_failed else {}))
    headline = f"{counted(len(rows), 'drill')} on record, each with the figures that it was played on."
    return Statement(
        "Drills", ["Story", "Figures of", "Team", "Outcome", "Score"], rows, Money(), headline, text_columns=range(4)
    )


def replay_statement(found: Debrief) -> Statement:
    """For moves that run to the horizon, whether or not cash does."""
    runs, horizon = (found.team, found.policy, found.best), found.board.situation.horizon
    rows = [
        Row(
            "Cash lasts",
            [Figure("Survival", run.survival_days, text=days_text(run.survival_days, horizon)) for run in runs],
        ),
        Row("Deepest shortfall", [Figure("Shortfall", run.shortfall) for run in runs]),
        Row("Cost", [Figure("Cost", run.cost) for run in runs]),
    ]
    headline = f"Cash lasts {counted(found.team.survival_days, 'day')}. {no_return_text(found)}".strip()
    return Statement(found.drill.name, _BESIDE, rows, found.board.money, headline, is_alarming=not found.team.survives)
