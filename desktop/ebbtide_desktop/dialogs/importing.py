"""Import with a preview: what was understood, what was left out and why, and totals against what it replaces."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QCheckBox, QTabWidget, QWidget

from ebbtide import Plan, Problem, ReadOptions
from ebbtide.core.formats import date_text
from ebbtide.core.names import counted
from ebbtide.core.problems import errors_in, refusal
from ebbtide.files.control_totals import control_totals
from ebbtide.files.importing import read_for, require_rows, with_import
from ebbtide.files.reader import DataFile
from ebbtide.files.reading import Reading
from ebbtide.files.remembering import options_as_before, with_remembered
from ebbtide.plan.columns import TableSpec
from ebbtide.plan.products import catalog_of, unknown_products
from ebbtide.plan.table import Table
from ebbtide.plan.tables import INPUTS
from ebbtide.statements.control_totals import control_statement
from ebbtide.statements.figures import Statement
from ebbtide_desktop.desk import Desk
from ebbtide_desktop.dialogs.dialog import Dialog
from ebbtide_desktop.dialogs.import_choices import ImportChoices
from ebbtide_desktop.dialogs.import_products import MOST_NEW_PRODUCTS, NewProducts
from ebbtide_desktop.jobs import Runner
from ebbtide_desktop.waiting import wait_for
from ebbtide_desktop.widgets import basics as b
from ebbtide_desktop.widgets.problems import ProblemList, problem_count
from ebbtide_desktop.widgets.rows_model import RowsModel, fit_columns
from ebbtide_desktop.widgets.statement_table import StatementTable
from ebbtide_desktop.widgets.table import TableView


@dataclass(frozen=True)
class _Preview:
    reading: Reading
    options: ReadOptions
    is_remembered: bool
    new_products: dict[str, int]
    totals: Statement
    problems: Sequence[Problem]


def _preview(plan: Plan, file: DataFile, spec: TableSpec, given: ReadOptions | None, append: bool) -> _Preview:
    """With no options given, those of the last import are tried."""
    before = options_as_before(plan, file, spec) if given is None else None
    options = given or before or ReadOptions()
    reading = read_for(plan, file, spec, options)
    new = {name: found[2] for name, found in unknown_products(reading.table, catalog_of(plan["products"])).items()}
    problems = list(reading.problems)
    if len(new) > MOST_NEW_PRODUCTS:
        cause = f"The file has {len(new):,} product names that the plan does not know."
        problems[:0] = refusal(cause, "Check the product's heading, or import a products table first.").problems
        new = {}
    elif not len(reading.table) and not reading.errors:
        problems[:0] = refusal("The file has no rows of data.").problems
    after = plan[spec.name].appended(reading.table) if append else reading.table
    totals = control_statement(control_totals(plan[spec.name], after))
    return _Preview(reading, options, before is not None, new, totals, problems)


class ImportDialog(Dialog):
    TOPIC = "reading-files"

    def __init__(self, desk: Desk, file: DataFile, spec: TableSpec, parent: QWidget, adds: bool = False) -> None:
        super().__init__("Import", "Import", parent)
        self._desk, self._file, self.runner = desk, file, Runner(self)
        self.shown: _Preview | None = None
        self.table, self.mode = b.Picker("Table", 13), b.Picker("Replace or add", 13)
        self.table.offer([(each, each.title) for each in INPUTS], spec)
        self.mode.offer([(False, "Replace its rows"), (True, "Add to its rows")], adds)
        self.choices, self.products, self.problems = ImportChoices(), NewProducts(), ProblemList()
        self.rows, self.totals = RowsModel(Table.blank(spec), is_editable=False), StatementTable()
        self._preview, self._questions = TableView(self.rows), b.column()
        self.verdict, self._remark = b.label(role="headline", wraps=True), b.label(role="muted", wraps=True)
        self.skip = QCheckBox()
        self.tabs = QTabWidget()
        for page in (self._preview, self.products, self.problems, self.totals):
            self.tabs.addTab(page, "")
        self.ok.setDefault(False)  # Enter in a field must not import what has not been seen
        self._lay_out()
        self.table.activated.connect(self._start)
        self.mode.activated.connect(self._read_again)
        self.choices.changed.connect(self._read_again)
        self.products.changed.connect(self._judge)
        self.skip.clicked.connect(lambda: self.choices.change(skip_bad_rows=self.skip.isChecked()))
        self.finished.connect(lambda: self.runner.close(wait=False))
        self._start()

    def _lay_out(self) -> None:
        into = b.label(f"Into the plan as of {date_text(self._desk.plan.settings.as_of)}", "muted")
        top = b.row((b.ShortLabel(self._file.name, "title"), 1), into, self.table, self.mode)
        left = b.scrolling(b.column(self.choices))
        left.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 50)
        right = b.column(self.verdict, self._remark, self._questions, (self.tabs, 1), spacing=6)
        self.skip.hide()
        self.lay_out(top, (b.row(left, (right, 1), spacing=14), 1), beside_buttons=(b.row(self.skip, None), 1))
        self.resize(QSize(1160, 650).boundedTo(self.screen().availableSize()))

    def _start(self) -> None:
        self.choices.start(self.table.value)
        self._read(None)

    def _read_again(self) -> None:
        self._read(self.choices.options)

    def _read(self, options: ReadOptions | None) -> None:
        self.shown = None
        self.ok.setEnabled(False)
        self.refusal.hide()
        self._say("Reading…", "muted")
        work = partial(_preview, self._desk.plan, self._file, self.table.value, options, self.mode.value)
        self.runner.submit("read", work, self._present, lambda problems: self._say(problems[0].message, "error"))

    def _say(self, verdict: str, tone: str) -> None:
        self.verdict.setText(verdict)
        b.set_tone(self.verdict, tone)

    def _present(self, preview: _Preview) -> None:
        self.shown, reading = preview, preview.reading
        self.choices.present(reading, preview.options)
        self.rows.present(reading.table)
        for at, name in enumerate(reading.table.spec.names):
            self._preview.setColumnHidden(at, name not in reading.table.columns_in_use)
        fit_columns(self._preview, self.rows)
        self.products.present(preview.new_products)
        self.problems.present(preview.problems)
        self.totals.present(preview.totals)
        self.skip.setChecked(preview.options.skip_bad_rows)
        self.skip.setVisible(bool(reading.bad_rows))
        self.skip.setText(f"Skip the {counted(reading.bad_rows, 'row')} that cannot be read")
        self._put_questions(reading)
        self._name_tabs(preview)
        remembered = "Read in the same way as last time." * preview.is_remembered
        warnings = [each for each in preview.problems if each.severity == "warning"]
        warned = f"▲ {warnings[0].cause}" if warnings else ""
        self._remark.setText(" ".join(filter(None, [remembered, preview.totals.headline, warned])))
        b.set_tone(self._remark, "warning" if warnings or preview.totals.is_alarming else "muted")
        self._judge()

    def _name_tabs(self, preview: _Preview) -> None:
        titles = ["Preview", counted(len(preview.new_products), "new product"), problem_count(preview.problems)]
        for at, title in enumerate([*titles, "Control totals" + " ▲" * preview.totals.is_alarming]):
            self.tabs.setTabText(at, title)
        self.tabs.setTabVisible(1, bool(preview.new_products))
        self.tabs.setTabVisible(2, bool(preview.problems))
        is_refused = len(errors_in(preview.problems)) > len(preview.reading.questions)
        self.tabs.setCurrentIndex(2 if is_refused else 1 if preview.new_products else 0)

    def _put_questions(self, reading: Reading) -> None:
        b.empty(self._questions)
        for question in {each.option: each for each in reversed(reading.questions)}.values():
            answers = [
                b.button(meaning, partial(self.choices.change, **{question.option: answer}))
                for answer, meaning in question.answers
                if question.option != "sheet"  # sheets can be many, and have their own list
            ]
            words = b.label(question.text + " Choose one under Sheet." * (not answers), wraps=True)
            self._questions.addWidget(b.framed(b.column(words, b.row(*answers, None), margins=(12, 9, 12, 9)), "card"))

    def _judge(self) -> None:
        if not (preview := self.shown):
            return
        reading, unmatched = preview.reading, sum(not like for like in self.products.chosen.values())
        errors = errors_in(preview.problems)
        self.ok.setEnabled(not (errors or unmatched))
        if reading.questions:
            self._say("The file reads more than one way. Which is right?", "warning")
        elif errors:
            skipping = ", or their rows skipped" * bool(reading.bad_rows)
            self._say(f"Nothing is imported until the errors are mended{skipping}.", "error")
        elif unmatched:
            self._say(f"Match {counted(unmatched, 'more product name')} to go on.", "warning")
        else:
            held = 0 if self.mode.value else len(self._desk.plan[reading.table.spec.name])
            replaced = f", in place of the {held:,} in the plan" * bool(held)
            skipped = f", and {reading.bad_rows:,} skipped" * bool(reading.bad_rows)
            self._say(f"{counted(len(reading.table), 'row')} ready to import{replaced}{skipped}.", "")

    def apply(self) -> None:
        if not (preview := self.shown):
            raise refusal("The file is still being read.")
        plan, file, append, products = self._desk.plan, self._file, self.mode.value, self.products.chosen

        def imported() -> Plan:
            changed = with_import(plan, require_rows(preview.reading, file), append, products)
            # Pasted cells are no export: they must not make the plan forget how the morning's file is read.
            return with_remembered(changed, file, preview.reading, preview.options, append) if file.path else changed

        title = self.table.value.title.lower()
        self._desk.document.edit(f"import of {title}", wait_for(self, "Importing", imported, can_cancel=True))
        news = Problem(severity="note", cause=f"Imported {counted(len(preview.reading.table), 'row')} into {title}.")
        warnings = [replace(each, table="") for each in preview.problems if each.severity == "warning"]
        self._desk.tell([news, *warnings])
