"""What users can name is in the manual."""

import re
import tomllib

import pytest
from django.core.management import get_commands

from carnaval.urls import router
from intercambio.importing.kinds import KINDS
from tests.running.archive import ROOT
from tools import docs


def undocumented(names, page, pattern="`{}[` ]"):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    assert names
    return [name for name in names if not re.search(pattern.format(re.escape(name)), text)]


def test_the_rules_and_the_diagrams_are_those_of_the_code():
    stale = [page.name for page, text in docs.pages().items() if page.read_text(encoding="utf-8") != text]
    assert stale == [], "Run `make docs`."


def test_every_setting():
    source = (ROOT / "carnaval/settings.py").read_text(encoding="utf-8")
    assert undocumented(re.findall(r'environment\.\w+\("([A-Z]\w+)"', source), "running.md") == []


def test_every_command():
    own = [name for name, app in get_commands().items() if (ROOT / app.replace(".", "/")).is_dir()]
    assert undocumented(own, "running.md") == []


def test_every_route():
    assert undocumented([route for route, _view, _name in router.registry], "api.md") == []


def test_every_dependency():
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    assert undocumented([re.match(r"[\w-]+", need)[0] for need in needs], "architecture.md", "[|,] {}[, ]") == []


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_kind_of_sheet_and_its_own_columns():
    plain = {column.field.name for kind in KINDS.values() for column in kind.columns if column.field}
    own = (
        {column.name for kind in KINDS.values() for column in kind.columns}
        - plain
        - {"actividad", "descriptor", "tema"}
    )
    assert undocumented([*KINDS, *own], "sheets.md") == []
