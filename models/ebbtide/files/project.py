"""The project file: a zip of a JSON manifest and a Parquet file for each table."""

import hashlib
import io
import json
import zipfile
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from ebbtide.core.problems import InputError, refusal
from ebbtide.files.disk import read_bytes, replacing
from ebbtide.plan.cells import arrow_type
from ebbtide.plan.plan import Plan
from ebbtide.plan.settings import Settings
from ebbtide.plan.table import Table
from ebbtide.plan.tables import TABLES

SUFFIX = ".ebb"
FORMAT = 1
_MANIFEST = "manifest.json"
_LARGEST_MANIFEST = 16 << 20
_LARGEST_TABLE = 4 << 30
_MOST_ROWS = 50_000_000


class _NewerError(Exception):
    """The file holds something that this version would lose."""


def _parquet(table: Table) -> bytes:
    buffer = io.BytesIO()
    pq.write_table(table.data.select(table.columns_in_use), buffer, compression="zstd")
    return buffer.getvalue()


def save_project(plan: Plan, path: Path) -> None:
    tables = {table.spec.name: (len(table), _parquet(table)) for table in plan.tables if len(table)}
    manifest = {
        "application": "ebbtide",
        "format": FORMAT,
        "settings": plan.settings.model_dump(mode="json"),
        "tables": {
            name: {"rows": rows, "sha256": hashlib.sha256(data).hexdigest()} for name, (rows, data) in tables.items()
        },
    }
    members = {_MANIFEST: json.dumps(manifest, indent=2).encode()}
    members |= {f"tables/{name}.parquet": data for name, (_, data) in tables.items()}
    with replacing(path) as file, zipfile.ZipFile(file, "w") as package:
        for name, data in members.items():
            package.writestr(zipfile.ZipInfo(name), data)  # undated, so that equal plans give equal files


def _member(package: zipfile.ZipFile, name: str, largest: int) -> bytes:
    if package.getinfo(name).file_size > largest:
        raise ValueError(f"{name} is too large")
    return package.read(name)


def _table(package: zipfile.ZipFile, name: str, entry: dict[str, Any]) -> Table:
    if name not in TABLES:
        raise _NewerError(f"a table {name}")
    data = _member(package, f"tables/{name}.parquet", _LARGEST_TABLE)
    if hashlib.sha256(data).hexdigest() != entry["sha256"]:
        raise ValueError(f"the checksum of {name} is wrong")
    spec, stored = TABLES[name], pq.ParquetFile(pa.BufferReader(data))
    if not stored.metadata.num_rows == entry["rows"] <= _MOST_ROWS:
        raise ValueError(f"{name} has the wrong number of rows")
    for column in stored.schema_arrow:
        if column.name not in spec.names:
            raise _NewerError(f"a column {column.name} in {name}")
        if column.type != arrow_type(spec[column.name].kind):
            raise ValueError(f"{name} holds the wrong kind of {column.name}")
    columns = stored.read()
    columns.validate(full=True)
    return Table.from_columns(spec, {column: columns[column] for column in columns.column_names})


def load_project(path: Path) -> Plan:
    data = read_bytes(path)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as package:
            manifest = json.loads(_member(package, _MANIFEST, _LARGEST_MANIFEST))
            if manifest["application"] != "ebbtide" or manifest["format"] < 1:
                raise ValueError("it belongs to another program")
            if manifest["format"] > FORMAT:
                raise _NewerError(f"format {manifest['format']}")
            settings = Settings.checked(manifest["settings"], str(path))
            return Plan(settings, [_table(package, name, entry) for name, entry in manifest["tables"].items()])
    except _NewerError as newer:
        cause = f"It was saved by a newer Ebbtide: it has {newer}, which this version does not know."
        raise refusal(cause, "Update Ebbtide to open it.", file=str(path)) from None
    except InputError:
        raise
    except Exception as error:  # a damaged zip or Parquet file raises errors of many kinds
        cause = "It is not an Ebbtide project file, or it is damaged."
        raise refusal(cause, "Open another copy of it.", file=str(path)) from error
