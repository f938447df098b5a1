"""The credit multiplier and deposit pricing, as figures. Neither reads the plan."""

import math

from ebbtide.core.formats import Money, number_text
from ebbtide.measures.multiplier import Expansion
from ebbtide.measures.pricing import Account, Lever, solved_for
from ebbtide.statements.figures import Figure, Row, Statement, Style, percent_figure, percent_text, total_of

EXPANSION_KEYS = ("deposits", "loans", "reserves")
_LEVERS = {
    Lever.FEE: ("Fee for each item", 4, "A negative fee is a payment to the holder."),
    Lever.RATE: ("Rate of the first tier", 3, "In percent. The other tiers move with it."),
    Lever.MINIMUM: ("Highest minimum balance", 2, "Of the first tier. It gives the target or more."),
}


def multiplier_statement(expansion: Expansion, rounds: int) -> Statement:
    def row(label: str, amounts: tuple[float, ...], style: Style = Style.LINE) -> Row:
        return Row(
            label, [Figure(key.capitalize(), each) for key, each in zip(EXPANSION_KEYS, amounts, strict=True)], style
        )

    shown = [expansion.in_round(number) for number in range(1, rounds + 1)]
    later = tuple(whole - math.fsum(each[at] for each in shown) for at, whole in enumerate(expansion.in_all))
    rows = [
        row("In all", expansion.in_all, Style.RESULT),
        *(row(f"Round {n}", each) for n, each in enumerate(shown, 1)),
    ]
    deposits, loans, _ = map(number_text, expansion.in_all)
    headline = f"The multiplier is {expansion.multiplier:.4g}: in all, {deposits} of deposits and {loans} of loans."
    note = "Each bank lends all that it need not keep, and every loan comes back as a deposit."
    columns = [key.capitalize() for key in EXPANSION_KEYS]
    return Statement("Credit multiplier", columns, [*rows, row("All later rounds", later)], Money(), headline, note)


def pricing_statement(account: Account, target: float | None) -> Statement:
    periods = [
        Figure(f"{number_text(balance)} for {months:g} months", account.interest_a_year(balance) * months / 12)
        for balance, months in account.balances
    ]
    explicit = total_of("Explicit: interest", periods)
    implicit = total_of(
        "Implicit: costs less fees", [Figure("Costs", account.costs), Figure("Less fees", -account.fees)]
    )
    method = f"A year, of the average balance of {number_text(account.average_balance)}."
    rows = [
        Row(each.label, [each, percent_figure(each.label, account.percent(each.value), method, decimals=2)], style)
        for each, style in (
            (total_of("The holder's return", [explicit, implicit]), Style.RESULT),
            (explicit, Style.LINE),
            (implicit, Style.LINE),
        )
    ]
    if target is not None:
        rows.append(Row(f"For a return of {target:g}%, change one of", style=Style.HEADING))
        for lever, (label, decimals, about) in _LEVERS.items():
            value = solved_for(account, lever, target)
            text = "none gives it" if math.isnan(value) else number_text(value, decimals)
            rows.append(Row(label, [Figure(label, value, about, text=text), None]))
    average = number_text(account.average_balance)
    headline = f"The holder earns {percent_text(account.total_return, 2)} a year on an average balance of {average}."
    note = "It is also what the deposit costs the bank. Interest is simple."
    return Statement("Deposit pricing", [f"Over {account.months:g} months", "A year"], rows, Money(), headline, note)
