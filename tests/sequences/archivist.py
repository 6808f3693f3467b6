"""The routes by which an archivist works: the API, the admin's pages and the commands."""

import csv
from io import StringIO
from itertools import count

from django.contrib.auth.models import User
from django.contrib.messages import ERROR, get_messages
from django.core.management import CommandError, call_command
from django.test import Client
from hypothesis import note

from archivo.models import Documento
from carnaval.core.admin.panels import page_url
from carnaval.core.history.scope import Scope
from carnaval.core.visibility.publishing import PUBLISHED
from entidades.models import AgrupacionAnio, Persona, Rol
from obras.actions import start_fonds
from obras.models import Letra, Obra
from taller.admin.addresses import address
from taller.duplicates.finding import mergeable
from tests.carnaval.core.visibility.questions import agree
from tests.conftest import client_of
from tests.intercambio.importing.again.working import codes
from tests.intercambio.importing.running import import_data
from tests.sequences.model import DOCUMENT, HIDDEN_FONDS, LYRIC, PERSON, WORK, YEAR, Key
from tests.support import error_codes

MODELS = {YEAR: AgrupacionAnio, PERSON: Persona, WORK: Obra, LYRIC: Letra, DOCUMENT: Documento}
SHEETS = {YEAR: "agrupaciones", PERSON: "personas", LYRIC: "letras", DOCUMENT: "documentos"}


class RefusedError(Exception):
    """With the codes or the words that the archivist was given."""


class Archivist:
    def __init__(self, folder):
        user = User.objects.create_superuser("archivera")
        self.folder, self.api, self.browser = folder, client_of(user), Client()
        self.browser.force_login(user)
        # Whether the admin has asked, or another route has warned, about what becomes public.
        self.was_told = False
        self._numbers = count(1)
        assert start_fonds({"titulo": "Reservado", "fechas": "1990", "publicado": False}).pk == HIDDEN_FONDS

    def send(self, method, path, **values):
        note(f"{method.upper()} {path} {values}")
        values = {name: value.pk if isinstance(value, Key) else value for name, value in values.items()}
        response = getattr(self.api, method)(f"/api/v1/{path}/", values, format="json")
        if response.status_code >= 300:
            raise RefusedError(*error_codes(response), response.text)
        self.was_told |= PUBLISHED in response.text

    def remove_member(self, year, person):
        self.send("delete", f"roles/{Rol.objects.get(agrupacion_anio=year.pk, persona=person.pk).pk}")

    def merge(self, kept, absorbed):
        note(f"Merge {absorbed} into {kept}")
        url = address("merge", clase=mergeable(MODELS[kept.kind]).slug, uno=kept.pk, otro=absorbed.pk)
        self._post(url, conservar="uno", **dict.fromkeys(("profesion", "telefono", "categoria"), "uno"))

    def unmerge(self, absorbed):
        note(f"Unmerge {absorbed}")
        kind = mergeable(MODELS[absorbed.kind])
        self._post(address("merges", clase=kind.slug), deshacer=kind.fusion.objects.get(id_anterior=absorbed.pk).pk)

    def recover(self, key):
        note(f"Recover {key}")
        self._post(page_url(MODELS[key.kind], "recover", key.pk))

    def versions_of(self, key):
        """The operations that its history offers to go back to."""
        scope = Scope(MODELS[key.kind], key.pk)
        deleting = scope.changes().filter(accion="baja", tabla=scope.model._meta.db_table).values("operacion")
        return sorted(scope.operations().exclude(pk__in=deleting).values_list("pk", flat=True))

    def restore(self, key, operation):
        self._post(page_url(MODELS[key.kind], "restore", key.pk, operation))

    def _post(self, url, **values):
        self.browser.cookies.pop("messages", None)
        response = self.browser.post(url, values)
        if response.status_code == 200 and "question" in response.context:
            note(f"  Agreed to publish {response.context['question'].lines}")
            response, self.was_told = agree(self.browser, response), True
        if response.status_code == 200:
            raise RefusedError(*response.context["form"].errors["__all__"])
        assert response.status_code == 302
        told = list(get_messages(response.wsgi_request))
        if errors := [str(each) for each in told if each.level == ERROR]:
            raise RefusedError(*errors)
        assert told

    def new_file(self, kind):
        return f"{kind}-{next(self._numbers)}.csv"

    def load(self, sheets, *options):
        """`sheets` has the rows of each file."""
        note(f"Import {' '.join(options)} {sheets}")
        for name, rows in sheets.items():
            with (self.folder / name).open("w", encoding="utf-8", newline="") as file:
                writer = csv.DictWriter(file, rows[0])
                writer.writeheader()
                writer.writerows(rows)
        report = import_data(*(self.folder / name for name in sheets), *options)
        note(f"  {report}")
        if report["errors"]:
            raise RefusedError(*(error["code"] for error in report["errors"]))
        self.was_told |= PUBLISHED in codes(report)
        return report

    def export(self, kind):
        note(f"Export {kind}")
        path = self.folder / "exportada.csv"
        options = {"format": "csv", "kind": SHEETS[kind], "private": True, "output": path}
        call_command("export_data", **options, stderr=StringIO())
        with path.open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    def undo(self, pk):
        note(f"Undo import {pk}")
        try:
            call_command("undo_import", pk, stdout=StringIO(), stderr=(warnings := StringIO()))
        except CommandError as error:
            raise RefusedError(str(error)) from error
        self.was_told |= bool(warnings.getvalue())
