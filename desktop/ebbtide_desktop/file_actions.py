"""Opening, saving, importing and exporting from the window. Nothing is lost or overwritten without asking."""

from collections.abc import Callable
from datetime import date
from functools import wraps
from pathlib import Path
from typing import Concatenate, ParamSpec

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QLineEdit, QWidget

from ebbtide import InputError, Plan, Problem, export_plan, open_plan
from ebbtide.contingency.template import with_template
from ebbtide.core.formats import date_text
from ebbtide.core.names import quoted
from ebbtide.core.progress import StoppedError
from ebbtide.files.folder import SETTINGS
from ebbtide.files.keeping import ConflictError, ProjectFile, UnreadableError, backup_of
from ebbtide.files.project import SUFFIX
from ebbtide.files.reader import DataFile
from ebbtide.files.recovery import LeftBehind, work_left_behind
from ebbtide.files.remembering import last_import, likely_table
from ebbtide.files.writing import write_template
from ebbtide.opening import is_project_file
from ebbtide.plan.tables import INPUTS, TABLES
from ebbtide.samples import PREFIX
from ebbtide_desktop.autosave import Autosave
from ebbtide_desktop.desk import Desk
from ebbtide_desktop.dialogs.choosing import DATA_FILES, choose_path
from ebbtide_desktop.dialogs.importing import ImportDialog
from ebbtide_desktop.dialogs.settings import SettingsDialog
from ebbtide_desktop.waiting import wait_for
from ebbtide_desktop.widgets.basics import ask

Arguments = ParamSpec("Arguments")
_PLANS = f"Plans (*{SUFFIX} *{SUFFIX}.bak {SETTINGS});;All files (*)"


def _told(
    act: Callable[Concatenate["FileActions", Arguments], bool],
) -> Callable[Concatenate["FileActions", Arguments], bool]:
    """An action says whether it was done. A refusal goes to the message bar."""

    @wraps(act)
    def attempt(self: "FileActions", /, *arguments: Arguments.args, **named: Arguments.kwargs) -> bool:
        try:
            return act(self, *arguments, **named)
        except InputError as error:
            self.desk.tell(error.problems)
        except StoppedError:
            self.desk.tell("Cancelled.")
        return False

    return attempt


class FileActions:
    def __init__(self, desk: Desk, window: QWidget) -> None:
        self.desk, self._window, self._document = desk, window, desk.document
        self.autosave = Autosave(desk.document)
        self.autosave.failed.connect(self._autosave_failed)

    def _autosave_failed(self, problems: list[Problem]) -> None:
        cause = f"No recovery copy can be kept, so save often. {problems[0].message}"
        self.desk.tell([Problem(severity="warning", cause=cause)])

    def _choose(self, title: str, kinds: str, start: Path | None = None, save_as: str = "") -> Path | None:
        return choose_path(self._window, self.desk.preferences, title, kinds, start, save_as)

    def _finish_typing(self) -> None:
        """A cell that is still being typed is committed when it loses the focus."""
        if isinstance(typing := self._window.focusWidget(), QLineEdit) and (parent := typing.parentWidget()):
            parent.setFocus()

    def may_leave(self) -> bool:
        """Whether the plan in the window may be put away."""
        self._finish_typing()
        if not self._document.is_unsaved:
            return True
        question = f"Save the changes to {quoted(self._document.title)}?"
        answer = ask(self._window, question, "They are lost otherwise.", ["Save", "Don't save"])
        return self.save() if answer == 0 else answer == 1

    # Opening

    def new(self, then_import: Path | None = None) -> None:
        def start(plan: Plan) -> None:
            self._document.open(with_template(plan))
            self.desk.page_wanted.emit("guide")
            if then_import:
                QTimer.singleShot(0, self._window, lambda: self.import_from(then_import))

        if self.may_leave():
            SettingsDialog(Plan.new(as_of=date.today()), start, self._window, is_new=True).open()

    def choose_and_open(self) -> None:
        if path := self._choose("Open a plan", _PLANS):
            self.open(str(path))

    @_told
    def open(self, source: str) -> bool:
        return self.may_leave() and self._load(source)

    def _load(self, source: str) -> bool:
        path = Path(source)
        if not is_project_file(source) or path.suffix == ".bak":  # a backup is never saved over
            self._document.open(wait_for(self._window, "Opening", lambda: open_plan(source), can_cancel=True))
        elif not self._load_project(path):
            return False
        else:
            self._offer_recovery(path)
        if not source.startswith(PREFIX):
            self.desk.preferences.add_recent(path)
        return True

    def _offer_recovery(self, path: Path) -> None:
        for work in [work for work in work_left_behind() if work.original == str(path.resolve())][:1]:
            question = (
                f"Unsaved work on {path.name} was kept, from {date_text(work.written.date())} at {work.written:%H:%M}."
            )
            if (
                ask(self._window, question, "It stays on the start screen if you do not take it now.", ["Recover it"])
                == 0
            ):
                self.recover(work)

    def _project(self, path: Path) -> ProjectFile:
        """The window's own file keeps its lock."""
        held = self._document.file
        return held if held and held.path.resolve() == path.resolve() else ProjectFile(path)

    def _load_project(self, path: Path) -> bool:
        file = self._project(path)
        try:
            plan = wait_for(self._window, "Opening", file.load, can_cancel=True)
        except UnreadableError as error:
            if ask(self._window, str(error), "", ["Open the backup"]) is None:
                return False
            plan = wait_for(self._window, "Opening", ProjectFile(backup_of(path)).load)
            self._document.open(plan, is_unsaved=True)
            self.desk.tell([Problem(severity="warning", cause=f"This is the save before the last one of {path.name}.")])
            return True
        is_free = file.claim()
        self._document.open(plan, file)
        if not is_free:
            cause = f"{path.name} is open in another Ebbtide. You will be asked before it is saved over."
            self.desk.tell([Problem(severity="warning", cause=cause)])
        return True

    @_told
    def recover(self, work: LeftBehind) -> bool:
        """It belongs to no file: the original may have changed since, and the user should say what replaces it."""
        plan = wait_for(self._window, "Recovering", work.copy.load)
        self._document.open(plan, is_unsaved=True)
        self.autosave.adopt(work.copy)
        self.desk.tell([Problem(severity="warning", cause="This is recovered work. Save it to keep it.")])
        return True

    def discard_recovered(self, work: LeftBehind) -> None:
        if (
            ask(self._window, "Discard this unsaved work?", "It cannot be brought back.", ["Discard"], is_risky=True)
            == 0
        ):
            work.copy.discard()

    # Saving

    @_told
    def save(self) -> bool:
        self._finish_typing()
        return self._save_to(self._document.file) if self._document.file else self.save_as()

    @_told
    def save_as(self) -> bool:
        self._finish_typing()
        held, title = self._document.file, self._document.title
        start = held.path if held else Path("".join(c for c in title if c.isalnum() or c in " -_").strip() + SUFFIX)
        path = self._choose("Save the plan", f"Project files (*{SUFFIX})", start, SUFFIX[1:])
        if path and path.suffix.lower() != SUFFIX:  # as with "Plan 21.12", which Qt takes to have a suffix
            path = path.with_name(path.name + SUFFIX)
            if (
                path.exists()
                and ask(self._window, f"{path.name} already exists.", "", ["Replace it"], is_risky=True) is None
            ):
                return False
        return path is not None and self._save_to(self._project(path))

    def _save_to(self, file: ProjectFile, overwrite: bool = False) -> bool:
        plan = self._document.plan
        try:
            wait_for(self._window, "Saving", lambda: file.save(plan, overwrite))
            self._document.belongs_to(file)
        except ConflictError as conflict:
            return self._settle(file, conflict)
        finally:
            if file is not self._document.file:
                file.close()
        self.desk.preferences.add_recent(file.path)
        self.desk.tell(f"Saved {file.path.name}.")
        return True

    def _settle(self, file: ProjectFile, conflict: ConflictError) -> bool:
        answers = ["Save under another name…", "Save over it", "Drop my changes and reload"]
        detail = "If you save over it, what it holds now becomes its backup."
        answer = ask(self._window, f"{file.path.name}: {conflict.problems[0].cause}", detail, answers)
        if answer == 2:
            return self._load_project(file.path)
        return self.save_as() if answer == 0 else answer == 1 and self._save_to(file, overwrite=True)

    @_told
    def export(self) -> bool:
        if folder := self._choose("Export to a plan folder", ""):
            plan = self._document.plan
            wait_for(self._window, "Exporting", lambda: export_plan(plan, folder), can_cancel=True)
            self.desk.tell(f"Exported to {folder}.")
        return folder is not None

    @_told
    def save_template(self) -> bool:
        if path := self._choose("Save a template", "Workbooks (*.xlsx)", Path("Ebbtide template.xlsx"), "xlsx"):
            write_template(INPUTS, path)
            self.desk.tell(
                f"Saved {path.name}. It has a sheet for each table: fill in those you need, and import each."
            )
        return path is not None

    # Importing

    def choose_and_import(self, table: str = "") -> None:
        last = last_import(self._document.plan, TABLES[table]) if table else None
        if path := self._choose(
            f"Import {TABLES[table].title.lower() if table else 'a file'}", DATA_FILES, last.file if last else None
        ):
            self.import_from(path, table)

    @_told
    def import_from(self, source: Path | str, table: str = "", adds: bool = False) -> bool:
        """A file, or pasted text. With no table named, the likeliest is offered."""
        plan = self._document.plan

        def read() -> tuple[DataFile, str]:
            file = DataFile(source) if isinstance(source, Path) else DataFile(source.encode(), "Pasted cells")
            return file, table or likely_table(plan, file).name

        file, name = wait_for(self._window, "Reading", read, can_cancel=True)
        ImportDialog(self.desk, file, TABLES[name], self._window, adds).open()
        return True
