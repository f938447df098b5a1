"""The plan in the window: its edits, its undo stack, and the file that it belongs to."""

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from ebbtide import Plan
from ebbtide.daily.changes import with_changes_logged
from ebbtide.files.keeping import ProjectFile
from ebbtide.plan.buckets import Edge
from ebbtide.plan.scope import Scope
from ebbtide.plan.table import Table

_UNDO_STEPS = 200


class _Edit(QUndoCommand):
    def __init__(self, document: "Document", name: str, after: Plan) -> None:
        super().__init__(name)
        self._document, self._before, self._after = document, document.plan, after

    def redo(self) -> None:
        self._document.swap(self._after)

    def undo(self) -> None:
        self._document.swap(self._before)


class Document(QObject):
    opened = Signal()
    """Another plan has taken this one's place. `changed` follows."""
    changed = Signal()
    file_changed = Signal()
    """Its file, or whether it has unsaved work."""

    def __init__(self, plan: Plan, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.plan, self.scope = plan, Scope()
        self.buckets: tuple[Edge, ...] | None = None
        """Edges that are shown in place of the plan's own."""
        self.file: ProjectFile | None = None
        self.edits = QUndoStack(self)
        self.edits.setUndoLimit(_UNDO_STEPS)
        self.edits.cleanChanged.connect(self.file_changed)

    @property
    def is_unsaved(self) -> bool:
        return not self.edits.isClean()

    @property
    def title(self) -> str:
        return self.plan.settings.name or (self.file.path.stem if self.file else "Untitled plan")

    def open(self, plan: Plan, file: ProjectFile | None = None, is_unsaved: bool = False) -> None:
        self.plan, self.scope, self.buckets = plan, Scope(), None
        self.edits.clear()
        self.belongs_to(file)
        if is_unsaved:
            self.edits.resetClean()
        self.opened.emit()
        self.changed.emit()

    def belongs_to(self, file: ProjectFile | None) -> None:
        """Says that the plan is now just what that file holds."""
        if self.file and self.file is not file:
            self.file.close()
        self.file = file
        self.edits.setClean()
        self.file_changed.emit()

    def edit(self, name: str, plan: Plan) -> None:
        """The one way to change the plan. `name` finishes the menu's "Undo …"."""
        self.edits.push(_Edit(self, name, with_changes_logged(self.plan, plan)))

    def edit_table(self, name: str, table: Table) -> None:
        if not table.equals(self.plan[table.spec.name]):
            self.edit(name, self.plan.with_table(table))

    def swap(self, plan: Plan) -> None:
        """For the undo stack alone."""
        self.buckets = self.buckets if plan.settings.buckets == self.plan.settings.buckets else None
        self.plan = plan
        self.changed.emit()

    def look_at(self, scope: Scope) -> None:
        if scope != self.scope:
            self.scope = scope
            self.changed.emit()

    def look_through(self, buckets: tuple[Edge, ...] | None) -> None:
        self.buckets = buckets
        self.changed.emit()
