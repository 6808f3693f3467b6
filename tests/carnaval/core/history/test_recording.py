import getpass
import json

import psycopg
import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from archivo.models import Tema
from carnaval.core.history.actors import acting
from carnaval.core.history.models import Cambio, Operacion
from entidades.models import Persona
from intercambio.importing.pipeline import import_files
from obras.models import Letra
from tests.carnaval.core.admin.forms import assert_saved, submit
from tests.carnaval.core.api.test_resources import NEW, each_build
from tests.conftest import client_of, member_of
from tests.support import results, sql

pytestmark = pytest.mark.usefixtures("demo")


def history(api, path):
    return results(api.get(f"/api/v1/{path}/historial/"))


def brief(entry):
    return [(change["modelo"], change["accion"], change["antes"], change["despues"]) for change in entry["cambios"]]


def test_who_when_by_which_route_and_the_values(api, admin_client, tmp_path):
    start = timezone.now()
    api.patch("/api/v1/agrupaciones-anio/8/", {"submodalidad": "Uno"})
    assert_saved(submit(admin_client, "/admin/entidades/agrupacionanio/8/change/", submodalidad="Dos"))
    name = api.get("/api/v1/agrupaciones-anio/8/").json()["nombre"]
    (tmp_path / "hoja.csv").write_text(f"nombre,anio,submodalidad\n{name},1932,Tres")
    assert import_files([tmp_path / "hoja.csv"]).updated == 1
    sql("UPDATE entidades_agrupacionanio SET submodalidad = 'Cuatro' WHERE id = 8")

    entries = history(api, "agrupaciones-anio/8")
    assert [(e["usuario"], e["via"], e["detalle"]) for e in entries] == [
        (getpass.getuser(), "programa", ""),
        (getpass.getuser(), "importacion", "hoja.csv"),
        ("admin", "admin", ""),
        ("admin", "api", ""),
    ]
    assert brief(entries[2]) == [("agrupacionanio", "cambio", {"submodalidad": "Uno"}, {"submodalidad": "Dos"})]
    assert start <= Operacion.objects.last().fecha <= Operacion.objects.first().fecha <= timezone.now()


@pytest.mark.django_db(transaction=True)
def test_another_programs_sql_is_recorded_under_its_database_user(api):
    parameters = {
        name: connection.get_connection_params().get(name) for name in ("host", "port", "user", "password", "dbname")
    }
    with psycopg.connect(**parameters) as other:
        with other.cursor().copy("COPY archivo_tema (id, nombre, descripcion) FROM STDIN") as copy:
            copy.write_row((70, "Copiado", ""))
        other.commit()
        other.execute("UPDATE archivo_tema SET nombre = 'Cambiado' WHERE id = 70")
    entries = history(api, "temas/70")
    assert {(entry["usuario"], entry["via"]) for entry in entries} == {(parameters["user"], "sql")}
    assert [brief(entry) for entry in entries] == [
        [("tema", "cambio", {"nombre": "Copiado"}, {"nombre": "Cambiado"})],
        [("tema", "alta", None, {"nombre": "Copiado"})],
    ]


def test_bulk_writes_and_fixtures(api, tmp_path):
    with acting():
        Tema.objects.bulk_create([Tema(pk=pk, nombre=f"T{pk}") for pk in (70, 71)])
    with acting():
        Tema.objects.filter(pk__gte=70).update(descripcion="Todos")
    fixture = tmp_path / "temas.json"
    fixture.write_text(json.dumps([{"model": "archivo.tema", "pk": 71, "fields": {"nombre": "Otro"}}]))
    call_command("loaddata", fixture, verbosity=0)
    Tema.objects.filter(pk__gte=70).delete()
    entries = history(api, "temas/71")
    assert [entry["cambios"][0]["accion"] for entry in entries] == ["baja", "cambio", "cambio", "alta"]
    assert (entries[1]["via"], entries[1]["detalle"]) == ("fixture", "temas.json")
    assert brief(entries[0]) == [("tema", "baja", {"nombre": "Otro"}, None)]


def test_a_write_that_changes_nothing_or_is_refused_leaves_no_trace(api):
    Persona.objects.get(pk=3).save()
    assert api.patch("/api/v1/concursos/2/", {"anio": 2001}).status_code == 400
    assert not Operacion.objects.exists()
    assert not Cambio.objects.exists()


def test_links_parts_and_what_is_kept_elsewhere_are_the_records_history(api):
    api.patch("/api/v1/letras/4/", {"titulo": "Nuevo", "temas": [2], "autor": 5})
    [(_model, _action, before, after)] = brief(history(api, "letras/4")[0])
    assert before.keys() == {"titulo", "temas", "autor"}
    assert ([t["id"] for t in before["temas"]], [t["id"] for t in after["temas"]], after["titulo"]) == (
        [1],
        [2],
        "Nuevo",
    )
    assert after["autor"] == api.get("/api/v1/letras/4/").json()["autor"]
    assert history(api, "temas/2") == []

    api.patch("/api/v1/documentos/12/", {"obras": [7], "gestion": {"en_deposito": True}})
    [(_model, _action, before, after)] = brief(history(api, "documentos/12")[0])
    assert ([work["id"] for work in before["obras"]], after["gestion.en_deposito"]) == ([8], True)

    api.post("/api/v1/roles/", NEW["roles"])
    assert brief(history(api, "agrupaciones-anio/1")[0])[0][:2] == ("rol", "alta")


@each_build
def test_every_route_has_its_history_even_once_deleted(api, admin_client, route):
    created = api.post(f"/api/v1/{route}/", NEW[route]).json()
    api.delete(f"/api/v1/{route}/{created['id']}/")
    deletion, creation = (entry["cambios"] for entry in history(api, f"{route}/{created['id']}"))
    assert [(c["id"], c["accion"]) for c in (*creation, *deletion)] == [
        (created["id"], "alta"),
        (created["id"], "baja"),
    ]
    assert deletion[0]["etiqueta"] == created["etiqueta"]
    assert deletion[0]["antes"] == creation[0]["despues"]
    assert api.get(f"/api/v1/{route}/99999/historial/").status_code == 404
    assert admin_client.get("/admin/historial/borrado/").context["cl"].result_count >= 1


def test_the_history_is_private(visitor, client):
    assert visitor.get("/api/v1/temas/1/historial/").status_code == 401
    cataloguer = member_of("Catalogación")
    assert client_of(cataloguer).get("/api/v1/temas/1/historial/").status_code == 403
    client.force_login(cataloguer)
    for page in ("archivo/tema/1/history", "historial/operacion", "historial/borrado", "archivo/tema/1/recuperar"):
        assert client.get(f"/admin/{page}/").status_code == 403


def test_its_queries_do_not_grow_with_its_length(api):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            history(api, "letras/2")
        return len(captured)

    def change_author(*authors):
        for author in authors:
            with acting():
                Letra.objects.filter(pk=2).update(autor=author)

    change_author(4)
    short = queries()
    change_author(*range(5, 15))
    assert queries() == short
