"""Importing, saving and recovering in the window."""

from datetime import date

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from ebbtide import open_plan, save_plan
from ebbtide.files.keeping import backup_of
from ebbtide.files.recovery import RecoveryCopy, work_left_behind
from tests.helpers import plan_of, position

PLAN, OTHER = plan_of(position("cash", 1), name="Mine"), plan_of(position("cash", 2), name="Theirs")


def drop(user, path, text=None):
    if text is not None:
        path.write_text(text, "utf-8")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    for kind in (QDragEnterEvent, QDropEvent):
        event = kind(
            QPointF(9, 9), Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        )
        QApplication.sendEvent(user.window, event)
    user.wait()


@pytest.fixture
def edited(user, tmp_path):
    """The path of an open file, whose plan has an unsaved edit."""
    save_plan(PLAN, path := tmp_path / "plan.ebb")
    drop(user, path)
    user.edit("positions", 0, "balance")
    user.type("5\n")
    return path


def test_a_hard_file_is_mapped_once_and_tomorrows_takes_one_click(user, tmp_path):
    user.has(plan_of())
    tape = "Ref X,Saldo X,Maturity,Rate\nA,{},01/02/2030,0.045\n"
    user.will_answer(tmp_path / "monday.csv")
    (tmp_path / "monday.csv").write_text(tape.format(100))
    user.click("Import positions…")
    dialog = user.dialog
    assert not dialog.ok.isEnabled()
    assert "--" not in dialog.problems.item(0).text()
    user.pick(dialog.choices.headings["balance"], "Saldo X")
    dialog.choices.headings["product"].setCurrentIndex(dialog.choices.headings["product"].count() - 2)
    user.pick(dialog.choices.headings["product"], "One value for every row…")
    user.fill(dialog.choices.values["product"], "mortgage")
    user.wait()
    user.click("1 Feb 2030")
    user.click("fractions")
    user.click("Import")

    drop(user, tmp_path / "tuesday.csv", tape.format(150))
    assert user.dialog.shown.totals.headline.startswith("Moved by more than a tenth: Balance")
    user.click("Import")
    (row,) = user.desk.plan["positions"].rows()
    assert [row[name] for name in ("product", "balance", "maturity", "rate")] == [
        "mortgage",
        150,
        date(2030, 2, 1),
        4.5,
    ]
    user.press("Ctrl+Z")
    assert user.desk.plan["positions"].value(0, "balance") == 100


def test_bad_rows_are_skipped_only_by_choice(user, tmp_path):
    user.has(plan_of())
    drop(user, tmp_path / "positions.csv", "product,balance\ncash,1\ncash,x\n")
    assert not user.dialog.ok.isEnabled()
    user.click("Skip the 1 row that cannot be read")
    user.click("Import")
    assert (len(user.desk.plan["positions"]), "The row is skipped" in user.message) == (1, True)


def test_a_product_name_with_no_suggestion_must_be_matched(user, tmp_path):
    user.has(plan_of())
    drop(user, tmp_path / "positions.csv", "product,balance\nZX-41,1\n")
    assert not user.dialog.ok.isEnabled()
    user.pick(user.dialog.products.pickers["ZX-41"], "Cash (asset)")
    user.click("Import")
    assert user.desk.plan["products"].value(0, "like") == "cash"


def test_closing_asks_first(user, edited):
    user.will_answer("Cancel")
    assert not user.window.close()
    user.will_answer("Save")
    assert user.window.close()
    assert (open_plan(edited)["positions"].value(0, "balance"), work_left_behind()) == (5, [])


def test_a_file_that_changed_on_disk_is_not_saved_over_silently(user, edited, tmp_path):
    save_plan(OTHER, tmp_path / "other.ebb")
    edited.write_bytes((tmp_path / "other.ebb").read_bytes())
    user.will_answer("Cancel")
    user.press("Ctrl+S")
    assert (open_plan(edited), user.window.isWindowModified()) == (OTHER, True)
    user.will_answer("Save over it")
    user.press("Ctrl+S")
    assert (open_plan(edited), open_plan(backup_of(edited))) == (user.desk.plan, OTHER)


def test_a_failed_save_says_why_and_leaves_the_work_unsaved(user, edited, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", fail)
    user.press("Ctrl+S")
    assert ("the disk is full" in user.message, user.window.isWindowModified(), open_plan(edited)) == (True, True, PLAN)


def test_a_damaged_file_offers_its_backup(user, tmp_path):
    for plan in (PLAN, OTHER):
        save_plan(plan, path := tmp_path / "plan.ebb")
    path.write_bytes(b"damaged")
    user.will_answer("Open the backup")
    drop(user, path)
    assert (user.desk.plan, user.window.isWindowModified()) == (PLAN, True)


def test_unsaved_work_has_a_recovery_copy_until_it_is_saved(user, edited, own_home):
    def copies():
        return list((own_home / "recovery").glob("*.ebb"))

    user.until(copies)
    assert open_plan(copies()[0]) == user.desk.plan
    user.press("Ctrl+S")
    assert not copies()


def test_work_left_by_a_crash_is_offered_at_the_start(user, tmp_path):
    (crashed := RecoveryCopy()).write(OTHER, None)
    crashed.release()
    user.window.start.refresh()
    user.wait()
    user.click("Recover")
    assert (user.desk.plan, user.window.isWindowModified(), crashed.path.exists()) == (OTHER, True, True)
    user.will_answer(tmp_path / "kept.ebb")
    user.press("Ctrl+S")
    assert (open_plan(tmp_path / "kept.ebb"), crashed.path.exists()) == (OTHER, False)


def test_opening_a_file_offers_the_work_that_a_crash_left_on_it(user, tmp_path):
    save_plan(PLAN, path := tmp_path / "plan.ebb")
    (crashed := RecoveryCopy()).write(OTHER, path.resolve())
    crashed.release()
    user.will_answer("Recover it")
    drop(user, path)
    assert (user.desk.plan, open_plan(path)) == (OTHER, PLAN)


def test_the_preview_says_what_an_import_removes_and_can_change_its_table(user, tmp_path):
    user.has(plan_of(position("mortgage", 1, 99, pledged=1)))
    drop(user, tmp_path / "positions.csv", "product,balance\nmortgage,1\n")
    assert user.dialog.shown.totals.headline == 'This removes from the plan: "Pledged" and "Rows with a maturity".'
    user.pick(user.dialog.table, "Cash flows")
    assert not user.dialog.ok.isEnabled()
