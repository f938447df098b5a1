"""Typing, pasting, undo and settings."""

from datetime import date

import numpy as np
import pytest
from PySide6.QtCore import QItemSelectionModel, QLocale, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication

from ebbtide.plan.table import Table
from tests.helpers import plan_of, position

PLAN = plan_of(position("cash", 30, id="C"), position("mortgage", 10, 50, id="A"), position("equity", 40, id="B"))


def column(user, name):
    return user.editor.table.data[name].to_pylist()


@pytest.fixture
def editing(user):
    user.has(PLAN)
    user.edit("positions", 0, "balance")
    return user


def test_typing_moves_down_and_each_edit_is_undone_by_name(editing):
    editing.type("1,250.5\n(7)\n")
    assert column(editing, "balance") == [1250.5, -7, 40]
    assert editing.desk.document.edits.undoText() == "typing in positions"
    editing.press("Ctrl+Z", "Ctrl+Z")
    assert (editing.desk.plan, editing.window.isWindowModified()) == (PLAN, False)
    editing.press("Ctrl+Y")
    assert column(editing, "balance")[0] == 1250.5


def test_a_refused_cell_says_why_and_keeps_what_was_typed(editing):
    editing.type("12x\n")
    assert 'row 1, column balance: "12x" is not a number' in editing.message
    assert (QApplication.focusWidget().text(), editing.desk.plan) == ("12x", PLAN)
    editing.press("End", "Backspace", "Return")
    assert (column(editing, "balance")[0], editing.message) == (12, "")


def test_a_result_that_arrives_during_typing_does_not_undo_it(editing):
    editing.type("12")
    editing.desk.calculator.resume()
    editing.wait()
    editing.type("3\n")
    assert column(editing, "balance")[0] == 123


def test_saving_takes_the_cell_that_is_being_typed(editing, tmp_path):
    editing.type("77")
    editing.will_answer(tmp_path / "plan.ebb")
    editing.press("Ctrl+S")
    assert (column(editing, "balance")[0], editing.window.isWindowModified()) == (77, False)


def test_an_unclear_date_is_a_question_with_both_readings(editing):
    editing.edit("positions", 1, "maturity")
    editing.will_answer("2 Jan 2030")
    editing.type("01/02/2030\n")
    assert editing.asked == ['"01/02/2030" can be 1 Feb 2030 or 2 Jan 2030.']
    assert column(editing, "maturity")[1] == date(2030, 1, 2)


def test_a_choice_is_picked_from_its_list(editing):
    editing.edit("positions", 1, "repayment")
    editing.type("lin")
    editing.press("Down", "Return")
    assert column(editing, "repayment")[1] == "linear"


def test_a_block_pastes_as_one_edit_or_not_at_all(editing):
    editing.edit("positions", 2, "product")
    editing.paste("cash\t1\r\ncash\tx\r\n")
    assert (editing.desk.plan, "row 4, column balance" in editing.message) == (PLAN, True)
    editing.paste("cash\t1\r\ncash\t2\r\n")
    assert column(editing, "balance") == [30, 10, 1, 2]
    editing.press("Ctrl+Z")
    assert editing.desk.plan == PLAN


def test_one_value_fills_a_selection_and_delete_clears_it(editing):
    editing.edit("positions", 0, "rate")
    editing.press("Shift+Down")
    editing.paste("4.5%")
    assert column(editing, "rate") == [4.5, 4.5, None]
    editing.press("Del")
    assert editing.desk.plan == PLAN


def test_scattered_cells_are_not_cleared(editing):
    model = editing.editor.model()
    editing.editor.selectionModel().select(model.index(1, 3), QItemSelectionModel.SelectionFlag.Select)
    editing.press("Del")
    assert (editing.desk.plan, "scattered" in editing.message) == (PLAN, True)


def test_a_table_copied_with_headings_pastes_back_through_the_preview(editing):
    editing.press("Ctrl+A", "Ctrl+Shift+C", "Ctrl+-")
    assert not len(editing.editor.table)
    editing.press("Ctrl+V")
    editing.click("Import")
    assert editing.desk.plan == PLAN


def test_edits_in_a_sorted_and_filtered_view_reach_the_right_rows(editing, qtmodeltester):
    qtmodeltester.check(editing.editor.model())
    editing.editor.horizontalHeader().setSortIndicator(0, Qt.SortOrder.AscendingOrder)
    editing.click_cell(editing.editor, 0, 2)
    editing.paste("1\n2\n")
    assert column(editing, "balance") == [30, 1, 2]
    editing.press("Ctrl+F")
    editing.type("EQU")
    editing.until(lambda: editing.editor.rows.shown == 1)
    editing.click_cell(editing.editor, 0, 0)
    editing.press("Ctrl+-")
    assert column(editing, "id") == ["C", "A"]


def test_a_large_table_is_sorted_in_the_background(user):
    balances = np.arange(30_000.0)
    user.has(
        PLAN.with_table(Table.from_columns(PLAN["positions"].spec, {"product": ["cash"] * 30_000, "balance": balances}))
    )
    user.edit("positions")
    user.editor.horizontalHeader().setSortIndicator(2, Qt.SortOrder.DescendingOrder)
    user.wait()
    assert user.editor.model().index(0, 2).data() == "29,999.00"


def test_where_the_comma_is_the_decimal_mark_copies_use_it_and_unclear_typing_asks(editing):
    QLocale.setDefault(QLocale("de_DE"))
    try:
        editing.will_answer("1234")
        editing.type("1.234\n")
        editing.type("2,5\n")
        editing.press("Up", "Ctrl+C")
    finally:
        QLocale.setDefault(QLocale.c())
    assert (column(editing, "balance")[:2], QGuiApplication.clipboard().text()) == ([1234, 2.5], "2,5\n")


def test_a_refused_setting_keeps_the_dialog_and_its_text(editing):
    editing.click("Settings…")
    dialog = editing.dialog
    editing.fill(dialog.numbers["minimum_cash"], "25,000")
    editing.fill(dialog.buckets.lineEdit(), "30, 7")
    editing.click("Apply")
    assert "must rise" in dialog.refusal.text()
    editing.fill(dialog.buckets.lineEdit(), "30")
    editing.click("Apply")
    assert editing.desk.plan.settings == PLAN.with_settings(minimum_cash=25_000, buckets=[30]).settings


def test_a_spreadsheets_keys(editing):
    editing.press("Ctrl+Shift+Down", "Ctrl+C")
    assert QGuiApplication.clipboard().text() == "30\n10\n40\n"
    editing.edit("sources")
    editing.type("A\tbor\t60000000\nB\tsell\n")
    assert [list(row.values())[:3] for row in editing.editor.table.rows()] == [
        ["A", "borrow", 6e7],
        ["B", "sell", None],
    ]
    assert editing.editor.columnWidth(2) > editing.editor.fontMetrics().horizontalAdvance("60,000,000.00") + 16


def test_a_table_pasted_on_the_last_row_is_added(editing):
    editing.edit("positions", 3)
    editing.paste("product\tbalance\ncash\t5\n")
    editing.click("Import")
    assert column(editing, "balance") == [30, 10, 40, 5]


def test_selecting_everything_does_not_visit_every_cell(user):
    visited, model = set(), user.editor.model()
    user.has(plan_of(*[position("cash", 1)] * 5000))
    user.edit("positions")
    flags = model.flags
    model.flags = lambda index: visited.add(index.row()) or flags(index)
    user.press("Ctrl+A")
    user.window.grab()
    assert 0 < len(visited) < 100
