"""What users can name is in the manual."""

import re
import tomllib

import pytest
from django.contrib.auth.models import User
from django.core.management import get_commands
from django.db.models.signals import m2m_changed, post_delete, post_save, pre_delete, pre_save
from django.utils.text import slugify

from carnaval.core.history.undoing.signals import returned
from carnaval.core.rules.definition import RULES
from carnaval.urls import router
from intercambio.importing.kinds import KINDS
from taller.reports.worklists import worklists
from tests.running.archive import ROOT
from tools import docs
from tools.rule_table import rules_by_model


def undocumented(names, page, pattern="`{}[` ]"):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    assert names
    return [name for name in names if not re.search(pattern.format(re.escape(name)), text)]


def test_the_rules_and_the_diagrams_are_those_of_the_code():
    stale = [page.name for page, text in docs.pages().items() if page.read_text(encoding="utf-8") != text]
    assert stale == [], "Run `make docs`."


def test_each_rule_leads_to_its_code_its_signals_and_its_tests():
    page = (ROOT / "docs/rules.md").read_text(encoding="utf-8")
    signals = (pre_save, post_save, pre_delete, post_delete, m2m_changed, returned)
    connected = {entry[1]() for signal in signals for entry in signal.receivers}

    def targets(cell):
        links = re.findall(r"\[`?(\w+)`?\]\(([^)]+)\)", cell)
        return [(name, (ROOT / "docs" / path).read_text(encoding="utf-8")) for name, path in links]

    for rule in RULES.values():
        [row] = re.findall(rf'^\| <a id="{rule.id}"></a>.*', page, re.M)
        code, keepers, tests = map(targets, row.split(" | ")[2:5])
        assert re.search(rf'^{code[0][0]} = Rule\(\s*"{rule.id}"', code[0][1], re.M)
        assert [name for name, source in keepers if f"def {name}(" in source] == sorted(
            each.__name__ for each in rule.keepers if each in connected
        )
        assert f'cases_of("{rule.id}")' in tests[0][1]


def test_a_model_points_to_its_rules():
    page = (ROOT / "docs/rules.md").read_text(encoding="utf-8")
    anchors = {*re.findall(r'<a id="([\w-]+)">', page), *map(slugify, re.findall("^## (.*)", page, re.M))}
    assert set(re.findall(r"\]\(#([^)]+)\)", page)) <= anchors
    for model in rules_by_model():
        assert model.__name__.lower() in anchors
        assert f"docs/rules.md#{model.__name__.lower()}" in model.__doc__.split()


def test_every_worklist_of_faults():
    offered = worklists(User(is_staff=True, is_superuser=True))
    assert undocumented([slug for slug, each in offered.items() if each.is_of_faults], "workbench.md") == []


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
