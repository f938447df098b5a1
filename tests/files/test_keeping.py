"""Work is never lost: killed saves, full disks, locks, backups, recovery and old formats."""

import errno
import os
import subprocess
import sys
from datetime import date
from pathlib import Path

import pytest

from ebbtide import Analysis, InputError, export_plan, open_plan, save_plan
from ebbtide.daily.closes import bridge_between, closes
from ebbtide.files import migrations, project
from ebbtide.files.keeping import ConflictError, ProjectFile, UnreadableError, backup_of
from ebbtide.files.recovery import RecoveryCopy, work_left_behind
from ebbtide.workings import Workings
from tests.files.test_mutations import repacked
from tests.helpers import plan_of, position

FIRST, SECOND, THIRD = (plan_of(position("cash", 1), name=name) for name in ("First", "Second", "Third"))
FORMATS = Path(__file__).parent / "formats"

# Saves for real, and halts before its nth step on the disk until it is killed.
SAVER = """
import sys
from ebbtide import open_plan, save_plan
path, steps = sys.argv[1], int(sys.argv[2])
plan = open_plan(path).with_settings(name="Third")
def watch(frame, event, called):
    global steps
    if event == "c_call" and called.__name__ in ("write", "flush", "fsync", "replace"):
        if frame.f_code.co_filename.endswith(("keeping.py", "disk.py", "pathlib.py", "_local.py", "__init__.py")):
            if not isinstance(getattr(called, "__self__", None), (str, bytes)) and (steps := steps - 1) < 0:
                print("halted", flush=True)
                sys.stdin.read()
sys.setprofile(watch)
save_plan(plan, path)
"""


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "plan.ebb"
    save_plan(FIRST, path)
    save_plan(SECOND, path)
    return path


def child(code, *arguments):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def test_a_save_keeps_the_one_before_and_leaves_nothing_else(saved):
    assert (open_plan(saved), open_plan(backup_of(saved))) == (SECOND, FIRST)
    assert sorted(path.name for path in saved.parent.iterdir()) == ["plan.ebb", "plan.ebb.bak"]


def test_a_save_killed_at_any_step_leaves_a_whole_file_and_a_whole_backup(saved):
    outcomes = []
    for steps in range(40):
        save_plan(FIRST, saved)  # which also shows that the killed process's lock shuts nobody out
        save_plan(SECOND, saved)
        with child(SAVER, saved, steps) as process:
            has_halted = process.stdout.readline() == "halted\n"
            process.kill()
        outcomes.append((open_plan(saved).settings.name, open_plan(backup_of(saved)).settings.name))
        if not has_halted:
            break
    assert len(outcomes) >= 8
    assert list(dict.fromkeys(outcomes)) == [("Second", "First"), ("Second", "Second"), ("Third", "Second")]


@pytest.mark.parametrize(
    ("step", "code", "said"),
    [("fsync", errno.ENOSPC, "the disk is full"), ("replace", errno.EACCES, "permission is denied")],
)
def test_a_save_that_fails_changes_nothing(saved, monkeypatch, step, code, said):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    before = {path: path.read_bytes() for path in saved.parent.iterdir()}
    monkeypatch.setattr(os, step, fail)
    with pytest.raises(InputError, match=said):
        save_plan(THIRD, saved)
    assert {path: path.read_bytes() for path in saved.parent.iterdir()} == before


@pytest.mark.skipif(os.name == "nt", reason="Windows has no limit on file size to stand in for a full disk")
def test_a_disk_that_fills_half_way_through_the_write(saved):
    code = """
import resource, signal, sys
from ebbtide import InputError, open_plan, save_plan
plan = open_plan("sample:textbook-gap")
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))
try:
    save_plan(plan, sys.argv[1])
except InputError as error:
    print(error)
"""
    with child(code, saved) as process:
        assert "Nothing on disk has changed" in process.stdout.read()
    assert (open_plan(saved), open_plan(backup_of(saved))) == (SECOND, FIRST)


@pytest.mark.skipif(os.name == "nt" or os.geteuid() == 0, reason="permissions do not bind this user")
def test_a_read_only_folder(saved):
    saved.parent.chmod(0o500)
    try:
        with pytest.raises(InputError, match="permission is denied"):
            save_plan(THIRD, saved)
        assert open_plan(saved) == SECOND
    finally:
        saved.parent.chmod(0o700)


def test_a_file_that_changed_on_disk_is_saved_over_only_on_request(saved):
    with ProjectFile(saved) as mine:
        mine.load()
        save_plan(FIRST, saved)
        with pytest.raises(ConflictError, match="changed on disk"):
            mine.save(THIRD)
        mine.save(THIRD, overwrite=True)
    assert (open_plan(saved), open_plan(backup_of(saved))) == (THIRD, FIRST)


def test_a_file_open_in_another_process_is_not_saved_over_until_that_dies(saved):
    code = "import sys, pathlib\nfrom ebbtide.files.keeping import ProjectFile\n"
    code += "held = ProjectFile(pathlib.Path(sys.argv[1]))\nprint(held.claim(), flush=True)\nsys.stdin.read()"
    with child(code, saved) as process:
        assert process.stdout.readline() == "True\n"
        with pytest.raises(ConflictError, match="open in another Ebbtide"):
            save_plan(THIRD, saved)
        process.kill()
    save_plan(THIRD, saved)
    assert open_plan(saved) == THIRD


def test_a_damaged_file_offers_its_backup_and_never_replaces_it(saved):
    saved.write_bytes(saved.read_bytes()[:-200])
    with pytest.raises(UnreadableError, match=r"damaged.*plan\.ebb\.bak"):
        open_plan(saved)
    save_plan(THIRD, saved)
    assert open_plan(backup_of(saved)) == FIRST


def test_a_newer_format_is_refused():
    with pytest.raises(InputError, match="saved by a newer Ebbtide"):
        project.plan_in(repacked(lambda manifest, _: manifest.update(format=99)), "plan.ebb")


def test_a_table_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(project, "_LARGEST_TABLE", 100)
    with pytest.raises(InputError, match="too large to open"):
        project.plan_in(project.project_bytes(FIRST), "plan.ebb")


def test_opening_unpacks_nothing(tmp_path, monkeypatch):
    (inner := tmp_path / "inner").mkdir()
    monkeypatch.chdir(inner)
    (inner / "plan.ebb").write_bytes(repacked(lambda _, members: members.update({"../outside.txt": b"x"})))
    assert open_plan("plan.ebb") == open_plan("sample:textbook-gap")
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["inner", "plan.ebb"]


@pytest.mark.parametrize("number", range(1, migrations.current_format() + 1))
def test_a_stored_file_of_each_format_opens_whole(number):
    """Each was made from the plan folder beside it, which fills every column that its format has."""
    plan = open_plan(FORMATS / f"format-{number}.ebb")
    assert plan == open_plan(FORMATS / f"format-{number}")
    assert (plan.settings.as_of, plan["positions"].value(1, "balance")) == (date(2026, 12, 31), 245000.75)


def test_an_old_file_passes_through_each_later_step_in_order(monkeypatch):
    def renaming(suffix):
        return lambda old: migrations.Stored(old.settings | {"name": old.settings["name"] + suffix}, old.tables)

    first = project.project_bytes(FIRST)
    monkeypatch.setattr(migrations, "STEPS", [renaming(" 2")])
    second = project.project_bytes(SECOND)
    monkeypatch.setattr(migrations, "STEPS", [renaming(" 2"), renaming(" 3")])
    assert [project.plan_in(each, "").settings.name for each in (first, second)] == ["First 2 3", "Second 3"]


def test_a_recovery_copy_is_offered_only_once_its_window_is_gone(own_home, saved):
    copy = RecoveryCopy()
    copy.write(THIRD, saved)
    assert work_left_behind() == []
    copy.release()
    (work,) = work_left_behind()
    assert (work.name, work.original, work.copy.load()) == ("Third", str(saved), THIRD)
    work.copy.discard()
    assert list((own_home / "recovery").iterdir()) == []


def test_an_export_replaces_an_earlier_export_but_not_a_folder_written_by_hand(tmp_path):
    export_plan(open_plan("sample:textbook-gap"), tmp_path)
    export_plan(FIRST, tmp_path)
    assert open_plan(tmp_path) == FIRST
    (tmp_path / "settings.toml").write_text("as_of = 2026-01-01")
    with pytest.raises(InputError, match="did not export"):
        export_plan(SECOND, tmp_path)


@pytest.mark.parametrize("number", range(1, migrations.current_format() + 1))
def test_the_stored_closes_and_drills_of_each_format_still_read(number):
    """Their packed cells are formats of their own."""
    w = Workings(open_plan(FORMATS / f"format-{number}.ebb"))
    first, last = closes(w)
    assert (first.measures["cash"], last.measures["cash"]) == (4000, 5000)
    assert sum(bridge_between(w, first, None).steps["cash"]["balances"].values()) != 0
    (drill,) = Analysis(w.plan).results("drills")["drills"].values()
    assert drill["team"]["survival_days"] == 3
