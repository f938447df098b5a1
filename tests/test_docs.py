import re
import shlex
import shutil

import pytest

from ebbtide_desktop import manual
from ebbtide_desktop.pages.catalog import PAGES
from scripts.references import DOCS, references
from tests.helpers import ROOT

EVERY_PAGE = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


def _blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def _commands(page):
    lines = [shlex.split(line, comments=True) for block in _blocks(page, "sh") for line in block.splitlines()]
    assert {words[0] for words in lines} <= {"ebbtide"}, "an sh block holds only commands that can be run here"
    return [shlex.join(words[1:]) for words in lines]


def _leads_somewhere(page, target):
    name, _, anchor = target.partition("#")
    found = page.parent / name if name else page
    headings = re.findall(r"^#+ (.*)", found.read_text("utf-8"), re.MULTILINE) if anchor and found.exists() else []
    return anchor in map(manual.anchor_of, headings) if anchor else found.exists()


def test_the_references_are_up_to_date():
    for page, text in references().items():
        assert page.read_text("utf-8") == text, "run python -m scripts.references"


def test_the_python_example_holds():
    (code,) = _blocks(DOCS / "python.md", "python")
    assert "assert" in code
    exec(code, {})


def test_every_command_in_the_manual_runs_on_the_first_plan(ebbtide, tmp_path):
    shutil.copytree(DOCS / "examples", tmp_path, dirs_exist_ok=True)
    commands = [command for name in manual.ORDER for command in _commands(DOCS / f"{name}.md")]
    assert len(commands) > 12
    for command in commands:
        assert "warning" not in ebbtide(command).err or not command.startswith("import")
    assert (tmp_path / "pack.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("page", EVERY_PAGE, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)]+)", page.read_text("utf-8"))
    assert not [target for target in targets if not _leads_somewhere(page, target)]


def test_the_readme_and_the_window_list_the_whole_manual():
    listed = re.findall(r"^\| \[.*?\]\(docs/(.*?)\.md\)", (ROOT / "README.md").read_text("utf-8"), re.MULTILINE)
    assert tuple(listed) == manual.ORDER
    assert sorted(listed) == sorted(page.stem for page in DOCS.glob("*.md"))


@pytest.mark.parametrize("entry", PAGES.values(), ids=PAGES)
def test_each_pages_help_exists(entry):
    assert _leads_somewhere(DOCS / "window.md", re.sub(r"^[^#]+", r"\g<0>.md", entry.topic))
