"""A report as a workbook: a sheet for each table, in the plan's own unit and with every digit."""

import io
import math
import re
from itertools import count
from typing import Any

from ebbtide.core.formats import Money
from ebbtide.reports.report import COLOURS, Exhibit, Report
from ebbtide.reports.totals import Terms, terms_of
from ebbtide.reports.workbook_charts import DATE, ChartData
from ebbtide.statements.figures import Figure, Statement, Style

_HEADINGS = 3
"""The row of a sheet's headings, from 0."""
_WORDED_NUMBER = re.compile(r"(all |\+)?(−?[\d,]+(?:\.(\d+))?)(%|×| days?| of \d+)?")
_CHART_ROWS = 18


def _number_format(figure: Figure, money: Money) -> str | None:
    """None for a figure that is only words. One that is a number in words keeps both."""
    if not math.isfinite(figure.value):
        return None
    if not figure.text:
        return "#,##0.00" if money.scale == 1 and money.decimals else "#,##0"
    if not (found := _WORDED_NUMBER.fullmatch(figure.text)):
        return None
    before, after = (f'"{each}"' if each else "" for each in (found[1], found[4]))
    return f"{before}#,##0{'.' + '0' * len(found[3]) if found[3] else ''}{after}"


def _formula(terms: Terms, column: int) -> str:
    from xlsxwriter.utility import xl_rowcol_to_cell

    cells = [xl_rowcol_to_cell(_HEADINGS + 1 + row, column) for row, _ in terms]
    if all(sign > 0 for _, sign in terms) and terms[-1][0] - terms[0][0] == len(terms) - 1:
        return f"=SUM({cells[0]}:{cells[-1]})"
    return "=" + "".join("-+"[sign > 0] + cell for (_, sign), cell in zip(terms, cells, strict=True))[1:]


class _Writer:
    def __init__(self, book: Any, report: Report) -> None:
        self._book, self._report, self._formats = book, report, dict[str, Any]()
        self._front, self._names = self._sheet("Summary"), {"summary", "chart data", "history"}
        self._charts = ChartData(book)

    def _look(self, **look: Any) -> Any:
        if (key := repr(look)) not in self._formats:
            self._formats[key] = self._book.add_format({"valign": "top"} | look)
        return self._formats[key]

    def _sheet(self, name: str) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_footer(f"&LAs of {self._report.as_of}. Inputs {self._report.fingerprint}&RPage &P of &N")
        return sheet

    def _free_name(self, title: str) -> str:
        """Excel allows 31 letters, bars some, and keeps History for itself."""
        stem = " ".join(re.sub(r"[^\w ,.()-]", " ", title).split())
        names = (stem[:31].strip() if n == 1 else f"{stem[:27]} {n}" for n in count(1))
        self._names.add((name := next(each for each in names if each.lower() not in self._names)).lower())
        return name

    def _cell(self, sheet: Any, at: tuple[int, int], figure: Figure, money: Money, terms: Terms, **look: Any) -> None:
        if figure.day:
            sheet.write_datetime(*at, figure.day, self._look(num_format=DATE, **look))
        elif not (number := _number_format(figure, money)):
            sheet.write_string(*at, figure.written(money), self._look(text_wrap=True, **look))
        elif terms and not figure.text:
            sheet.write_formula(*at, _formula(terms, at[1]), self._look(num_format=number, **look), figure.value)
        else:
            sheet.write_number(*at, figure.value, self._look(num_format=number, **look))

    def _table(self, sheet: Any, statement: Statement) -> None:
        sides = ["left", *("left" if at in statement.text_columns else "right" for at in range(len(statement.columns)))]
        alerts = ["Needs attention"] * any(row.alerts for row in statement.rows)
        for at, name in enumerate([statement.money.exact.heading, *statement.columns, *alerts]):
            look = {"bold": True, "font_color": "#FFFFFF", "bg_color": COLOURS["accent"], "text_wrap": True}
            sheet.write_string(_HEADINGS, at, name, self._look(align=[*sides, "left"][at], **look))
        for place, row in enumerate(statement.rows):
            line, terms = _HEADINGS + 1 + place, terms_of(statement.rows, place)
            look = {"bold": row.style is not Style.LINE} | (
                {"bg_color": "#EDF1F2"} if row.style is Style.RESULT else {}
            )
            self._cell(
                sheet,
                (line, 0),
                Figure("", math.nan, text=row.label or " ", day=row.day),
                Money(),
                [],
                align="left",
                **look,
            )
            for at, figure in ((at, each) for at, each in enumerate(row.cells) if each):
                colour = COLOURS["error" if at in row.alerts else "text"]
                self._cell(
                    sheet,
                    (line, at + 1),
                    figure,
                    statement.money,
                    terms,
                    align=sides[at + 1],
                    font_color=colour,
                    **look,
                )
            if row.alerts:
                why = "; ".join(dict.fromkeys(row.alerts.values()))
                sheet.write_string(line, len(sides), why, self._look(font_color=COLOURS["error"], indent=1))
        sheet.set_column(0, 0, min(max(16, *(len(row.label) + 3 for row in statement.rows)), 50))
        for at in range(len(statement.columns)):
            longest = max(len(statement.cell_text(row, at)) for row in statement.rows)
            sheet.set_column(at + 1, at + 1, min(max(longest + 3, 17), 70))
        sheet.set_column(len(sides), len(sides), 30)

    def _exhibit(self, exhibit: Exhibit) -> str:
        statement = exhibit.statement
        sheet = self._sheet(name := self._free_name(statement.title))
        sheet.write_string(0, 0, statement.title, self._look(bold=True, font_size=14, font_color=COLOURS["accent"]))
        sheet.write_string(1, 0, statement.headline)
        sheet.write_string(2, 0, " ".join(statement.warnings), self._look(font_color=COLOURS["warning"]))
        self._table(sheet, statement)
        sheet.freeze_panes(_HEADINGS + 1, 1)
        sheet.repeat_rows(_HEADINGS)
        below = _HEADINGS + len(statement.rows) + 2
        sheet.write_string(below, 0, statement.note, self._look(font_color=COLOURS["muted"]))
        for nth, chart in enumerate(filter(None, map(self._charts.chart_of, exhibit.plots))):
            sheet.insert_chart(below + 2 + nth * _CHART_ROWS, 0, chart)
        return name

    def write(self) -> None:
        report, front, lines = self._report, self._front, count(2)
        front.set_column(0, 1, 30)
        front.set_column(2, 2, 60)
        front.write_string(
            0, 0, f"{report.title}: {report.name}", self._look(bold=True, font_size=16, font_color=COLOURS["accent"])
        )
        facts = {
            "As of": Figure("", math.nan, day=report.as_of),
            "Amounts in": Figure("", math.nan, text=report.money.exact.heading or "ones"),
            "Inputs": Figure("", math.nan, text=report.fingerprint),
        }
        for name, figure in facts.items():
            front.write_string(line := next(lines), 0, name)
            self._cell(front, (line, 1), figure, Money(), [], align="left")
        for section in report.sections:
            next(lines)
            front.write_string(next(lines), 0, section.title, self._look(bold=True, font_size=12))
            for each in section.key_figures:
                front.write_string(line := next(lines), 0, each.title)
                self._cell(
                    front, (line, 1), each.figure or Figure("", math.nan), each.money, [], align="left", bold=True
                )
                front.write_string(line, 2, "▲ " * each.is_alarming + each.remark)
            for text in section.text:
                front.merge_range(line := next(lines), 0, line, 2, "", self._look(text_wrap=True))
                front.write_string(line, 0, text, self._look(text_wrap=True))
                front.set_row(line, 15 * (len(text) // 120 + 1) + 4)  # a merged cell does not grow by itself
            for exhibit in section.exhibits:
                front.write_url(
                    next(lines), 0, f"internal:'{self._exhibit(exhibit)}'!A1", string=exhibit.statement.title
                )
        self._charts.write()


def workbook_of(report: Report) -> bytes:
    import xlsxwriter

    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(file := io.BytesIO(), options) as book:
        book.set_properties({"title": report.title})
        _Writer(book, report).write()
    return file.getvalue()
