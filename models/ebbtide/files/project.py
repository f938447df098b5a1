"""The project file's format: a zip of a JSON manifest and a Parquet file for each table."""

import hashlib
import io
import json
import zipfile
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from ebbtide.core.names import quoted
from ebbtide.core.problems import InputError, refusal
from ebbtide.files.migrations import Stored, current_format, migrated
from ebbtide.plan.cells import arrow_type
from ebbtide.plan.plan import Plan
from ebbtide.plan.settings import Settings
from ebbtide.plan.table import MOST_ROWS, Table
from ebbtide.plan.tables import TABLES

SUFFIX = ".ebb"
_MANIFEST = "manifest.json"
_LARGEST_MANIFEST = 16 << 20
_LARGEST_TABLE = 4 << 30
_LARGEST_TEXT = 2 << 30
_MOST_COLUMNS = 200


class _NewerError(Exception):
    """The file holds something that this version would lose."""


class _TooLargeError(Exception):
    """Found before the memory is asked for."""


def _parquet(table: Table) -> bytes:
    import pyarrow.parquet as pq  # slow to import, and the window opens without it

    buffer = io.BytesIO()
    pq.write_table(table.data.select(table.columns_in_use), buffer, compression="zstd")
    return buffer.getvalue()


def project_bytes(plan: Plan) -> bytes:
    tables = {table.spec.name: (len(table), _parquet(table)) for table in plan.tables if len(table)}
    manifest = {
        "application": "ebbtide",
        "format": current_format(),
        "settings": plan.settings.model_dump(mode="json"),
        "tables": {
            name: {"rows": rows, "sha256": hashlib.sha256(data).hexdigest()} for name, (rows, data) in tables.items()
        },
    }
    members = {_MANIFEST: json.dumps(manifest, indent=2).encode()}
    members |= {f"tables/{name}.parquet": data for name, (_, data) in tables.items()}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as package:
        for name, data in members.items():
            package.writestr(zipfile.ZipInfo(name), data)  # undated, so that equal plans give equal files
    return buffer.getvalue()


def _member(package: zipfile.ZipFile, name: str, largest: int) -> bytes:
    if package.getinfo(name).file_size > largest:
        raise _TooLargeError(f"{quoted(name)} unpacks to more than {largest >> 20:,} MB")
    return package.read(name)


def _unpacked(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """One long text, repeated, is small on disk. Its full size is measured before it is spelled out."""
    if not pa.types.is_dictionary(column.type):
        return column
    lengths = (pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0 for chunk in column.chunks)
    if sum(lengths) >= _LARGEST_TEXT:
        raise _TooLargeError(f"a column holds more than {_LARGEST_TEXT >> 30} GB of text")
    return column.cast(column.type.value_type)


def _stored_table(package: zipfile.ZipFile, name: str, entry: dict[str, Any]) -> pa.Table:
    import pyarrow.parquet as pq

    data = _member(package, f"tables/{name}.parquet", _LARGEST_TABLE)
    if hashlib.sha256(data).hexdigest() != entry["sha256"]:
        raise ValueError(f"the checksum of {name} is wrong")
    about = pq.read_metadata(pa.BufferReader(data))
    size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
    if about.num_rows > MOST_ROWS or about.num_columns > _MOST_COLUMNS or size > 2 * _LARGEST_TABLE:
        raise _TooLargeError(f"the table {quoted(name)} has {about.num_rows:,} rows of {about.num_columns:,} columns")
    texts = [field.name for field in about.schema.to_arrow_schema() if pa.types.is_string(field.type)]
    stored = pq.ParquetFile(pa.BufferReader(data), read_dictionary=texts).read()
    stored.validate(full=True)
    if stored.num_rows != entry["rows"]:
        raise ValueError(f"{name} has the wrong number of rows")
    return pa.table({column: _unpacked(stored[column]) for column in stored.column_names})


def _table(name: str, stored: pa.Table) -> Table:
    if name not in TABLES:
        raise _NewerError(f"a table {quoted(name)}")
    spec = TABLES[name]
    for column in stored.schema:
        if column.name not in spec.names:
            raise _NewerError(f"a column {quoted(column.name)} in {name}")
        if column.type != arrow_type(spec[column.name].kind):
            raise ValueError(f"{name} holds the wrong kind of {column.name}")
        if pa.types.is_date32(column.type):
            pc.min_max(stored[column.name]).as_py()  # raises for a day that no calendar has
    return Table.from_columns(spec, {column: stored[column] for column in stored.column_names})


def plan_in(data: bytes, file: str) -> Plan:
    """Everything is read in memory: nothing is unpacked to disk, and nothing is run."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as package:
            manifest = json.loads(_member(package, _MANIFEST, _LARGEST_MANIFEST))
            if manifest["application"] != "ebbtide" or manifest["format"] < 1:
                raise ValueError("it belongs to another program")
            if manifest["format"] > current_format():
                raise _NewerError(f"format {manifest['format']}")
            tables = {name: _stored_table(package, name, entry) for name, entry in manifest["tables"].items()}
        stored = migrated(Stored(manifest["settings"], tables), manifest["format"])
        return Plan(Settings.checked(stored.settings, file), [_table(*each) for each in stored.tables.items()])
    except _NewerError as newer:
        cause = f"It was saved by a newer Ebbtide: it has {newer}, which this version does not know."
        raise refusal(cause, "Update Ebbtide to open it.", file=file) from None
    except _TooLargeError as large:
        raise refusal(f"It is too large to open: {large}.", file=file) from None
    except InputError:
        raise
    except Exception as error:  # a damaged zip or Parquet file raises errors of many kinds
        raise refusal(
            "It is not an Ebbtide project file, or it is damaged.", "Open another copy.", file=file
        ) from error


def is_whole(data: bytes) -> bool:
    """Whether it is worth keeping as a backup, in place of the one there is."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as package:
            is_small = sum(member.file_size for member in package.infolist()) <= 2 * _LARGEST_TABLE
            return _MANIFEST in package.namelist() and is_small and package.testzip() is None
    except Exception:  # as in plan_in
        return False
