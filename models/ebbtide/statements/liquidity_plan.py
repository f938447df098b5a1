"""The written parts of the liquidity plan, each set against today's figures."""

import math
from dataclasses import replace

from ebbtide.contingency.source_tests import Proof, proofs_of
from ebbtide.core.formats import Money, number_text
from ebbtide.core.names import counted, listed, name_key
from ebbtide.funding.restraints import market_row, owed_by
from ebbtide.plan.scope import Scope
from ebbtide.statements.figures import Figure, Row, Statement, Style, dated, total_of, words
from ebbtide.statements.tables import table_statement
from ebbtide.stress.shocks import shock_in
from ebbtide.workings import Workings


def team_statement(w: Workings) -> Statement:
    rows, lines = w.table("team").rows(), []
    for at, row in enumerate(rows):
        people = [
            ", ".join(filter(None, map(row.get, own))) for own in (("name", "contact"), ("deputy", "deputy_contact"))
        ]
        powers = listed(["Declare a stage"] * bool(row["may_declare"]) + ["Raise cash"] * bool(row["may_raise"]))
        alerts = {place: "The plan names nobody" for place, text in enumerate(people) if not text}
        cells = [*(words(text or "Nobody") for text in people), words(powers.capitalize()), words(row["duties"])]
        lines.append(Row(row["role"], cells, alerts=alerts, place=("team", at)))
    gaps = [line.label for line in lines if line.alerts]
    headline = (
        f"No holder or no deputy: {listed(gaps, 4)}." if gaps else f"All {len(rows)} roles have a holder and a deputy."
    )
    return Statement(
        "Crisis team",
        ["Holder", "Deputy", "May", "Duties"],
        lines,
        Money(),
        headline,
        "",
        bool(gaps),
        text_columns=range(4),
    )


def messages_statement(w: Workings) -> Statement:
    return table_statement(w.table("messages"), ("audience", "stage", "owner", "channel", "statement"))


def borrowing_statement(w: Workings) -> Statement:
    whole, rows = w.within(Scope()), []
    for at, row in enumerate(w.table("borrowing_limits").rows()):
        limit, owed = (
            Figure("Limit", row["limit"]),
            Figure("Borrowed", owed_by(whole.book, row["entity"]), "In the positions."),
        )
        room = total_of("Room", [limit, owed.negated("Less borrowed")])
        alerts = {2: "Over its limit"} if room.value < 0 else {}
        rows.append(
            Row(row["entity"] or "The whole plan", [limit, owed, room], alerts=alerts, place=("borrowing_limits", at))
        )
    over = [row.label for row in rows if row.alerts]
    headline = f"Over the limit: {listed(over)}." if over else "Every entity is within its borrowing limit."
    note = "No funding run borrows more than the room. It does not grow as today's borrowing is repaid."
    return Statement("Borrowing limits", ["Limit", "Borrowed", "Room"], rows, whole.money, headline, note, bool(over))


def premiums_statement(w: Workings) -> Statement:
    markets, rows, closed = w.table("markets"), [], []
    for at, row in enumerate(markets.rows()):
        own = [source for source in w.funding.sources if market_row(markets, source) == at]
        dear = [
            s.name for s in own if s.is_too_dear() or (s.sells and any(a.haircut > row["premium"] for a in s.accepts))
        ]
        closed += dear
        base = "Own rate" if row["base_rate"] is None else f"{row['base_rate']:g}%"
        cells = [Figure("Premium", row["premium"], text=number_text(row["premium"])), words(base)]
        cells += [words(listed((source.name for source in own), 8)), words(listed(dear))]
        rows.append(Row(row["market"], cells, alerts={3: "Not used"} if dear else {}, place=("markets", at)))
    headline = f"Too dear to use today: {listed(closed)}." if closed else "No source is over its highest premium today."
    note = "A scenario's spread can take a source over it. For a sale, the premium is the haircut."
    columns = ["Highest premium,\npoints", "Over", "Sources", "Too dear today"]
    return Statement("Highest premiums", columns, rows, Money(), headline, note, bool(closed), text_columns=(2, 3))


def disposal_statement(w: Workings) -> Statement:
    rows, pools, sold = [], w.funding.pools, w.funding.sold_pools
    for at, row in sorted(enumerate(w.table("disposal").rows()), key=lambda each: each[1]["order"]):
        own = [place for place, pool in enumerate(pools) if pool.product.answers_to(row["asset"])]
        free = total_of("Free market value", [Figure(pools[place].label, float(pools[place].free[0])) for place in own])
        sellers = [s.name for s in w.funding.sources if s.sells and any(set(a.pools) & set(own) for a in s.accepts)]
        product = w.catalog.find(row["asset"])
        cells = [free, words(listed(sellers) or "No source sells it"), words(row["reason"])]
        alerts = {} if set(own) & set(sold) else {1: "Add a source that sells it"}
        rows.append(
            Row(f"{row['order']:g}. {product.label if product else ''}", cells, alerts=alerts, place=("disposal", at))
        )
    free_value = math.fsum(cell.value for row in rows if (cell := row.cells[0]))
    headline = f"{w.money.short(free_value)} of these assets is free to sell, in this order."
    note = "The policy run follows the order. The cheapest run is free to choose."
    return Statement(
        "Disposal order", ["Free market value", "Sold by", "Why"], rows, w.money, headline, note, text_columns=(1, 2)
    )


def proofs(w: Workings) -> list[Proof]:
    return proofs_of(w.table("sources"), w.table("source_tests"), w.settings.as_of)


def tests_statement(w: Workings) -> Statement:
    rows = []
    for each in proofs(w):
        test, faults = each.latest or {}, "; ".join(each.faults)
        amount = Figure("Amount", test["amount"]) if test.get("amount") else None
        days = [
            None if n is None else Figure("Business days", n, text=f"{n:g}")
            for n in (each.lead_days, test.get("days_to_cash"))
        ]
        cells = [dated(each.passed), dated(each.due), *days, amount, words(faults or "In order")]
        rows.append(
            Row(each.source["source"], cells, alerts={5: faults} if faults else {}, place=("sources", each.row))
        )
    faulty = sum(bool(row.alerts) for row in rows)
    headline = (
        f"{faulty} of {counted(len(rows), 'source')} {'is' if faulty == 1 else 'are'} not proved to work as the "
        "plan assumes."
    )
    columns = ["Last passed", "Next due", "Lead days\nassumed", "Days that\nit took", "Amount\ntested", "Finding"]
    headline = headline if faulty else "Every source has passed a test in time."
    return Statement("Sources and their tests", columns, rows, w.money, headline, "", bool(faulty), text_columns=[5])


def register_statement(w: Workings) -> Statement:
    table = w.table("source_tests")
    order = table.dates("date").argsort(kind="stable")[::-1].tolist()
    listing = table_statement(table, ("source", "date", "amount", "days_to_cash", "outcome", "note"), order=order)
    return replace(listing, money=w.money, note="A test with no outcome counts as passed.")


def reviews_statement(w: Workings) -> Statement:
    table = w.table("reviews")
    return table_statement(table, ("date", "kind", "by", "note"), order=table.dates("date").argsort()[::-1].tolist())


def follow_ups_statement(w: Workings) -> Statement:
    rows = []
    for at, row in sorted(enumerate(w.table("follow_ups").rows()), key=lambda each: bool(each[1]["done"])):
        is_late = not row["done"] and row["due"] and row["due"] < w.settings.as_of
        state = "Done" if row["done"] else "Overdue" if is_late else "Open"
        cells = [words(row["finding"]), words(row["owner"]), dated(row["due"]), dated(row["done"]), words(row["drill"])]
        rows.append(Row(state, cells, alerts={2: "Overdue"} if is_late else {}, place=("follow_ups", at)))
    late, still = sum(bool(row.alerts) for row in rows), sum(row.label != "Done" for row in rows)
    headline = f"{still} of {counted(len(rows), 'follow-up')} still open" + f", {late} overdue" * bool(late) + "."
    return Statement(
        "Follow-ups",
        ["Finding", "Owner", "Due", "Done", "Drill"],
        rows,
        Money(),
        headline,
        "",
        bool(late),
        text_columns=range(5),
    )


def scripts_statement(w: Workings) -> Statement:
    table, rows = w.table("scripts"), []
    for name in table.names("script").names:
        rows.append(Row(name, style=Style.HEADING))
        own = [(at, row) for at, row in enumerate(table.rows()) if name_key(row["script"]) == name_key(name)]
        for at, row in sorted(own, key=lambda each: each[1]["day"]):
            effects = (
                [shock_in(row | {"first_day": None}, at).label] if row["kind"] and row["value"] is not None else []
            )
            effects += [f"{row['away']} is away"] if row["away"] else []
            cells = list(map(words, (row["news"], "; ".join(effects), (row["stage"] or "").capitalize())))
            rows.append(Row(f"Day {row['day']:g}", cells, place=("scripts", at)))
    headline = "For the facilitator: these give the story away."
    return Statement("Drill scripts", ["News", "Effect", "Stage due"], rows, Money(), headline, text_columns=range(3))
