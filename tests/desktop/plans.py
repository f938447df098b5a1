from tests.helpers import monthly_history, plan_of, position

MARKUP = "<b>A&B</b>"
LEVELS = [100 + month + 3 * (month % 12 == 11) + month * 7 % 3 / 10 for month in range(60)]
TIED = plan_of(
    position("cash", 50),
    position(MARKUP, 1000, entity=MARKUP),
    position("government_bond", 950, 400),
    products=[{"product": MARKUP, "like": "retail_savings", "series": MARKUP}],
    history=monthly_history(MARKUP, [*LEVELS[:30], 300, *LEVELS[31:]]),
    sources=[{"source": MARKUP, "kind": "sell", "asset": "government_bond"}],
    shocks=[{"scenario": MARKUP, "kind": "runoff", "value": 30}],
    name=MARKUP,
)
