"""The import dialog's controls: how the file is read, and which heading fills which column."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from ebbtide import ReadOptions
from ebbtide.files.reading import Reading, readable_columns
from ebbtide.plan.columns import Column, Kind, TableSpec
from ebbtide_desktop.dialogs.dialog import form
from ebbtide_desktop.widgets.basics import Picker, column, empty, label, row, tip

_FROM_THE_FILE = "As the file shows"
_CONVENTIONS: dict[str, tuple[str, list[tuple[Any, str]]]] = {
    "sheet": ("Sheet", []),
    "dates": ("Dates", [(None, _FROM_THE_FILE), ("dmy", "Day first"), ("mdy", "Month first"), ("ymd", "Year first")]),
    "decimal": ("Decimal mark", [(None, _FROM_THE_FILE), ("point", "Point: 1,234.5"), ("comma", "Comma: 1.234,5")]),
    "encoding": (
        "Code page",
        [
            ("", _FROM_THE_FILE), ("cp1252", "Western"), ("cp1250", "Central European"), ("cp1251", "Cyrillic"),
            ("cp1253", "Greek"), ("cp1254", "Turkish"), ("cp850", "DOS Western"), ("mac-roman", "Mac Western"),
            ("cp932", "Japanese"), ("gb18030", "Chinese, simplified"), ("cp950", "Chinese, traditional"),
            ("cp949", "Korean"),
        ],
    ),
}  # fmt: skip
_ONE_VALUE = object()


def _without(given: Any, name: str) -> dict[str, str]:
    return {key: value for key, value in given.items() if key != name}


class ImportChoices(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.options = ReadOptions()
        self.conventions = {name: Picker(title, 12) for name, (title, _) in _CONVENTIONS.items()}
        for name, picker in self.conventions.items():
            picker.activated.connect(partial(self._convention_chosen, name))
        self._form = form(*((_CONVENTIONS[name][0], picker) for name, picker in self.conventions.items()))
        self.headings: dict[str, Picker] = {}
        self.values: dict[str, QLineEdit] = {}
        self.fractions: dict[str, QCheckBox] = {}
        self._columns = column()
        parts = (self._form, label("Columns", "strong"), self._columns, None)
        self.setLayout(column(*parts, spacing=10, margins=(0, 0, 8, 0)))

    def start(self, spec: TableSpec) -> None:
        self.options, self.headings, self.values, self.fractions = ReadOptions(), {}, {}, {}
        empty(self._columns)
        in_order = sorted(readable_columns(spec), key=lambda each: not each.required)
        self._columns.addLayout(form(*((each.label + " *" * each.required, self._field(each)) for each in in_order)))

    def _field(self, each: Column) -> Any:
        name = each.name
        self.headings[name] = picker = Picker(each.label, 10)
        picker.setToolTip(tip(each.help))
        picker.activated.connect(lambda: self._heading_chosen(name))
        self.values[name] = value = QLineEdit(placeholderText="The value of every row")
        value.textEdited.connect(lambda text: self.change(constants={**self.options.constants, name: text}))
        value.hide()
        line = row((picker, 1), spacing=6)
        if each.kind is Kind.PERCENT:
            self.fractions[name] = box = QCheckBox("fractions")
            box.setToolTip(tip("The file writes 4.5% as 0.045."))
            box.clicked.connect(
                lambda: self.change(fractions=tuple(n for n, b in self.fractions.items() if b.isChecked()))
            )
            line.addWidget(box)
        return column(line, value, spacing=3)

    def change(self, **changes: Any) -> None:
        self.options = replace(self.options, **changes)
        self.changed.emit()

    def _convention_chosen(self, name: str, _place: int) -> None:
        self.change(**{name: self.conventions[name].value})

    def _heading_chosen(self, name: str) -> None:
        columns, constants = _without(self.options.columns, name), _without(self.options.constants, name)
        if (chosen := self.headings[name].value) is _ONE_VALUE:
            constants[name] = self.values[name].text()
            self.values[name].show()
            self.values[name].setFocus()
        else:
            columns = {other: heading for other, heading in columns.items() if not chosen or heading != chosen}
            columns[name] = chosen
        self.change(columns=columns, constants=constants)

    def present(self, reading: Reading, options: ReadOptions) -> None:
        self.options = options
        for name, picker in self.conventions.items():
            choices, chosen = _CONVENTIONS[name][1], getattr(options, name)
            if name == "sheet":
                choices, chosen = [("", "Choose…"), *((sheet, sheet) for sheet in reading.sheets)], reading.sheet
            picker.offer([*choices, *([] if chosen in dict(choices) else [(chosen, chosen)])], chosen)
        self._form.setRowVisible(self.conventions["sheet"], len(reading.sheets) > 1)
        self._form.setRowVisible(self.conventions["encoding"], not reading.sheets)
        for name, picker in self.headings.items():
            found = reading.mapping.get(name) or options.columns.get(name, "")
            headings = dict.fromkeys(filter(None, [*reading.headings, found]))
            choices = [("", "Not read"), *((h, h) for h in headings), (_ONE_VALUE, "One value for every row…")]
            picker.offer(choices, _ONE_VALUE if name in options.constants else found)
            self.values[name].setVisible(name in options.constants)
            if self.values[name].text() != options.constants.get(name, self.values[name].text()):
                self.values[name].setText(options.constants[name])
        for name, box in self.fractions.items():
            box.setChecked(name in options.fractions)
            box.setVisible(name in reading.mapping)
