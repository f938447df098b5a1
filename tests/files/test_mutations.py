"""Whatever is done to a file, it is read or refused: never a traceback."""

import hashlib
import io
import json
import zipfile
from contextlib import suppress
from pathlib import Path

from hypothesis import example, given
from hypothesis import strategies as st

from ebbtide import Analysis, InputError, ReadOptions, open_plan
from ebbtide.files.importing import with_import
from ebbtide.files.pasting import block_in, with_block
from ebbtide.files.project import plan_in, project_bytes
from ebbtide.files.reader import DataFile
from ebbtide.plan.tables import TABLES
from tests.files.test_layouts import REPORT, workbook
from tests.helpers import plan_of

PLAN = open_plan("sample:textbook-gap")
PROJECT = project_bytes(PLAN)
FILES = [
    ("positions", REPORT.format(total=60).encode()),
    ("positions", b"product,balance,maturity,rate,repayment,payment,notice\n"
                  b"mortgage,1000.5,2031-03-25,4.5,annuity,20,\nretail_term,7,25/03/2027,1,,,30\n"),
    ("positions", b"product;balance;start;term\nmortgage;1.200,50;2026-01-31;36 months\n"),
    ("positions", workbook(A=[["product", "balance", "rate"], ["cash", 1, (0.04, "0%")]])),
    ("positions", (Path(__file__).parent / "invented.xls").read_bytes()),
    ("history", b"Title,,\nDate,A,B\n2026-01-31,1,2\n2026-02-28,2,4\n2026-03-31,3,n/a\n"),
    ("history", b"Name,2026Q1,2026Q2,2026Q3\nA,1,2,3\nB,,4,5\n"),
    ("cash_flows", b"name,date,amount,direction,repeat,share\nPay,2027-01-15,10,out,monthly,50\n"),
    ("sources", b"source,kind,limit,lead_days,asset,haircut,daily_limit\nRepo,borrow,10,1,agency_bond,5,2\n"),
]  # fmt: skip
PIECES = st.one_of(
    st.binary(max_size=4),
    st.text(max_size=4).map(str.encode),
    st.sampled_from(
        [b",", b";", b"\n", b'"', b"-", b"0", b"9999", b"1e308", b"e-300", b"%", b"Total", b"\xff\xfe", b"/"]
    ),
)
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), PIECES), min_size=1, max_size=5)
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=8), inner, max_size=3),
    max_leaves=4,
)


def mutated(data, edits):
    for where, cut, piece in edits:
        at = int(where * len(data))
        data = data[:at] + piece + data[at + cut :]
    return data


def works_out_or_is_refused(plan):
    with suppress(InputError):
        assert json.dumps(Analysis(plan).results("ladder", "capacity"), allow_nan=False)


@given(st.sampled_from(FILES), EDITS)
def test_a_mutated_data_file(file, edits):
    table, data = file
    with suppress(InputError):
        reading = DataFile(mutated(data, edits), "file").read(TABLES[table], ReadOptions(skip_bad_rows=True))
        assert all(problem.cause for problem in reading.problems)
        works_out_or_is_refused(with_import(PLAN, reading.table))


@given(
    st.text(st.sampled_from('01239.,-/\t\n" %eMar()') | st.characters(codec="utf-8"), max_size=30), st.integers(0, 8)
)
def test_any_pasted_text(text, first):
    table, block = plan_of()["positions"], block_in(text)
    with suppress(InputError):
        changed, _ = with_block(table, table.choices("repayment"), table.spec.names[first:], block, ReadOptions())
        assert len(changed) == len(block)


@given(EDITS)
def test_a_mutated_project_file_is_refused_or_is_the_same_plan(edits):
    with suppress(InputError):
        assert plan_in(mutated(PROJECT, edits), "plan.ebb") == PLAN


def repacked(change):
    """A sound zip with changed content."""
    with zipfile.ZipFile(io.BytesIO(PROJECT)) as package:
        members = {name: package.read(name) for name in package.namelist()}
    manifest = json.loads(members["manifest.json"])
    change(manifest, members)
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as package:
        for name, data in (members | {"manifest.json": json.dumps(manifest)}).items():
            package.writestr(name, data)
    return saved.getvalue()


@given(st.sampled_from(["format", "settings", "tables", *type(PLAN.settings).model_fields]), JSON)
def test_a_project_file_with_a_strange_manifest(key, value):
    def change(manifest, _):
        (manifest if key in manifest else manifest["settings"])[key] = value

    with suppress(InputError):
        works_out_or_is_refused(plan_in(repacked(change), "plan.ebb"))


@example("positions", 0.359375, 1)  # a date millions of years away
@given(st.sampled_from(["positions", "sources", "cash_flows"]), st.floats(0, 0.999), st.integers(0, 255))
def test_a_project_file_with_a_changed_table_and_a_checksum_to_match(table, where, byte):
    def change(manifest, members):
        name = f"tables/{table}.parquet"
        members[name] = mutated(members[name], [(where, 1, bytes([byte]))])
        manifest["tables"][table]["sha256"] = hashlib.sha256(members[name]).hexdigest()

    with suppress(InputError):
        works_out_or_is_refused(plan_in(repacked(change), "plan.ebb"))
