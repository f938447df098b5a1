"""A short code that changes whenever a plan's inputs do."""

import hashlib
import io

from ebbtide.files.writing import write_csv
from ebbtide.plan.plan import Plan
from ebbtide.plan.table import Table


def fingerprint(plan: Plan) -> str:
    """Of the settings and tables as text, so that it is the same for a project file and its plan folder."""
    digest = hashlib.sha256(plan.settings.model_dump_json(exclude_defaults=True).encode())
    for table in (
        each for each in plan.tables if len(each) and not each.spec.is_record and each.spec.name != "imports"
    ):
        write_csv(table, text := io.BytesIO())
        digest.update(table.spec.name.encode() + text.getbuffer())
    return digest.hexdigest()[:12]


def table_digest(table: Table) -> str:
    write_csv(table, text := io.BytesIO())
    return hashlib.sha256(text.getbuffer()).hexdigest()[:16]
