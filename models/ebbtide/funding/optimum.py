"""The best that the sources can do: a few warm-started solves of one programme."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ebbtide.core.arrays import Floats
from ebbtide.funding.formulation import Formulation
from ebbtide.funding.ledger import replayed
from ebbtide.funding.policy import policy_run, unaided_run
from ebbtide.funding.programme import SolverError
from ebbtide.funding.run import Run
from ebbtide.funding.situation import Facility, Situation

_ENDLESS = 100  # times all the sources' means: only a source with no limit gets there
_LEAST, _GREATEST = 1e-12, 1e15
_NUDGE = 1e-6
_TANGENTS_ALONE, _MOST_TANGENTS = 2, 100
_AGREEMENT = 1e-7


def _steps_survived(run: Run) -> int:
    return int(np.searchsorted(run.situation.days, run.survival_days, side="right"))


def _starts_short(situation: Situation) -> bool:
    """On closed days before the first step, nothing can be done about it."""
    return unaided_run(situation).survival_days + 1 < min([*situation.days[:1], situation.horizon + 1])


def _survive(form: Formulation, steps: int) -> None:
    form.programme.bound(form.short, 0, np.where(np.arange(form.situation.steps) < steps, 0, np.inf))


def _most_steps_survived(form: Formulation, policy: Run) -> int:
    """Early shortfalls weigh most, so each solve shows a survival that is seldom far from the longest."""
    situation = form.situation
    if _starts_short(situation):
        return 0
    reached, beyond = _steps_survived(policy), situation.steps + 1
    tried = situation.steps if reached else 1
    while beyond - reached > 1:
        short = form.programme.minimise(form.short[:tried], np.geomspace(100, 1, tried))[form.short]
        lasted = int(np.append(short > situation.dust / 10, True).argmax())
        beyond, reached = beyond if lasted >= tried else tried, max(reached, lasted)
        tried = reached + 1 if lasted < tried else (reached + beyond) // 2
    return reached


def cheapest_run(situation: Situation, policy: Run) -> Run:
    """Longest survival, then the shallowest shortfall, then the least sum of daily shortfalls, then lowest cost."""
    if not situation.routes or not situation.steps or situation.need.max() <= situation.dust:
        return unaided_run(situation)
    form = Formulation(situation)
    _survive(form, steps := _most_steps_survived(form, policy))
    if steps < situation.steps:
        form.programme.keep_at_best(form.deepest, 100.0)
        form.programme.keep_at_best(form.short, situation.lengths.astype(np.float64))
    if situation.spares_last_resort and (use := form.use_of_last_resort()):
        if policy.survives and not policy.raised[[route.source.is_last_resort for route in situation.routes]].any():
            form.programme.bound(use[0], 0, 0)
        else:
            form.programme.keep_at_best(*use)
    solution = form.programme.minimise(*form.cost())
    # What is reported is the ledger's account of the solver's orders, and the two must agree.
    run = replayed(situation, *form.moves(solution)).close()
    is_deeper = (run.shortfalls[situation.days] > solution[form.short] + _AGREEMENT * situation.size).any()
    if is_deeper or _steps_survived(run) < steps:
        raise SolverError("its orders did not give the same result in the ledger")
    return run


def longest_survival(situation: Situation) -> int:
    """In days, without the work of finding the cheapest way."""
    if (policy := policy_run(situation)).survives or not situation.routes or _starts_short(situation):
        return policy.survival_days
    steps = _most_steps_survived(Formulation(situation), policy)
    return int(situation.days[steps]) - 1 if steps < situation.steps else situation.horizon


def margin(situation: Situation) -> float:
    """The most that can be kept above the minimum on every business day; negative if it cannot be met."""
    if not situation.steps:
        return float(situation.unaided[-1] - situation.minimum)
    form, endless = Formulation(situation, uses_all_means=True), _ENDLESS * situation.means
    form.programme.bound(form.short, -np.inf, np.inf)
    form.programme.bound(form.deepest, -endless, np.inf)
    found = -float(form.programme.minimise(form.deepest, 1.0)[form.deepest[0]])
    return np.inf if found > endless / 2 else found + 0.0


def largest_multiple(situation: Situation, unaided_at: Callable[[float], Floats]) -> float:
    """The largest multiple whose closing cash can be funded on every day: 0 if none can, infinite if all can.

    Cash falls in straight lines that flatten as balances run out, so following tangents ends on the exact answer.
    A slow run-off bends once for each of its days; then the search also jumps ahead, to pass many bends at once.
    """
    if _starts_short(situation) or not situation.steps:
        return 0.0 if _starts_short(situation) else np.inf
    worst = replace(situation, unaided=unaided_at(_GREATEST))
    if worst.size < _ENDLESS * situation.means and policy_run(worst).survives:
        return np.inf
    form, size, multiple = Formulation(situation, uses_all_means=True), situation.size, _LEAST
    _survive(form, situation.steps)
    extra = form.programme.columns(1)

    def tangent(at: float) -> tuple[Floats, Floats]:
        nudge = _NUDGE * max(at, 1)
        here, further = (situation.minimum - unaided_at(each)[situation.days] for each in (at, at + nudge))
        return here, np.where(np.abs(further - here) > 1e-14 * size, (further - here) / nudge, 0)

    def can_fund(at: float) -> bool:
        """By how far every need must be eased, which always has an answer: a proof that there is none is fragile."""
        needed = tangent(at)[0]
        form.programme.reweigh(form.cash_rows, int(extra[0]), -np.ones(situation.steps), needed)
        form.programme.bound(extra, -np.inf, 0)
        return bool(form.programme.minimise(extra, -1.0)[extra[0]] >= -situation.dust)

    (need, slope), too_much = tangent(multiple), np.inf
    for tried in range(_MOST_TANGENTS):
        if tried >= _TANGENTS_ALONE:
            if can_fund(ahead := min(2 * multiple, (multiple + too_much) / 2)):
                multiple, (need, slope) = ahead, tangent(ahead)
            else:
                too_much = ahead
        unit = max(float(np.abs(slope).max()), situation.dust)  # the extra multiple, as an amount like the others
        form.programme.reweigh(form.cash_rows, int(extra[0]), -slope / unit, need)
        form.programme.bound(extra, -multiple * unit, _ENDLESS * situation.means)
        if (solution := form.programme.try_to_minimise(extra, -1.0)) is None:
            return 0.0
        if solution[extra[0]] > _ENDLESS * situation.means / 2:
            return np.inf
        step = float(solution[extra[0]]) / unit
        multiple = max(multiple + step, _LEAST)
        expected, last_slope, (need, slope) = need + step * slope, slope, tangent(multiple)
        is_straight = np.allclose(need, expected, 0, 1e-8 * size) and np.allclose(slope, last_slope, 0, 1e-6 * unit)
        if is_straight or abs(step) <= 1e-8 * multiple:
            return multiple if multiple > _LEAST else 0.0
    raise SolverError("the search for the largest multiple did not settle")


@dataclass(frozen=True, eq=False)
class Committed:
    """Moves that cannot be taken back: a run through a step, and what it has asked for that is still to come."""

    run: Run
    step: int
    coming: Mapping[Facility, Floats]
    next_ask: int
    """The first step on which more can be asked for."""


def can_last(situation: Situation, steps: int, committed: Committed) -> bool:
    """Whether any way on from the committed moves keeps cash at the minimum on that many steps."""
    form, past, slack = Formulation(situation), slice(committed.step + 1), _AGREEMENT * situation.size
    for at, route in enumerate(situation.routes):
        done = (committed.run.raised if route.source.sells else committed.run.in_use)[at, past]
        form.programme.bound(form.amounts[at][past], np.maximum(done - slack, 0), done + slack)
    for facility in (each for each in situation.facilities if situation.routes_of(each)):
        earliest = facility.arrives[committed.next_ask :].min(initial=situation.steps)
        waiting, own = (
            np.arange(committed.step + 1, earliest),
            [form.amounts[at] for at in situation.routes_of(facility)],
        )
        before = [] if facility.source.sells else [(each[waiting - 1], -1.0) for each in own]
        if len(waiting):
            paid = [(each[waiting], 1.0) for each in own]
            form.programme.rows([*paid, *before], highest=committed.coming[facility][waiting])
    solution = form.programme.try_to_minimise(form.short[:steps], 1.0)
    return solution is not None and bool(solution[form.short[:steps]].max(initial=0) <= 10 * slack)
