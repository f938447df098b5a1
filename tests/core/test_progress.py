import pytest

from ebbtide import open_plan, save_plan
from ebbtide.core.memo import Memo
from ebbtide.core.progress import Progress, StoppedError, Watcher, doing, tracked, watched
from ebbtide.core.threads import side_by_side
from ebbtide.files.keeping import ConflictError, ProjectFile
from ebbtide.reports.writing import write_report
from ebbtide.workings import Workings


def test_a_count_stays_in_view_through_the_steps_within_it():
    seen = []
    with watched(watcher := Watcher()), doing("Reporting"):
        for _ in tracked("ab", "Solving"):
            with doing("Repricing"):
                seen.append(str(watcher.progress))
        seen.append(str(watcher.progress))
    assert (seen, watcher.progress) == (["Solving, 1 of 2", "Solving, 2 of 2", "Reporting"], None)


def test_a_step_that_is_begun_is_kept_and_the_next_is_not_begun():
    memo, made = Memo(), []

    def step(number):
        watcher.is_stopped = True
        made.append(number)
        return number

    with watched(watcher := Watcher()):
        assert (memo.call(step, 1), memo.call(step, 1)) == (1, 1)
        with pytest.raises(StoppedError):
            memo.call(step, 2)
    assert made == [1]


def test_threads_stop_with_their_caller():
    with watched(Watcher(is_stopped=True)), pytest.raises(StoppedError):
        side_by_side(str, range(3), rows=1_000_000)


def test_a_report_that_is_stopped_at_the_last_leaves_the_old_file(tmp_path):
    class StopsAtLayout(Watcher):
        def tell(self, progress):
            self.is_stopped |= progress == Progress("Laying out the report")

    (path := tmp_path / "daily.xlsx").write_text("old")
    with watched(StopsAtLayout()), pytest.raises(StoppedError):
        write_report(Workings(open_plan("sample:textbook-gap")), path, "daily")
    assert path.read_text() == "old"


def test_a_reload_that_is_stopped_does_not_let_a_save_go_over_others_work(tmp_path):
    plan, path = open_plan("sample:textbook-gap"), tmp_path / "plan.ebb"
    save_plan(plan, path)
    with ProjectFile(path) as held:
        held.load()
        save_plan(plan.with_settings(name="A colleague's"), path)
        with watched(Watcher(is_stopped=True)), pytest.raises(StoppedError):
            held.load()
        with pytest.raises(ConflictError):
            held.save(plan)
