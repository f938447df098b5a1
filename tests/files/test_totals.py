"""Total rows, section rows and second tables, in invented files."""

import random

import pytest

from tests.helpers import read, values

MORTGAGES = {"constants": {"product": "mortgage"}}


def warnings(text, table="positions", **options):
    return " ".join(each.cause for each in read(text, table, **options).problems if each.severity == "warning")


@pytest.mark.parametrize("label", ["Total", "Grand Total", "Total loans", ""])
def test_a_total_is_no_record_when_the_user_supplies_the_product(label):
    assert values(f"Loan ID,Balance\n1,100\n2,200\n{label},300\n", "balance", **MORTGAGES) == [100, 200]


def test_a_total_that_disagrees_is_no_record_when_the_user_supplies_a_column():
    text, options = "Source,Limit\nA,100\nB,200\nTotal,350\n", {"constants": {"kind": "borrow"}}
    assert values(text, "limit", "sources", **options) == [100, 200]
    assert "does not agree" in warnings(text, "sources", **options)


@pytest.mark.parametrize(
    "total", ["Subtotal,cash,300,", ",cash,300,Total", "Zwischensumme,cash,300,", "N Ergebnis,,300,", ",,300,"]
)
def test_a_row_that_is_labelled_or_bare_and_sums_the_rows_above_is_a_total(total):
    text = f"id,product,balance,counterparty\n1,cash,100,A\n2,cash,200,B\n{total}\n3,cash,5,C\n"
    assert (values(text, "balance"), warnings(text)) == ([100, 200, 5], "")


def test_subtotals_with_no_label_are_left_out_with_a_warning_only_if_all_add_up():
    text = "id,product,balance\n1,cash,100\n2,cash,200\n,cash,300\n3,repo,5\n4,repo,6\n,repo,{}\n"
    assert values(text.format(11), "balance") == [100, 200, 5, 6]
    assert "left out as a total" in warnings(text.format(11))
    assert values(text.format(12), "balance") == [100, 200, 300, 5, 6, 12]


@pytest.mark.parametrize(("name", "balance"), [("Total Energies", 300), ("Total", 250), ("Total", 200)])
def test_a_complete_record_that_may_be_a_total_is_kept_with_a_warning(name, balance):
    text = f"counterparty,product,balance\nA,repo,100\nB,repo,200\n{name},repo,{balance}\n"
    assert values(text, "balance") == [100, 200, balance]
    assert "looks like a total" in warnings(text)


def test_a_total_is_not_blamed_for_rows_that_were_refused():
    assert not warnings("product,balance,repayment\ncash,100,\nmortgage,200,odd\nTotal,300,\n")
    assert not warnings("product,balance\ncash,100\nmortgage,2oo\nTotal,300\n")
    assert "does not agree" in warnings("product,balance,repayment\ncash,100,\nmortgage,200,odd\nTotal,350,\n")


@pytest.mark.parametrize("seed", range(30))
def test_groups_with_subtotals_read_as_their_records(seed):
    chance = random.Random(seed)
    label, product = chance.choice(["Total", "Subtotal", "Summe"]), chance.choice(["", "mortgage"])
    groups = [[chance.randint(1, 10**6) / 100 for _ in range(chance.randint(1 + (at == 0), 6))] for at in range(4)]
    lines = ["id,product,balance"]
    for group in groups:
        lines += [*(f"L{amount},mortgage,{amount:.2f}" for amount in group), f"{label},{product},{sum(group):.2f}"]
    amounts = [amount for group in groups for amount in group]
    lines.append(f"Grand total,{product},{sum(amounts):.2f}")
    assert (values("\n".join(lines), "balance"), warnings("\n".join(lines))) == (amounts, "")


def test_section_titles_are_left_out_but_a_product_with_no_balance_is_not():
    assert values("Product,Balance\nASSETS,\ncash,10\nLiabilities:,\nrepo,8\n", "balance") == [10, 8]
    assert read("Product,Balance\ncash,10\nEasy Saver,\n").errors[0].row == 3
    assert read("Product,Balance\nCurrency: JPY,\ncash,10\n").errors[0].row == 2


@pytest.mark.parametrize(
    "text",
    [
        "Product,Balance\nrepo,500\n\nProduct,Balance,Rate\nmortgage,100,4\n",
        "Product,Balance,Rate\nrepo,500,3\n\nProduct,Rate,Balance\nmortgage,4,100\n",
    ],
)
def test_a_second_table_with_other_headings_is_refused_even_when_skipping(text):
    (error,) = read(text, skip_bad_rows=True).errors
    assert (error.row, "second table" in error.cause) == (4, True)


def test_records_above_the_headings_are_a_warning_but_a_titles_figures_are_not():
    assert "above the headings" in warnings("Konto,Saldo\nrepo,500\n\nProduct,Balance\nmortgage,100\n")
    assert not warnings("Bank number,1234\nRows,1\n\nProduct,Balance\nmortgage,100\n")


def test_a_guarantee_needs_no_balance_beside_its_undrawn_amount():
    assert values("product,balance,undrawn\ncash,10,\nguarantee,,100\n", "balance") == [10, 0]
    assert read("product,balance,undrawn\nbusiness_loan,,100\n").errors


def test_an_unquoted_thousand_that_slips_into_an_empty_last_column_is_a_warning():
    assert "1,250 is read as two cells" in warnings(
        "Product,Balance,Accrued,Notes\ncash,10,,\nrepo,1,250,4\nrepo,9,4,\n"
    )
