import numpy as np
import pytest
from pytest import approx

from ebbtide import InputError, export_plan, open_plan, save_plan
from ebbtide.drills.board import Board, board_of
from ebbtide.drills.debrief import Debrief
from ebbtide.drills.play import Move, MoveKind, Play, moves_in
from ebbtide.drills.records import Drill, drills_in, with_day_closed, with_move, with_new_drill
from ebbtide.drills.storing import board_in, board_text
from ebbtide.funding.policy import policy_run
from ebbtide.plan.table import Table
from ebbtide.plan.tables.drills import MOVES
from ebbtide.statements.drills import ahead_text, turn_key_figures, turn_statement
from ebbtide.workings import Workings
from tests.helpers import AS_OF, plan_of, position, result, source
from tests.stress.plans import random_plan

DRAW, REPAY, LODGE, STAGE, ACTION = (MoveKind(kind) for kind in ("draw", "repay", "lodge", "stage", "action"))
PLAN = plan_of(
    position("cash", 10),
    position("government_bond", 100, 900),
    sources=[source("Line", limit=30, lead_days=2, rate=36.5), source("Window", rate=73)],
    collateral=[{"source": "Window", "asset": "government_bond", "haircut": 0, "lodged": 5, "lodging_days": 4}],
    scripts=[
        {"script": "Call", "day": 2, "news": "A rumour.", "stage": "watch", "away": "Treasurer"},
        {"script": "Call", "day": 5, "news": "A call.", "stage": "stress", "kind": "cash", "value": 40},
    ],
    team=[{"role": "Treasurer", "may_raise": True}],
    actions=[{"stage": "watch", "action": "Report", "within_days": 1}, {"stage": "stress", "action": "Meet"}],
)


def latest(plan):
    return drills_in(plan["drills"], plan["drill_moves"])[-1]


def played(moves, plan=PLAN, until=99):
    plan = with_new_drill(plan, board_of(Workings(plan), "base", "Call", 8), AS_OF)
    while not (drill := latest(plan)).is_over and drill.day < until:
        for move in moves.get(drill.day, ()):
            plan = with_move(plan, drill, *move)
        plan = with_day_closed(plan, drill)
    return plan


def test_a_perfect_drill_scores_100():
    moves = {
        2: [(STAGE, "watch")],
        3: [(DRAW, "Line", 30), (ACTION, "Report")],
        5: [(STAGE, "crisis"), (ACTION, "Meet")],
    }
    (found,) = result(played(moves), "drills").values()
    assert found["team"] == found["best"] == approx({"survival_days": 8, "cost": 30 * 0.001 * 4})
    assert (found["score"], found["findings"]) == (
        approx(100),
        ["On one day, nobody who may raise cash could be reached: name a deputy."],
    )


def test_the_score_follows_its_formula():
    # Borrowing two days early costs 6 days for 4; watch is a day late; stress is never declared.
    found = Debrief(latest(played({1: [(DRAW, "Line", 30)], 3: [(STAGE, "watch"), (ACTION, "Report")]})))
    assert found.score == approx(50 + 20 * 4 / 6 + 15 * (2 / 3 + 0) / 2 + 15 / 2)


@pytest.mark.parametrize(
    ("moves", "no_return"),
    [
        ({}, 3),  # the line takes two days, so day 3 is the last on which to ask
        ({3: [(DRAW, "Line", 24)]}, 3),  # the window's 5 cannot make up 6
        ({3: [(DRAW, "Line", 25)]}, 5),  # it could have, on the day
        ({1: [(LODGE, "Window")]}, 5),
    ],
)
def test_the_first_day_after_which_failure_was_certain(moves, no_return):
    drill = latest(played(moves))
    assert (drill.has_failed, drill.turns, Debrief(drill).point_of_no_return + 1) == (True, 5, no_return)


def test_collateral_counts_only_once_the_team_has_lodged_it():
    def raised(lodged_on):
        drill = latest(played({lodged_on: [(LODGE, "Window")], 5: [(DRAW, "Window", 30)]}))
        return [(each.cash, each.held_back_by) for each in drill.closed.settled.values()]

    assert (raised(1), raised(3)) == ([(30, "")], [(5, "what is lodged")])


def test_a_role_with_no_deputy_cannot_act_while_away():
    with pytest.raises(InputError, match="Nobody who may raise cash can be reached"):
        played({2: [(DRAW, "Line", 30)]})
    covered = PLAN.with_rows("team", [{"role": "Treasurer", "may_raise": True, "deputy": "A deputy"}])
    assert not latest(played({2: [(DRAW, "Line", 30)]}, covered)).has_failed


def test_a_turn_shows_nothing_of_the_future():
    def seen(plan):
        drill = latest(played({1: [(DRAW, "Line", 9)]}, plan, until=4))
        cells = [cell and (cell.text or cell.value) for row in turn_statement(drill).rows for cell in row.cells]
        return cells, ahead_text(drill), [(each.text, each.remark) for each in turn_key_figures(drill)]

    later = [
        {"script": "Call", "day": 5, "kind": kind, "value": 50}
        for kind in ("source", "price", "spread", "delay", "cash")
    ]
    assert seen(PLAN) == seen(PLAN.with_rows("scripts", PLAN["scripts"].rows() + later))


def test_a_drill_changes_nothing_else_and_replays_after_the_plan_has_changed(tmp_path):
    plan = played({1: [(DRAW, "Line", 30)], 4: [(MoveKind.NOTE, "=1+1")]})
    assert plan.with_rows("drills", []).with_rows("drill_moves", []) == PLAN
    changed = plan.with_rows("sources", []).with_rows("collateral", []).with_settings(as_of="2027-06-30")
    save_plan(changed, tmp_path / "plan.ebb")
    export_plan(changed, tmp_path / "folder")
    for path in ("plan.ebb", "folder"):
        assert (open_plan(tmp_path / path), result(open_plan(tmp_path / path), "drills")) == (
            changed,
            result(plan, "drills"),
        )


def test_damaged_figures_are_refused_at_their_row():
    plan = played({})
    with pytest.raises(InputError, match="drills, row 1, column figures: This drill's figures are damaged"):
        result(plan.with_table(plan["drills"].with_cells([0], {"figures": ["eJw="]})), "drills")


@pytest.mark.parametrize("seed", range(25))
def test_no_team_beats_the_best_and_a_stored_board_plays_alike(seed):
    board, chance = board_of(Workings(random_plan(seed)), "S"), np.random.default_rng(seed)
    names, size = [each.source.name for each in board.situation.facilities], board.situation.size
    kinds = [DRAW, DRAW, DRAW, REPAY, LODGE]
    moves = [
        Move(int(chance.integers(1, 25)), kinds[n % 5], chance.choice(names), chance.uniform(0, size))
        for n in range(15)
    ]
    stored: Board = board_in(board_text(board))
    assert np.array_equal(Play(board, moves).run.closing_cash, Play(stored, moves).run.closing_cash)
    assert policy_run(stored.situation).cost == policy_run(board.situation).cost
    found = Debrief(Drill("D", 0, AS_OF, "", 0, board.situation.steps, stored, tuple(moves)))
    assert found.team.survival_days <= found.best.survival_days
    if (step := found.point_of_no_return) is not None:
        assert board.situation.days[step] <= max(found.team.survival_days + 1, board.situation.days[0])


def test_the_sample_has_a_finished_drill_and_a_few_gaps():
    plan = open_plan("sample:community-bank")
    (drill,) = result(plan, "drills").values()
    assert (drill["is_over"], 50 < drill["score"] < 100) == (True, True)
    assert 2 <= sum(bool(each["gap"]) for each in result(plan, "readiness")) <= 6


def quoted_on(day, moves, plan):
    drill = latest(played(moves, plan, until=day))
    return [drill.today.quote(each).can_give for each in drill.today.situation.facilities]


def test_a_quote_is_for_the_day_that_it_would_pay():
    daily = PLAN.with_rows("collateral", []).with_rows("sources", [source(limit=25, daily_limit=10, lead_days=2)])
    assert quoted_on(3, {1: [(DRAW, "Line", 10)]}, daily) == [10]  # today's arrival is no part of that day's limit
    assert quoted_on(4, {n: [(DRAW, "Line", 10)] for n in (1, 3)}, daily) == [5]
    bills = [position("cash", 10), position("government_bond", 40, 2), position("government_bond", 60, 900)]
    repo = daily.with_rows("positions", bills).with_rows("sources", [source(asset="government_bond", lead_days=2)])
    assert quoted_on(1, {}, repo) == approx([60])


def test_a_coming_fall_in_prices_does_not_show_in_a_term_loans_quote():
    fall = [{"script": "Call", "day": 4, "kind": "price", "value": 50}]
    plan = PLAN.with_rows("collateral", []).with_rows("sources", [source(asset="government_bond", term_days=7)])
    assert quoted_on(1, {}, plan.with_rows("scripts", fall)) == approx([100])


def test_what_is_lodged_loses_value_while_the_team_waits():
    fall = [{"script": "Call", "day": 6, "kind": "price", "value": 40}]
    assert quoted_on(7, {}, PLAN.with_rows("scripts", fall))[1] == approx(3)


def test_the_point_of_no_return_counts_a_day_when_nobody_can_act():
    rows = [row | {"day": 3} if row["away"] else row for row in PLAN["scripts"].rows()]
    assert Debrief(latest(played({}, PLAN.with_rows("scripts", rows)))).point_of_no_return + 1 == 2


def test_crying_wolf_earns_half():
    found = Debrief(latest(played({1: [(STAGE, "crisis"), (DRAW, "Line", 30)]})))
    assert [each.promptness for each in found.escalations] == [1, 0.5]


def test_a_negative_draw_is_refused():
    moves = Table.from_rows(MOVES, [{"day": 1, "source": "Line", "amount": -5, "action": "draw"}])
    with pytest.raises(InputError, match="A draw cannot be negative"):
        moves_in(moves, board_of(Workings(PLAN), "base"))
