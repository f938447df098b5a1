"""The commands that read no plan: the credit multiplier, deposit pricing, and a copy of a rule set."""

import math
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from ebbtide.core.names import quoted
from ebbtide.core.problems import refusal
from ebbtide.files.disk import replacing
from ebbtide.measures.multiplier import Expansion
from ebbtide.measures.pricing import Account, Lever, Tier, solved_for
from ebbtide.plan.rules import shipped_text
from ebbtide.statements.calculators import EXPANSION_KEYS, multiplier_statement, pricing_statement
from ebbtide_desktop.cli import options as opt
from ebbtide_desktop.cli import printing

app = typer.Typer()


def _numbers(option: str, text: str, defaults: tuple[float, ...]) -> tuple[float, ...]:
    """Between colons. Those left off the end take their defaults."""
    try:
        given = tuple(map(float, text.split(":")))
    except ValueError:
        given = ()
    if not 0 < len(given) <= len(defaults) or not all(map(math.isfinite, given)):
        raise refusal(f"{option} takes up to {len(defaults)} numbers with colons between them, not {quoted(text)}.")
    return given + defaults[len(given) :]


@app.command()
def multiplier(
    deposit: Annotated[float, Argument(help="The new deposit.")],
    reserve_ratio: Annotated[float, Argument(help="The percent that each bank keeps.")],
    rounds: Annotated[int, Option(min=1, max=1000, help="How many rounds to show.")] = 10,
    as_json: opt.AsJson = False,
) -> None:
    """Show the credit multiplier, round by round."""
    expansion = Expansion(deposit, reserve_ratio)
    if not as_json:
        return printing.print_statement(multiplier_statement(expansion, rounds))
    each = [dict(zip(EXPANSION_KEYS, expansion.in_round(n + 1), strict=True)) for n in range(rounds)]
    totals = dict(zip(EXPANSION_KEYS, expansion.in_all, strict=True))
    return printing.print_json({"multiplier": expansion.multiplier, **totals, "rounds": each})


@app.command()
def pricing(
    balance: Annotated[list[str], Option(metavar="AMOUNT[:MONTHS]", help="A balance that the holder keeps.")],
    tier: Annotated[list[str] | None, Option(metavar="RATE[:MINIMUM[:TERM]]", help="A tier of interest.")] = None,
    on_excess: Annotated[bool, Option("--on-excess", help="Pay each tier only above its minimum.")] = False,
    term: Annotated[float, Option(help="The holder's term in months.")] = 0,
    items: Annotated[float, Option(help="Cheques and other items a month.")] = 0,
    item_fee: Annotated[float, Option(help="The fee for each item.")] = 0,
    item_cost: Annotated[float, Option(help="What each item costs the bank.")] = 0,
    monthly_fee: Annotated[float, Option(help="The account's fee.")] = 0,
    monthly_cost: Annotated[float, Option(help="What the account costs the bank.")] = 0,
    waived_from: Annotated[float, Option(help="The balance from which the monthly fee is waived.")] = math.inf,
    target: Annotated[float | None, Option(help="Solve for the fee, rate and minimum that give this return.")] = None,
    as_json: opt.AsJson = False,
) -> None:
    """Work out what a deposit account's terms give its holder."""
    tiers = [_numbers("--tier", each, (0, 0, 0)) for each in tier or ()]
    balances = [_numbers("--balance", each, (0, 12)) for each in balance]
    account = Account(
        tuple(Tier(minimum, months, rate) for rate, minimum, months in tiers),
        tuple((amount, months) for amount, months in balances),
        *(on_excess, term, items, item_fee, item_cost, monthly_fee, monthly_cost, waived_from),
    )
    if not as_json:
        return printing.print_statement(pricing_statement(account, target))
    values = {key: getattr(account, key) for key in ("average_balance", "interest", "costs", "fees")}
    solved = None if target is None else {lever.value: solved_for(account, lever, target) for lever in Lever}
    return printing.print_json(values | {"return": account.total_return, "for_target": solved})


@app.command()
def rules(
    name: Annotated[str, Argument(help="basel, us or apra.")],
    out: Annotated[Path, Argument(metavar="OUT.toml", help="The copy to make.")],
    force: opt.Force = False,
) -> None:
    """Copy a rule set, to change it. Use it with `ebbtide set PLAN.ebb rules=OUT.toml`."""
    text = shipped_text(name)
    opt.refuse_existing(out, force)
    with replacing(out) as file:
        file.write(text.encode())
