"""Suggestions for new product names. The names are invented, and their sides are model-labelled."""

import pytest

from ebbtide.plan.builtin import ASSETS, BUILT_IN, Group, likely_built_in

OWNED = [
    "Deposits with banks", "Interest-bearing deposits in other banks", "Savings Secured Loans", "FHLB Stock",
    "Cash Surrender Value BOLI", "Demand loans", "Certificates of deposit held", "Corporate debt",
    "Deposits placed", "Advances to customers", "Commercial paper", "Loan loss reserves", "Equity securities",
]  # fmt: skip
NOT_OWNED = [
    "Cash Management Sweep Accounts", "Cash Collateral Received", "Securities Sold Under Repo", "Loans from banks",
    "Unfunded Loan Commitments", "Mortgage Escrow Deposits", "Treasury Stock", "Consumer deposits", "Cash ISA",
    "Loans payable", "Policy reserves", "Securities sold short", "Covered bonds issued", "Due to central bank",
]  # fmt: skip


@pytest.mark.parametrize("name", OWNED + NOT_OWNED)
def test_a_name_whose_words_point_both_ways_is_never_put_on_the_wrong_side_or_taken_for_cash(name):
    group = BUILT_IN[like].group if (like := likely_built_in(name)) else None
    assert group is None or ((group in ASSETS) == (name in OWNED) and group is not Group.CASH)


@pytest.mark.parametrize(
    ("name", "like"),
    [
        ("Vault Cash", "cash"), ("Cash and due from banks", "cash"), ("Due from FRB", "central_bank_reserves"),
        ("UST Notes AFS", "government_bond"), ("FHLB Advances", "secured_advance"), ("Capital & Surplus", "equity"),
        ("Home equity lines", "mortgage"), ("Loans from banks", "interbank_borrowing"), ("morgage", "mortgage"),
        ("Short-term time deposits", "retail_term"), ("Fed funds sold", "interbank_loan"),
    ],
)  # fmt: skip
def test_a_plain_name_has_a_suggestion(name, like):
    assert likely_built_in(name) == like


@pytest.mark.parametrize(
    ("name", "like"), [("Business DDA", "small_business_deposit"), ("Corporate savings", "corporate_deposit")]
)
def test_a_businesss_account_is_not_suggested_as_retail(name, like):
    assert likely_built_in(name) == like
