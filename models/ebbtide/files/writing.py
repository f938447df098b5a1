"""Tables as CSV files, and empty templates to fill in."""

from pathlib import Path
from typing import BinaryIO

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from ebbtide.files.disk import replacing
from ebbtide.files.texts import shielded
from ebbtide.plan.columns import Kind, TableSpec
from ebbtide.plan.table import Table

_TEMPLATE_ROWS = 100_000


def _as_written(table: Table, name: str) -> pa.ChunkedArray:
    values, kind = table.data[name], table.spec[name].kind
    if kind is Kind.FLAG:
        return pc.if_else(values, "yes", "no")
    return shielded(values) if pa.types.is_string(values.type) else values


def write_csv(table: Table, file: BinaryIO) -> None:
    """UTF-8 with a mark, which is what makes Excel read it as UTF-8. Numbers keep every digit."""
    names = table.columns_in_use
    file.write(f"\ufeff{','.join(names)}\n".encode())
    written = pa.table({name: _as_written(table, name) for name in names})
    arrow_csv.write_csv(written, file, arrow_csv.WriteOptions(include_header=False))


def write_template(specs: list[TableSpec], path: Path) -> None:
    """A workbook with a sheet for each table: headings that explain themselves, and lists for the choices."""
    import xlsxwriter

    formats = {Kind.DATE: "yyyy-mm-dd", Kind.AMOUNT: "#,##0.00"}
    with replacing(path) as file, xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        required = book.add_format({"bold": True, "bg_color": "#0F6E78", "font_color": "#FFFFFF"})
        optional = book.add_format({"bg_color": "#DDEBEC"})
        sheets = [book.add_worksheet(spec.name) for spec in specs]
        guide, lists = book.add_worksheet("Guide"), book.add_worksheet("Lists")
        guide.set_column(0, 1, 20)
        guide.set_column(2, 2, 110)
        guide.write_row(0, 0, ["Sheet", "Column", "Meaning (dark headings are required; 4.5 means 4.5%)"], required)
        lists.hide()
        line = 0
        for spec, sheet in zip(specs, sheets, strict=True):
            sheet.freeze_panes(1, 0)
            for place, column in enumerate(spec.columns):
                line += 1
                number_format = formats.get(column.kind, "General" if column.kind.is_numeric else "@")
                sheet.set_column(
                    place, place, max(14, len(column.name) + 3), book.add_format({"num_format": number_format})
                )
                sheet.write_string(0, place, column.name, required if column.required else optional)
                sheet.write_comment(0, place, column.help, {"x_scale": 2})
                guide.write_row(line, 0, [spec.name, column.name, column.help])
                if column.choices:
                    for at, choice in enumerate(column.choices):
                        lists.write_string(line, at, choice)
                    cells = xlsxwriter.utility.xl_range_abs(line, 0, line, len(column.choices) - 1)
                    sheet.data_validation(
                        1, place, _TEMPLATE_ROWS, place, {"validate": "list", "source": f"=Lists!{cells}"}
                    )
