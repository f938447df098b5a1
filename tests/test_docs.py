import re

import pytest

from scripts.table_reference import PAGE, reference
from tests.helpers import ROOT


def test_the_table_reference_is_up_to_date():
    assert PAGE.read_text("utf-8") == reference(), "run scripts/table_reference.py"


def test_the_python_example_holds():
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text("utf-8"), re.DOTALL)
    assert "assert" in code
    exec(code, {})


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert not [target for target in targets if not (page.parent / target).exists()]
