"""An archive that was worked in, as the release of commit aecc26a backed it up. All of it is invented.

It holds merges of people, themes and two entries of a year, one merge undone and a pair told apart; imports that were
loaded, undone, partly refused and refused, and a MARC one; contests; loans; files and transcriptions with every kind of
access; minors; an unpublished fonds; a group renamed twice; former codes; a bin; two erased people; and an account in
each group, with no password.

It also holds what that release got wrong, for later migrations to meet. No test here expects these: the titles that
lyrics 11 and 15 took from a video, and the untitled lyrics of work 1 from its libreto.
"""

from contextlib import contextmanager
from io import StringIO
from uuid import uuid4

import pytest
from django.contrib.auth.models import User
from django.contrib.contenttypes.models import ContentType
from django.core.management import call_command
from django.db import connection, transaction
from django.test import Client, override_settings

from carnaval.core.integrity.verification import verify
from consulta.index import functions as index
from tests.carnaval.core.visibility.questions import agree
from tests.respaldo.zips import RELEASED, lost, members

WORKED = RELEASED / "format-1-worked.zip"
# A later release may work these out differently.
DERIVED = ("consulta_entrada", "consulta_palabra", "intercambio_cosecha")
# Of the accounts «datos» and «antigua», which exist only in this backup.
TOKEN = "1730ecc1223793a5e0b3037b6bdb3c4103ea60a8859ad531"
REVOKED_TOKEN = "263c70e7ab561dc4c0b3531176786ff7c89d0caded49c978"
# The SHA-256 of a file in the bin.
PORTRAIT = "3223fb38065362331c0de8aed5de7f436a79494ce2e973da8c399d5388ad5e7b"

# Words that are only in hidden places.
UNPUBLISHED = ("Tramontana", "Galerna", "Siroco", "Lebeche", "vendaval", "alcaucil", "terral", "damajuana", "chubasco")
RESTRICTED = ("zurrapa", "tagarnina", "ortiguilla", "mojama")
MINORS = ("Camaroncillo", "Pijota")
PRIVATE = (
    *("00000001R", "00000002W", "000 000 106", "Escondida", "rebalaje", "contramaestre", "Trasmallo", "Palangre"),
    *("4321.5", "876.54", "Noray", "cornamusa", "chalupa", "Sotavento", "Bitácora"),
    *("borrador.pdf", "reverso.png", "cara-b.wav"),
)
HIDDEN = (*UNPUBLISHED, *RESTRICTED, *MINORS, *PRIVATE)
HIDDEN_IN_THE_BIN = ("alboronía", "mistral", "piriñaca", "Pampero", "Cierzo", "Alevín")
PRIVATE_IN_THE_BIN = ("00000003A", "factura.txt", "Bonanza")

LISTS = (
    *("entidades", "personas", "empresas", "agrupaciones", "agrupaciones-anio", "roles", "obras", "letras"),
    *("creaciones", "documentos", "ficheros", "segmentos"),
)
CLOSED_LISTS = ("lectores", "ejemplares", "prestamos", "registros-origen", "importaciones")
PAGE = "/{}/"
# Much quicker than the whole record.
ONLY_ID = "/api/v1/{}/?fields=id"


@contextmanager
def another_database(home):
    """An empty one on the tests' server, with its own store, in place of the one that the other tests share."""
    name = f"test_released_{uuid4().hex}"
    with connection._nodb_cursor() as cursor:
        cursor.execute(f"CREATE DATABASE {name} TEMPLATE template0 ENCODING 'UTF8'")
    # This is what finds the embedded server's port. From here on, another data folder must not start another server.
    connection.get_connection_params()
    shared = dict(connection.settings_dict)

    def switch_to(values):
        connection.close()
        connection.settings_dict.clear()
        connection.settings_dict.update(values)
        ContentType.objects.clear_cache()

    try:
        switch_to({**shared, "NAME": name, "EMBEDDED": False})
        with override_settings(CARNAVAL_HOME=home):
            yield
    finally:
        switch_to(shared)
        with connection._nodb_cursor() as cursor:
            cursor.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(scope="module")
def backed_up_again(django_db_blocker, tmp_path_factory):
    """Restores once for all the tests, and backs up what was restored."""
    home = tmp_path_factory.mktemp("released")
    with django_db_blocker.unblock(), another_database(home):
        call_command("restore", WORKED, stdout=StringIO())
        call_command("backup", home / "copia.zip", stdout=StringIO())
        yield home / "copia.zip"


@pytest.fixture(autouse=True)
def _rolled_back(backed_up_again):
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@pytest.fixture
def visitor():
    return Client()


@pytest.fixture
def staff():
    return Client(headers={"Authorization": f"Bearer {TOKEN}"})


@pytest.fixture
def archivist():
    return logged_in("administracion")


def logged_in(username):
    client = Client()
    client.force_login(User.objects.get(username=username))
    return client


def content(client, url):
    response = client.get(url)
    assert response.status_code == 200, url
    return response.getvalue()


def text(client, *urls):
    return "\n".join(content(client, url).decode() for url in urls)


def read(client, path, *fields):
    """Those fields of a record, or of each in a list, with a relation as its id."""

    def values(record):
        found = tuple(value["id"] if isinstance(value := record[name], dict) else value for name in fields)
        return found if len(found) > 1 else found[0]

    response = client.get(f"/api/v1/{path}")
    assert response.status_code == 200, path
    answer = response.json()
    return [values(record) for record in answer["results"]] if "results" in answer else values(answer)


def statuses(client, *paths, at="/api/v1/{}/"):
    return {client.get(at.format(path)).status_code for path in paths}


def among(words, found):
    return [word for word in words if word.lower() in found.lower()]


def recover(client, *records):
    for record in records:
        assert client.post(f"/admin/{record}/recuperar/").url == f"/admin/{record}/change/"


def listed(client, routes):
    return text(client, *(f"/api/v1/{route}/?page_size=500" for route in routes))


def found_by(client, words):
    return [word for word in words if client.get("/api/v1/buscar/", {"q": word, "facetas": "tipo"}).json()["count"]]


def sheets(folder):
    call_command("export_data", "--format", "csv", "--output", folder, stdout=StringIO(), stderr=StringIO())
    return "\n".join(path.read_text(encoding="utf-8") for path in folder.iterdir())


def published(visitor, routes, pages):
    """What a visitor reads in those lists and pages, in a finding aid and in a harvest."""
    return {
        "api": listed(visitor, routes),
        "pages": text(visitor, *(f"/{page}/" for page in pages)),
        "ead": text(visitor, "/api/v1/exportar/?formato=ead"),
        "oai": text(visitor, "/oai?verb=ListRecords&metadataPrefix=oai_dc", "/oai?verb=ListSets"),
    }


def assert_shown(outlets, *, public, hidden):
    assert {name: among([*public, *hidden], found) for name, found in outlets.items()} == dict.fromkeys(outlets, public)


def test_nothing_is_lost_and_no_rule_is_broken(backed_up_again):
    assert lost(WORKED, backed_up_again, DERIVED) == []
    assert verify() == []


def test_accounts_keep_their_groups_and_a_revoked_token_stays_so(staff):
    members_of_groups = User.objects.exclude(groups=None).order_by("pk", "groups__name")
    assert list(members_of_groups.values_list("username", "groups__name")) == [
        ("consulta", "Consulta"),
        ("catalogacion", "Catalogación"),
        ("datos", "Datos personales"),
        ("prestamos", "Préstamos"),
        ("administracion", "Administración"),
        ("archivera", "Catalogación"),
        ("archivera", "Datos personales"),
        ("antigua", "Datos personales"),
    ]
    assert read(staff, "personas/3/", "dni") == "00000001R"
    assert statuses(Client(headers={"Authorization": f"Bearer {REVOKED_TOKEN}"}), "personas/3") == {401}


def test_old_ids_and_codes_still_lead_to_their_records_and_entries_to_their_prizes(visitor):
    merged = ("personas/5", "temas/2", "agrupaciones-anio/5")
    assert [visitor.get(f"/{path}/").url for path in merged] == ["/personas/4/", "/temas/1/", "/agrupaciones-anio/4/"]
    assert read(visitor, "documentos/?codigo_referencia=ES.CA.ACC/6.1", "codigo_referencia") == ["ES.CA.ACC/5.2"]
    entries = read(visitor, "participaciones/?concurso=1&ordering=puesto", "agrupacion_anio", "puntos", "premio")
    assert entries == [(1, 312, 1), (4, 290, 2)]
    assert read(visitor, "premios/1/", "cuantia", "moneda") == ("100000.00", "esp")


def test_the_history_is_read(staff, archivist):
    history = {each["id"]: each for each in staff.get("/api/v1/agrupaciones-anio/1/historial/").json()["results"]}
    [renamed] = history[110]["cambios"]
    assert (history[110]["usuario"], history[110]["via"]) == ("archivera", "api")
    assert (renamed["antes"], renamed["despues"]) == ({"nombre": "Los fareros"}, {"nombre": "Los fareros de guardia"})
    assert history[122]["detalle"] == "Fusión deshecha: vuelve el n.º 7"
    assert "<del>Los fareros de guardia</del>" in text(archivist, "/admin/entidades/agrupacionanio/1/history/")
    assert "Se fundió la bombilla" in text(archivist, "/admin/obras/letra/7/history/")
    # The merge of two entries, and the undoing of an import.
    assert "Las marizcadoras" in text(archivist, "/admin/historial/operacion/120/change/")
    assert "Los traspapelados" in text(archivist, "/admin/historial/operacion/126/change/")


def test_what_was_erased_stays_so(staff):
    assert read(staff, "personas/15/", "nombre", "dni", "telefono") == ("Gertrudis", "", "")
    history = text(staff, "/api/v1/personas/15/historial/")
    assert among(["Gertrudis", "00000004G", "000 000 105", "Calle Borrada"], history) == ["Gertrudis"]
    assert statuses(staff, "personas/16/historial") == {404}


def test_an_earlier_version_is_restored(staff, archivist):
    fields = ("nombre", "num_componentes", "lugar_ensayo")
    assert read(staff, "agrupaciones-anio/1/", *fields) == ("Los fareros sin luz", 12, "Lavadero del Trasmallo")
    archivist.post("/admin/entidades/agrupacionanio/1/restaurar/110/")
    assert read(staff, "agrupaciones-anio/1/", *fields) == ("Los fareros de guardia", None, "Lavadero del Trasmallo")
    assert read(staff, "musicas/1/", "titulo") == "Pasodoble de «Los fareros de guardia» (música 1)"


def test_a_bulk_change_is_undone(visitor, archivist):
    assert statuses(visitor, "documentos/29") == {404}
    agree(archivist, archivist.post("/admin/taller/deshacer/117/"))
    assert read(visitor, "documentos/29/", "titulo") == "Negativo del Lebeche"


def test_imports_keep_their_outcome_their_refused_rows_and_their_source_records(staff, archivist):
    states = dict(read(archivist, "importaciones/", "id", "estado"))
    assert states == {1: "cargada", 2: "deshecha", 3: "cargada", 4: "rechazada", 5: "cargada", 6: "cargada"}
    assert "«ayer» no es una fecha" in text(archivist, "/api/v1/importaciones/3/informe/")
    assert "Severino" in text(archivist, "/api/v1/importaciones/3/rechazadas/2/")
    assert "245 ## ^aHistoria inventada del pito de caña" in text(staff, "/api/v1/registros-origen/?documento=37")


def test_the_loaded_imports_are_undone(staff):
    created = ("agrupaciones-anio/7", "personas/31", "letras/15", "letras/17", "documentos/40")
    created += ("documentos/37", "ejemplares/1", "registros-origen/1")
    assert (statuses(staff, *created, at=ONLY_ID), read(staff, "personas/3/", "profesion")) == ({200}, "Farero")
    # Four sheets, and the MARC file.
    for pk in ("6", "1"):
        call_command("undo_import", pk, stdout=StringIO())
    assert (statuses(staff, *created, at=ONLY_ID), read(staff, "personas/3/", "profesion")) == ({404}, "")


def test_the_merges_are_undone(staff, archivist, visitor):
    assert read(staff, "personas/4/", "dni") == "00000002W"
    for kind in ("agrupaciones-anio", "temas", "personas"):
        archivist.post(f"/admin/taller/duplicados/fusiones/?clase={kind}", {"deshacer": 1})
    assert [read(staff, f"personas/{pk}/", "nombre", "dni") for pk in (4, 5)] == [
        ("Casilda", ""),
        ("Casi Almadraba", "00000002W"),
    ]
    assert read(staff, "letras/?temas=2", "id", "autor") == [(2, 5)]
    assert read(staff, "agrupaciones-anio/5/", "nombre") == "Las marizcadoras"
    assert read(staff, "participaciones/3/", "agrupacion_anio") == 5
    assert read(visitor, "letras/?obra=6&ordering=id", "id", "transcripcion") == [
        (13, "Se me escapó el cangrejo"),
        (14, ""),
    ]


def test_loans_are_intact_and_go_on(staff, visitor):
    fields = ("ejemplar", "lector", "clase", "vence", "devuelto", "renovaciones")
    assert read(staff, "prestamos/?ordering=id", *fields) == [
        (4, None, "domicilio", "2015-02-01", "2015-01-30", 0),
        (4, 2, "domicilio", "2024-03-21", "2024-03-15", 0),
        (4, 1, "domicilio", "2999-01-21", None, 1),
        (5, 2, "domicilio", "2025-02-23", None, 0),
        (6, 1, "sala", "2026-12-24", "2026-12-24", 0),
        (7, 1, "exposicion", "2999-01-01", None, 0),
    ]
    assert read(staff, "reclamaciones/", "prestamo", "medio") == [(4, "carta")]
    desk = logged_in("prestamos")
    assert desk.post("/api/v1/prestamos/3/renovar/").json()["vence"] == "2999-02-10"
    desk.post("/api/v1/prestamos/4/devolver/")
    copies = visitor.get("/api/v1/documentos/6/disponibilidad/").json()
    assert {each["numero"]: each["disponible"] for each in copies} == {
        "E000001": False,
        "E000002": True,
        "E000003": True,
    }
    # The third card was the deleted reader's.
    assert desk.post("/api/v1/lectores/", {"nombre": "Nueva"}, "application/json").json()["numero"] == "L000004"


def test_what_was_hidden_is_in_nothing_that_is_published(visitor, staff, tmp_path):
    assert among(HIDDEN, listed(staff, (*LISTS, "lectores", "ejemplares"))) == list(HIDDEN)
    hidden = HIDDEN + HIDDEN_IN_THE_BIN + PRIVATE_IN_THE_BIN
    # Each of these would link to something hidden, or show it.
    pages = ("fondos", "agrupaciones-anio/1", "agrupaciones-anio/3", "personas/3", "letras/3")
    pages += ("documentos/2", "documentos/6", "documentos/25")
    outlets = {**published(visitor, LISTS, pages), "sheets": sheets(tmp_path / "hojas")}
    assert_shown(outlets, public=["Cartel de la verbena", "La linterna"], hidden=hidden)
    # She sang as a child and as an adult.
    assert read(staff, "roles/?persona=11&ordering=id", "agrupacion_anio") == [2, 3]
    assert read(visitor, "roles/?persona=11", "agrupacion_anio") == [2]


def test_what_was_hidden_cannot_be_opened_or_found(visitor, staff):
    hidden = (
        *("documentos/3", "documentos/5", "letras/5", "letras/6", "segmentos/3"),
        *("personas/10", "ficheros/1", "ficheros/3", "ficheros/5", "ficheros/8"),
    )
    assert statuses(visitor, *hidden, at=PAGE) == {404}
    assert statuses(visitor, "personas/11", at=PAGE) == {200}
    hidden += ("roles/7",)
    assert (statuses(visitor, *hidden, at=ONLY_ID), statuses(staff, *hidden, at=ONLY_ID)) == ({404}, {200})
    files = [f"ficheros/{pk}/contenido" for pk in (1, 3, 5, 8)]
    files += ["ficheros/3/paginas/1", "ficheros/5/paginas/1/miniatura"]
    assert (statuses(visitor, *files), statuses(staff, *files)) == ({404}, {200})
    assert statuses(visitor, "ficheros/2/paginas/1", "ficheros/4/contenido", "ficheros/7/contenido") == {200}
    assert statuses(visitor, *CLOSED_LISTS) == {401}
    # «farolillo» and «berza» are in the text of a public PDF and a restricted one.
    public = ["escalones", "farolillo", "Quisquilla"]
    words = ["Siroco", "alcaucil", "damajuana", "chubasco", "zurrapa", "tagarnina", "Camaroncillo", "berza"]
    assert (found_by(visitor, public + words), found_by(staff, words)) == (public, words)


def test_children_with_no_role_left_are_hidden_and_an_idle_embargo_is_told(visitor, staff):
    assert statuses(visitor, "personas/12", "personas/13", at=PAGE) == {404}
    assert read(staff, "personas/13/", "menor") is True
    assert [each["code"] for each in read(staff, "ficheros/6/", "avisos")] == ["embargo-sin-efecto"]


def test_the_bin_is_recovered_and_what_was_hidden_in_it_stays_so(visitor, staff, archivist):
    in_the_bin = ["El apagón", "Anselmo Resaca Pargo", "Retrato del Pampero", "Marciala Bonanza Raya"]
    assert among(in_the_bin, text(archivist, "/admin/historial/borrado/")) == in_the_bin
    recover(archivist, "obras/letra/7", "obras/letra/8", "obras/letra/9", "entidades/persona/14")
    recover(archivist, "archivo/documento/26", "archivo/documento/27", "archivo/documento/28")
    # A child's role brings the child back, and a loan its reader.
    recover(archivist, "entidades/rol/9", "prestamos/prestamo/7")
    index.refresh()
    assert verify() == []

    assert read(visitor, "letras/7/", "signatura", "transcripcion") == (7, "Se fundió la bombilla")
    assert read(visitor, "letras/7/", "temas") == [{"id": 1, "etiqueta": "La mar"}]
    assert read(visitor, "personas/14/", "nombre") == "Anselmo"
    assert content(visitor, "/api/v1/ficheros/10/contenido/") == b"Programa inventado.\n"
    assert content(staff, "/api/v1/ficheros/11/contenido/") == b"Factura inventada.\n"
    assert content(staff, "/api/v1/ficheros/9/contenido/") == members(WORKED)[f"ficheros/originales/32/{PORTRAIT}"]

    words = HIDDEN_IN_THE_BIN + PRIVATE_IN_THE_BIN
    routes = ("personas", "letras", "documentos", "ficheros")
    assert among(words, listed(staff, (*routes, "lectores"))) == list(words)
    outlets = published(visitor, routes, ("agrupaciones-anio/3", "obras/1", "letras/8", "documentos/2"))
    assert_shown(outlets, public=["El apagón", "Programa de mano"], hidden=HIDDEN + words)
    hidden = ("letras/9", "documentos/26", "documentos/28", "personas/12", "ficheros/9", "ficheros/11")
    assert statuses(visitor, *hidden, at=PAGE) == {404}
    assert statuses(visitor, *hidden, at=ONLY_ID) == {404}
    assert statuses(visitor, "ficheros/9/contenido", "ficheros/11/contenido") == {404}
    words = ["alboronía", "piriñaca", "Pampero", "Cierzo", "Alevín"]
    assert (found_by(visitor, ["bombilla", *words]), found_by(staff, words)) == (["bombilla"], words)


def test_titles_and_dates_that_a_document_overwrote_come_back(staff):
    assert read(staff, "letras/11/", "titulo", "fechas") == ("La escafandra", "1999")
    assert read(staff, "documentos/22/", "titulo", "fechas") == ("Gala del reencuentro", "2005")
    assert read(staff, "letras/15/", "titulo") == "Cuplé de «Los calafates» (letra 1)"
    assert read(staff, "obras/1/", "titulo") == "Los fareros sin luz"
    assert read(staff, "documentos/6/", "titulo") == "Libreto de Los fareros sin luz, fotocopia"
    for path in ("letras/2/", "documentos/10/"):
        assert read(staff, path, "titulo") == "Cuplé de «Los fareros sin luz» (letra 2)"


def test_older_history_gives_a_piece_the_title_of_its_document(staff, archivist):
    recover(archivist, "obras/letra/7", "obras/letra/8")
    assert read(staff, "letras/7/", "titulo", "fechas") == ("El apagón", "1998")
    assert read(staff, "letras/8/", "titulo") == "Cuplé de «Los fareros sin luz» (letra 8)"

    *_later, created = staff.get("/api/v1/letras/11/historial/").json()["results"]
    archivist.patch("/api/v1/letras/11/", {"titulo": "Apnea"}, "application/json")
    archivist.patch("/api/v1/documentos/22/", {"titulo": "Apoteosis"}, "application/json")
    history = staff.get("/api/v1/letras/11/historial/").json()["results"]
    titles = [change["despues"].get("titulo") for entry in history for change in entry["cambios"]]
    assert list(filter(None, titles)) == ["Apnea", "Gala del reencuentro", "La escafandra"]
    archivist.post(f"/admin/obras/letra/11/restaurar/{created['id']}/")
    assert (read(staff, "letras/11/", "titulo"), read(staff, "documentos/22/", "titulo")) == (
        "La escafandra",
        "Apoteosis",
    )
