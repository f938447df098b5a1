"""A large book takes other paths than a small one: more blocks, long runs, threads and the fast reader."""

import gc
import weakref

import pytest
from pytest import approx

from ebbtide import Analysis, InputError, import_table
from tests.helpers import plan_of, random_positions

_COPIES = 1000
_HEADINGS = "id,product,balance,maturity,counterparty\n"
_ROWS = "".join(f"P{at},retail_term,{at}.25,2027-03-{at % 28 + 1:02},Née {at}\n" for at in range(60_000))


def test_a_thousand_copies_of_a_book_give_a_thousand_times_its_figures():
    rows = [row | {"notice": 35 if at % 5 == 0 else None} for at, row in enumerate(random_positions(3, 80))]
    small = plan_of(*rows)
    large = small.with_table(small["positions"].take(list(range(len(rows))) * _COPIES))
    one, many = (Analysis(plan).results("ladder", "lcr", "nsfr") for plan in (small, large))
    for view in ("plan", "contractual"):
        assert many["ladder"][view]["gap"] == approx([each * _COPIES for each in one["ladder"][view]["gap"]])
    assert (many["lcr"]["ratio"], many["nsfr"]["ratio"]) == approx((one["lcr"]["ratio"], one["nsfr"]["ratio"]))


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode(),
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace(",", " ; ").rstrip().encode(),
        lambda text: text.replace(",Née 59999", ', "Née 59999"').encode(),
        lambda text: text.encode("cp1252"),
        lambda text: text.encode("utf-16"),
        lambda text: f"sep=,\n{text}".encode(),
        lambda text: text.encode() + b"\x1a",
        lambda text: (text + f"Total,,{sum(range(60_000)) + 15_000},,\n").encode(),
        lambda text: (text + f"Sum,retail_term,{sum(range(60_000)) + 15_000},,\n").encode(),
    ],
    ids=[
        "plain",
        "windows",
        "padded",
        "late quote",
        "cp1252",
        "utf-16",
        "declared",
        "dos",
        "total",
        "total with a product",
    ],
)
def test_a_large_file_reads_the_same_however_it_is_saved(tmp_path, saved):
    (path := tmp_path / "book.csv").write_bytes(saved(_HEADINGS + _ROWS))
    table = import_table(plan_of(), "positions", path)["positions"]
    assert (len(table), table.numbers("balance").sum()) == (60_000, sum(range(60_000)) + 15_000)
    assert [str(table.value(59_999, name)) for name in ("maturity", "counterparty")] == ["2027-03-24", "Née 59999"]


def test_a_fault_deep_in_a_large_file_is_placed(tmp_path):
    (path := tmp_path / "book.csv").write_text(_HEADINGS + _ROWS.replace(",51234.25,", ",5l234.25,"), "utf-8")
    with pytest.raises(InputError, match=r"row 51,?236.*not a number"):
        import_table(plan_of(), "positions", path)


def test_edits_do_not_each_keep_a_book():
    plan = plan_of(*random_positions(1), shocks=[{"scenario": "Run", "kind": "runoff", "value": 10}], horizon_days=30)
    analysis, books = Analysis(plan), []
    for balance in range(20):
        analysis = analysis.with_plan(plan.with_table(plan["positions"].with_cells([0], {"balance": [balance]})))
        analysis.results("scenarios")
        books.append(weakref.ref(analysis._workings.book))
    gc.collect()
    assert sum(book() is not None for book in books) <= 4
