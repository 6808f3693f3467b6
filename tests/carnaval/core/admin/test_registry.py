import ast
from dataclasses import replace

import pytest
from django.contrib import admin
from django.contrib.auth.models import User
from django.core.exceptions import ImproperlyConfigured

from archivo.models import Documento
from carnaval.core.admin.records import TermAdmin
from carnaval.core.admin.registry import Home, SitePage, extend, extend_site
from entidades.models import Actividad, Cargo, Entidad, Instrumento, Persona
from medios.admin.segments import PASTE_LIST
from obras.admin.panels import pieces_of_author
from tests.running.archive import ROOT

PARTS = {"inlines", "panels", "operations", "tools", "actions", "extra_filters", "list_tools", "exporters", "hints"}
PARTS |= {"hints_title", "full_text", "pages", "menu", "home", "index_template"}


def part(*arguments):
    return []


@admin.action(description="Otra")
def publicar(*arguments):
    return None


def test_added_parts_follow_the_pages_own_and_reach_no_other_model(monkeypatch):
    class Page(TermAdmin):
        panels = (pieces_of_author,)

    page, other = (Page(model, admin.site) for model in (Actividad, Instrumento))
    monkeypatch.setitem(admin.site._registry, Actividad, page)
    extend(Actividad, panels=[part], exporters={"uno": part}, hints=part)
    extend(Actividad, panels=[print], exporters={"dos": part}, operations=[PASTE_LIST])
    assert (page.panels, page.hints) == ((pieces_of_author, part, print), part)
    routes = [str(url.pattern) for url in page.get_urls()]
    assert {"exportar/uno/", "exportar/dos/", "<int:pk>/segmentos/"} <= set(routes)
    assert (other.panels, other.exporters, other.hints, other.operations) == ((pieces_of_author,), {}, None, ())


@pytest.mark.parametrize(
    ("model", "parts", "message"),
    [
        (Cargo, {}, "Cargo has no ListAdmin"),
        (User, {}, "User has no ListAdmin"),
        (Entidad, {"panels": [part]}, "no RecordAdmin"),
        (Persona, {"tools": [part], "hints": part}, "already has its hints"),
        (Documento, {"full_text": part}, "already has its full_text"),
        (Persona, {"panels": [pieces_of_author]}, "Persona's panels"),
        (Documento, {"operations": [replace(PASTE_LIST, title="Otra")]}, "segmentos"),
        (Documento, {"actions": [publicar]}, "publicar"),
        (Documento, {"exporters": {"csv": part}}, "csv"),
    ],
)
def test_a_mistake_is_refused_and_changes_nothing(model, parts, message):
    before = [dict(vars(page)) for page in admin.site._registry.values()]
    with pytest.raises(ImproperlyConfigured, match=message):
        extend(model, **parts)
    assert [vars(page) for page in admin.site._registry.values()] == before


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"pages": [SitePage("buscar/", part, "otra")]}, "buscar/"),
        ({"pages": [SitePage("otra/", part, "search")]}, "search"),
        ({"menu": part}, "its menu"),
        ({"home": Home("otra.html", part)}, "its home"),
    ],
)
def test_the_site_refuses_a_second_of_anything(parts, message):
    with pytest.raises(ImproperlyConfigured, match=message):
        extend_site(**parts)


def patches_in(source):
    """The lines that change a part of anything but `self`."""

    def changed(node):
        match node:
            case ast.Attribute(ctx=ast.Store()):
                return node
            case ast.Subscript(ctx=ast.Store(), value=target):
                return target
            case ast.Call(func=ast.Attribute(attr="append" | "extend" | "insert" | "update", value=target)):
                return target
            case ast.Call(func=ast.Name(id="setattr"), args=[owner, ast.Constant(value=name), _]):
                return ast.Attribute(owner, name)

    return [
        node.lineno
        for node in ast.walk(ast.parse(source))
        if isinstance(target := changed(node), ast.Attribute)
        and (target.attr in PARTS or ast.unparse(target.value).endswith(("Admin", "site")))
        and ast.unparse(target.value) != "self"
    ]


@pytest.mark.parametrize(
    "line",
    [
        "page.panels += (one,)",
        "PersonaAdmin.columns = ()",
        "other, admin.site.menu = 1, 2",
        "page.exporters['csv'] = one",
        "site.pages.append(one)",
        "setattr(page, 'hints', one)",
    ],
)
def test_a_patch_is_noticed(line):
    assert patches_in(line) == [1]


def test_only_the_registry_changes_another_admin_or_the_site():
    packages = (init.parent for init in ROOT.glob("*/__init__.py") if init.parent.name != "tests")
    sources = {file: file.read_text(encoding="utf-8") for package in packages for file in package.rglob("*.py")}
    patching = [file for file, source in sources.items() if "admin" in source and patches_in(source)]
    assert patching == [ROOT / "carnaval/core/admin/registry.py"]
