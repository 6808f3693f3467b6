import shutil
import subprocess
import sys

import polib
import pytest
from django.utils import translation
from rest_framework.test import APIClient

from carnaval import environment, languages
from carnaval.core.admin.panels import page_url
from carnaval.core.rules.definition import CLAUSES
from carnaval.home import SetupError
from entidades.models import Persona
from tests.conftest import client_of
from tests.running.archive import ROOT, Archive

ENGLISH = "carnaval/locale/en/LC_MESSAGES/django.po"


def catalan(folder, **messages):
    catalogue = polib.POFile()
    catalogue.metadata = {"Content-Type": "text/plain; charset=UTF-8"}
    catalogue.extend(polib.POEntry(msgid=spanish, msgstr=text) for spanish, text in messages.items())
    (folder / "ca/LC_MESSAGES").mkdir(parents=True)
    catalogue.save(str(folder / "ca/LC_MESSAGES/django.po"))
    return folder


def test_every_message_in_the_code_is_translated(tmp_path):
    if not shutil.which("xgettext"):
        pytest.skip("Needs GNU gettext.")
    skipped = shutil.ignore_patterns(".*", "tests", "docs", "examples", "static", "migrations", "__pycache__", "*.mo")
    copy = shutil.copytree(ROOT, tmp_path / "copy", ignore=skipped)
    command = [sys.executable, "manage.py", "makemessages", "--locale", "en"]
    subprocess.run(command, cwd=copy, env=Archive(tmp_path / "home").env, check=True, capture_output=True)
    catalogue = polib.pofile(str(copy / ENGLISH))
    assert len(catalogue) > 1500
    assert [entry.msgid for entry in catalogue if not entry.translated()] == [], "Run `make messages`, and translate."


def test_every_rule_speaks_english():
    def messages(language):
        with translation.override(language):
            return [str(clause.message) for clause in CLAUSES.values()]

    assert set(messages("es")) & set(messages("en")) == set()


def test_an_account_keeps_its_language_on_any_computer(demo, admin_client, admin_user):
    assert "Mesa de trabajo" in admin_client.get("/admin/", HTTP_ACCEPT_LANGUAGE="en").text
    assert admin_client.post("/idioma/", {"idioma": "en", "volver": "/admin/"}).url == "/admin/"
    elsewhere = APIClient()
    elsewhere.force_login(admin_user)
    page = elsewhere.get("/admin/", HTTP_ACCEPT_LANGUAGE="es")
    assert (page["Content-Language"], "Loan desk" in page.text, "Mesa de trabajo" in page.text) == ("en", True, False)
    [error] = client_of(admin_user).post("/api/v1/prestamos/", {"ejemplar": 3, "lector": 1}).json()["errors"]
    assert (error["code"], "already on loan" in error["detail"]) == ("ejemplar-prestado", True)


def test_a_message_for_the_next_page_is_in_the_accounts_language(demo, admin_client):
    admin_client.post("/idioma/", {"idioma": "en"})
    [message] = admin_client.post(page_url(Persona, "erase", 3), follow=True).context["messages"]
    assert str(message).startswith("Private data")


def test_a_visitor_gets_the_browsers_language_until_they_choose(visitor):
    def language(**headers):
        return visitor.get("/", **headers)["Content-Language"]

    assert [language(), language(HTTP_ACCEPT_LANGUAGE="en-GB,es;q=0.5"), language(HTTP_ACCEPT_LANGUAGE="de")] == [
        *("es", "en", "es")
    ]
    assert "Search the whole archive" in visitor.get("/", HTTP_ACCEPT_LANGUAGE="en").text
    assert 'lang="en">English<' in visitor.get("/").text
    visitor.get("/idioma/?idioma=es")
    assert language(HTTP_ACCEPT_LANGUAGE="en") == "es"


@pytest.mark.parametrize("address", ["//example.org/", "https://example.org/", "/\\example.org", "/a\nb", ""])
def test_choosing_leads_nowhere_else(visitor, address):
    response = visitor.get("/idioma/", {"idioma": "klingon", "volver": address})
    assert (response.url, dict(response.cookies)) == ("/", {})


def test_a_po_file_in_the_data_folder_adds_a_language(tmp_path):
    catalan(tmp_path / "idiomas", Fondos="Fons")
    script = (
        "from django.conf import settings; from django.utils import translation as t; t.activate('ca');"
        "print(dict(settings.LANGUAGES)['ca'], t.gettext('Fondos'), t.gettext('Mostrador'))"
    )
    assert Archive(tmp_path).run("shell", "-v0", "-c", script) == "Català Fons Mostrador\n"


def test_a_translation_that_could_not_be_shown_is_refused(tmp_path):
    with pytest.raises(SetupError, match=r"django\.po.*Espere %d"):
        environment.translations(languages.SHIPPED, catalan(tmp_path, **{"Espere %d": "Espereu %s %s"}))
