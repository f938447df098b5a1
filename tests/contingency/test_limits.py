import pytest
from pytest import approx

from ebbtide import Analysis, InputError, Plan
from ebbtide.contingency.template import with_template
from ebbtide.plan.scope import Scope
from ebbtide.results.measures import measure, measure_names
from ebbtide.results.watching import watch_of
from ebbtide.workings import Workings
from tests.helpers import AS_OF, day, messages, plan_of, position, result, source

BOOK = position("cash", 100, entity="A"), position("retail_term", 30, 25, entity="B"), position("equity", 70)


def limit(measure="balance_sheet.cash", direction="min", breach=50, **more):
    return {"limit": "L", "measure": measure, "direction": direction, "breach": breach} | more


@pytest.mark.parametrize(
    ("row", "value", "status", "stage"),
    [
        (limit(warning=100), 100, "ok", "normal"),
        (limit(breach=100, warning=100.01), 100, "warning", "watch"),
        (limit(breach=100.01), 100, "breach", "stress"),
        (limit(direction="max", breach=99, stage="crisis"), 100, "breach", "crisis"),
        (limit("Ladder.Plan.Cumulative@30", "max", 30, of="balance_sheet.assets"), 30, "ok", "normal"),
        (limit(entity="B"), 0, "breach", "stress"),
        (limit("scenarios.base.cheapest.horizons.closing_cash@2", breach=71), 70, "breach", "stress"),
        (limit("scenarios.base.policy.survival_days", breach=400), None, "unknown", "watch"),
        (limit("nsfr.ratio"), None, "unknown", "watch"),
        (limit("reserves.net"), None, "unknown", "watch"),
        (limit("concentration.top_10", "max"), None, "unknown", "watch"),
        (limit(of="lcr.inflows"), None, "unknown", "watch"),
    ],
)
def test_a_limit_is_judged_and_sets_the_stage(row, value, status, stage):
    found = Analysis(plan_of(*BOOK, limits=[row])).results("limits", "stage")
    assert (found["limits"]["L"]["value"], found["limits"]["L"]["status"], found["stage"]["name"]) == (
        value,
        status,
        stage,
    )


@pytest.mark.parametrize(
    ("key", "cause"),
    [
        ("lcr.ration", 'Did you mean "lcr.ratio"'),
        ("reserves.nett", 'no figure "reserves.nett"'),
        ("ladder.plan.gap@31", 'No bucket ends at "31"'),
        ("ladder.plan", "is not one number"),
        ("balance_sheet.cash@30", "is no list"),
        ("balance_sheet.deposits.insured@1", "is no list"),
        ("scenarios.base.policy.realised_loss@1", "is no list"),
        ("limits.L.value", "no result"),
        ("scenarios.gone.policy.cost", "no figure"),
    ],
)
def test_a_measure_that_does_not_exist_is_refused_at_its_row(key, cause):
    plan = plan_of(*BOOK, limits=[limit(key)])
    with pytest.raises(InputError, match=f"limits, row 1, column measure: .*{cause}"):
        result(plan, "limits")
    assert watch_of(Workings(plan)).limits[0].status == "unknown"


def test_what_is_being_looked_at_does_not_change_a_limit():
    plan = plan_of(*BOOK, limits=[limit("ladder.plan.cumulative@30", "max", 29)])
    assert watch_of(Workings(plan, Scope("A"), edges=(5,))).limits[0].figure.value == 30


def test_lines_in_the_wrong_order_are_told():
    assert "wrong order" in messages(plan_of(*BOOK, limits=[limit(warning=40)]))


def test_an_indicator_takes_its_latest_reading_and_shows_its_trend():
    indicators = [
        {"indicator": "Spread", "direction": "max", "watch": 1, "crisis": 2},
        {"indicator": "News", "direction": "max"},
    ]
    readings = [{"indicator": "spread", "date": day(n), "value": v} for n, v in ((-1, 2.5), (-8, 1.5), (3, 0))]
    found = Analysis(plan_of(*BOOK, indicators=indicators, readings=readings)).results("indicators", "stage")
    assert found["indicators"]["Spread"] == {"value": 2.5, "stage": "crisis", "trend": "worse", "date": "2026-12-30"}
    assert (found["indicators"]["News"]["stage"], found["stage"]["reasons"]) == (
        None,
        ["Spread stands at 2.5, past its crisis line of 2"],
    )


def test_with_nothing_watched_there_is_no_stage():
    assert result(plan_of(*BOOK), "stage")["name"] is None


def test_the_template_works_on_an_empty_plan_and_every_offered_measure_exists():
    plan = with_template(Plan.new(as_of=AS_OF, horizon_days=9, buckets=[7, "1m"]))
    assert (messages(plan, "error"), with_template(plan)) == ("", plan)
    assert len(plan["scripts"].names("script").names) == 4
    workings = Workings(plan.with_rows("positions", BOOK))
    assert all(measure(workings, key).label for key in measure_names(plan))


def test_source_tests_flag_what_is_overdue_failed_or_slow():
    names = ("Slow", "Old", "Failed", "Fine", "Never")
    sources = [source(name, limit=1, lead_days=1, last_tested=day(-400) if name == "Old" else None) for name in names]
    tests = [
        {"source": "Slow", "date": day(-9), "days_to_cash": 3},
        {"source": "Failed", "date": day(-9), "outcome": "failed"},
        {"source": "Fine", "date": day(-20), "outcome": "failed"},
        {"source": "Fine", "date": day(-9), "days_to_cash": 1},
    ]
    found = result(plan_of(sources=sources, source_tests=tests), "source_tests")
    expected = [
        ["It took 3 days, not 1"],
        ["Overdue since 26 Nov 2026"],
        ["The last test failed"],
        [],
        ["Never tested"],
    ]
    assert [found[name]["faults"] for name in names] == expected


def test_readiness_follows_what_the_plan_holds():
    def gaps(plan):
        return {each["expectation"]: each["gap"] for each in result(plan, "readiness")}

    plan = plan_of(*BOOK, horizon_days=9)
    assert (len(gaps(plan)), all(gaps(plan).values())) == (18, True)
    filled = gaps(
        with_template(plan).with_rows(
            "reviews", [{"date": day(-400), "kind": "approval"}, {"date": day(-9), "kind": "review"}]
        )
    )
    assert filled["Yearly approval by the board"] == "The last approval was on 26 Nov 2025."
    assert [filled[key] for key in ("A yearly review", "Communication", "Stages of rising severity")] == [None] * 3


def test_providers_are_grouped_by_name_and_by_the_notes():
    names = ("Acme, Inc.", "ACME", "Birch Ltd", "Cedar", None)
    book = [position("corporate_deposit", 10 * n, counterparty=name) for n, name in enumerate(names, 1)]
    notes = [{"provider": "Birch", "group": "Trees"}, {"provider": "cedar", "group": "Trees"}]
    shocks = [{"scenario": "S", "kind": "runoff", "value": 100, "counterparty": "Trees"}]
    plan = plan_of(
        *book, position("business_loan", 99, counterparty="Acme"), providers=notes, shocks=shocks, horizon_days=5
    )
    found = Analysis(plan).results("providers", "concentration", "scenarios")
    assert [(each["name"], each["balance"]) for each in found["providers"]] == [("Trees", 70), ("ACME", 30)]
    assert found["concentration"] == approx(
        {"largest": 140 / 3, "top_10": 200 / 3, "top_20": 200 / 3, "index": (140 / 3) ** 2 + 400, "unnamed": 100 / 3}
    )
    assert found["scenarios"]["S"]["withdrawals"][0] == 70


def test_withdrawal_estimates():
    history = [{"series": "H", "date": day(-n), "value": 100 - 10 * (n == 20)} for n in range(60)]
    book = (
        position("cash", 50),
        position("retail_term", 40, 20),
        position("corporate_deposit", 200, counterparty="Town"),
    )
    shocks = [
        {"scenario": "S", "kind": "runoff", "value": 30, "last_day": 30},
        {"scenario": "S", "kind": "source", "value": 50, "first_day": 8},
    ]
    tables = {
        "products": [{"product": "corporate_deposit", "like": "corporate_deposit", "series": "H"}],
        "outlook": [{"series": "H", "date": day(365), "growth": 0}],
        "providers": [{"provider": "Town", "type": "public"}],
    }
    plan = plan_of(
        *book, history=history, shocks=shocks, sources=[source(limit=20, lead_days=2)], confidence=100, **tables
    )
    found = result(plan, "withdrawals")
    assert found["expected"]["types"] == {"household": [0, 0, 40, 40, 40], "public": [0] * 5}
    assert found["at_confidence"]["products"]["corporate_deposit"] == approx([20, 20, 20, None, None])
    assert found["scenarios"]["S"]["products"]["corporate_deposit"] == approx([2, 14, 60, 60, 60])
    assert found["scenarios"]["S"]["means"] == approx([50, 70, 60, 60, 60])


def test_unlike_names_stay_apart_groups_chain_and_a_misspelling_is_told():
    names = ("1.10", "110", "Bank of SA", "Bank of NA", "Fir, N.A.", "Fir", "Oak")
    notes = [{"provider": "Oak", "group": "Trees"}, {"provider": "Trees", "group": "Fir"}, {"provider": "Okk"}]
    plan = plan_of(*(position("corporate_deposit", 1, counterparty=name) for name in names), providers=notes)
    assert [each["balance"] for each in result(plan, "providers")] == [3, 1, 1, 1, 1]
    assert 'providers, row 3, column provider: No position has the counterparty "Okk"' in messages(plan)


def test_a_withdrawal_falls_on_the_kind_of_provider_that_makes_it_and_a_matured_bill_is_a_means():
    book = (
        position("corporate_deposit", 100, counterparty="Town"),
        position("corporate_deposit", 300, 20, counterparty="Mill"),
        position("government_bond", 70, 5),
    )
    shocks = [{"scenario": "S", "kind": "runoff", "value": 50, "counterparty": "Town"}]
    plan = plan_of(*book, shocks=shocks, providers=[{"provider": "Town", "type": "public"}])
    found = result(plan, "withdrawals")["scenarios"]["S"]
    assert found["types"] == {"business": approx([0, 0, 300, 300, 300]), "public": approx([50] * 5)}
    assert found["means"] == approx([0, 70, 70, 70, 70])
