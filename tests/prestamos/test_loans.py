from datetime import date, timedelta

import pypdfium2
import pytest
from django.core import mail
from django.core.mail.backends import locmem
from django.utils import timezone

from archivo.models import Documento
from carnaval.core.rules import Refusal
from prestamos import actions
from prestamos.models import Ejemplar, Lector, Politica, Prestamo, Reclamacion
from tests.conftest import client_of, member_of
from tests.support import error_codes, in_threads, labels, refused, sql

pytestmark = pytest.mark.usefixtures("demo")


@pytest.fixture
def desk():
    return client_of(member_of("Préstamos"))


def lend(client, copy, reader=1, **more):
    return client.post("/api/v1/prestamos/", {"ejemplar": copy, "lector": reader, **more})


def days_of(response):
    return (date.fromisoformat(response.json()["vence"]) - timezone.localdate()).days


def test_the_most_specific_policy_sets_the_days(desk):
    def days(reader, copy_type):
        return days_of(lend(desk, Ejemplar.objects.create(tipo_ejemplar_id=copy_type).pk, reader))

    actions.take_back(Prestamo.objects.get(pk=2))
    assert [days(*each) for each in ((2, None), (1, 1), (1, 2))] == [15, 21, 7]
    Politica.objects.create(tipo_lector_id=2, tipo_ejemplar_id=2, dias=90)
    assert days(2, 2) == 90


def test_what_is_not_lent(desk):
    disc = Ejemplar.objects.create(tipo_ejemplar_id=2).pk
    Ejemplar.objects.filter(pk=4).update(estado="perdido")
    assert [error_codes(lend(desk, copy)) for copy in (3, 1, 4, disc)] == [
        *({"ejemplar-prestado"}, {"ejemplar-no-prestable"}, {"ejemplar-no-prestable"}, {"limite-de-prestamos"})
    ]
    room = lend(desk, 1, clase="sala")
    assert days_of(room) == 0
    assert error_codes(desk.patch(f"/api/v1/prestamos/{room.json()['id']}/", {"clase": "domicilio"})) == {
        "ejemplar-no-prestable"
    }
    assert days_of(lend(desk, disc, clase="exposicion", vence=timezone.localdate() + timedelta(200))) == 200
    Lector.objects.filter(pk=1).update(activo=False)
    assert error_codes(lend(desk, 2)) == {"lector-inactivo"}
    assert error_codes(lend(desk, 2, None)) == {"prestamo-con-lector"}


def test_renewing_and_returning(desk):
    url = f"/api/v1/prestamos/{lend(desk, 2).json()['id']}/"
    assert days_of(desk.post(f"{url}renovar/")) == 42
    assert error_codes(desk.post(f"{url}renovar/")) == {"limite-de-renovaciones"}
    assert desk.post(f"{url}devolver/").json()["devuelto"] == timezone.localdate().isoformat()
    assert error_codes(desk.post(f"{url}devolver/")) == {"prestamo-devuelto"}
    assert lend(desk, 2, 2).status_code == 201
    Politica.objects.filter(pk=2).update(max_renovaciones=1)
    assert days_of(desk.post("/api/v1/prestamos/2/renovar/")) == 7


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("race", ["one copy", "one reader"])
def test_desks_that_race(race):
    def attempt(copy, reader):
        try:
            return bool(actions.lend(Ejemplar.objects.get(pk=copy), Lector.objects.get(pk=reader)))
        except Refusal:
            return False

    pairs = [
        (2, Lector.objects.create(nombre="Otra").pk) if race == "one copy" else (Ejemplar.objects.create().pk, 2)
        for _desk in range(6)
    ]
    assert sum(in_threads(*(lambda pair=pair: attempt(*pair) for pair in pairs))) == (1 if race == "one copy" else 3)


def test_a_number_is_given_that_nobody_typed():
    Ejemplar.objects.create(numero="E001002")
    assert [Ejemplar.objects.create().numero for _copy in range(2)] == ["E001001", "E001003"]
    with refused("protegido"):
        Documento.objects.get(pk=9).delete()


def test_reminders_are_recorded_only_if_they_go(desk, settings, monkeypatch):
    lend(desk, 2, 2, fecha="2025-01-01")
    lend(desk, 4)
    assert labels(desk.get("/api/v1/prestamos/?vencido=true")) == ["E000002, 2025-01-01", "E000003, 2025-03-03"]
    pages = [
        page.get_textpage().get_text_range()
        for page in pypdfium2.PdfDocument(desk.post("/api/v1/prestamos/cartas/", {}).content)
    ]
    assert [("Herminia" in text, "cartógrafas" in text, "E000004" in text) for text in pages] == [
        (True, True, False),
        (False,) * 3,
    ]
    assert error_codes(desk.post("/api/v1/prestamos/correos/", {})) == {"sin-correo"}
    settings.EMAIL_HOST = "localhost"
    outcome = desk.post("/api/v1/prestamos/correos/", {}).json()
    assert (outcome["enviados"], len(outcome["fallidos"])) == (1, 1)
    assert [(message.to, "E000003" in message.body) for message in mail.outbox] == [(["herminia@example.org"], True)]

    def refuse(*_arguments):
        raise OSError("buzón lleno")

    monkeypatch.setattr(locmem.EmailBackend, "send_messages", refuse)
    assert "buzón lleno" in desk.post("/api/v1/prestamos/correos/", {"ids": [2]}).json()["fallidos"][0]
    assert list(Reclamacion.objects.order_by("pk").values_list("medio", flat=True)) == ["carta"] * 3 + ["correo"]


def test_anonymising_reaches_the_history_and_keeps_the_figures(desk):
    gone = lend(desk, 2, fecha="2020-01-01", devuelto="2020-01-02", observaciones="Secreto").json()["id"]
    desk.delete(f"/api/v1/prestamos/{gone}/")
    desk.patch("/api/v1/prestamos/1/", {"observaciones": "Secreto"})
    kept = lend(desk, 4).json()["id"]
    before = desk.get("/api/v1/prestamos/estadisticas/").json()
    assert desk.post("/api/v1/prestamos/anonimizar/", {"antes_de": "2999-01-01"}).json() == {"anonimizados": 1}
    assert dict(Prestamo.objects.values_list("pk", "lector")) == {1: None, 2: 1, kept: 1}
    assert sql("SELECT fila FROM historial_cambio WHERE concat(antes, despues) ~ '\"lector_id|Secreto'") == [(kept,)]
    assert desk.get("/api/v1/prestamos/estadisticas/").json() == before
    assert before["tipo_lector"] == [{"etiqueta": "Socio", "total": 3}]
    assert desk.get("/api/v1/prestamos/estadisticas/?hasta=2024-12-31").json()["mes"] == [
        {"etiqueta": "2024-02", "total": 1}
    ]


def test_a_stocktake(desk):
    Ejemplar.objects.create(ubicacion="Sala 10")
    found = desk.post("/api/v1/inventarios/1/lecturas/", {"numeros": ["e000002", "E000002", "X"]}).json()
    assert [[each["etiqueta"] for each in found[name]] for name in ("faltan", "descolocados", "reaparecidos")] == [
        *(["E000004"], ["E000002"], [])
    ]
    assert (found["desconocidos"], found["leidos"]) == (["X"], 3)
    assert desk.post("/api/v1/inventarios/1/lecturas/", {"numeros": ["E000003"]}).json()["reaparecidos"] == [
        {"id": 3, "etiqueta": "E000003", "lugar": "Sala 1, A, 2, Caja 2"}
    ]


def test_who_sees_what(desk, visitor, client):
    cataloguer = client_of(member_of("Catalogación"))
    for route in ("ejemplares", "lectores", "prestamos", "prestamos/estadisticas"):
        assert [each.get(f"/api/v1/{route}/").status_code for each in (visitor, cataloguer, desk)] == [401, 403, 200]
    assert "dni" not in desk.get("/api/v1/personas/3/").json()
    assert desk.patch("/api/v1/documentos/8/", {"notas": "x"}).status_code == 403
    assert visitor.get("/api/v1/documentos/12/disponibilidad/").json() == [
        {"numero": "E000003", "prestable": True, "disponible": False, "vence": "2025-03-10"}
    ]
    page = client.get("/documentos/12/").text
    assert "Prestado hasta el 10/03/2025" in page and "Herminia" not in page
    Documento.objects.filter(pk=12).update(publicado=False)
    assert desk.get("/api/v1/ejemplares/3/").json()["documentos"] == []


def test_the_admin_s_pages_for_the_group(client):
    client.force_login(member_of("Préstamos"))
    for page in (
        "mostrador/?lector=1",
        "estadisticas/?desde=x",
        "anonimizar/",
        "inventario/1/leer/",
        "prestamo/?situacion=vencidos",
    ):
        assert client.get(f"/admin/prestamos/{page}").status_code == 200
    assert [copy.pk for copy in client.get("/admin/prestamos/ejemplar/?q=cartografas").context["cl"].result_list] == [3]
    assert "Herminia" in client.get("/admin/prestamos/lector/exportar/csv/").getvalue().decode()
    chosen = {"action": "print_reminders", "_selected_action": [1, 2]}
    assert client.post("/admin/prestamos/prestamo/", chosen).getvalue().startswith(b"%PDF")
    refusal = client.post(
        "/admin/prestamos/prestamo/add/",
        {"ejemplar": 1, "lector": 1, "clase": "domicilio", "fecha": timezone.localdate()},
    )
    assert "no se presta a domicilio" in refusal.text
    told = [
        client.post("/admin/prestamos/mostrador/", {"modo": mode, "codigo": code}, follow=True).text
        for mode, code in (
            ("prestar", "E000002"),
            ("devolver", "E000002"),
            ("prestar", "nadie"),
            ("prestar", "levante"),
        )
    ]
    assert all(
        map(str.__contains__, told, ("Lea antes el carné", "no está prestado", "no es ningún", "Elija el lector"))
    )


def test_documents_by_class(client, visitor):
    Documento.objects.filter(pk=7).update(cdu="78:394")
    Documento.objects.filter(pk=6).update(cdu="394.1")

    def found(notation):
        return [
            row["id"]
            for row in visitor.get("/api/v1/documentos/", {"cdu_clase": notation, "ordering": "id"}).json()["results"]
        ]

    assert list(map(found, ("39", "3942", "821.134.2", "94", "(460", ".*"))) == [[7, 8], [8], [8], [], [], []]
    assert client.get("/cdu/").context["below"] == [
        *(
            ("3", "Ciencias sociales y folclore", 2),
            ("7", "Artes, música y espectáculos", 1),
            ("8", "Lengua y literatura", 1),
        )
    ]
    assert client.get("/cdu/?clase=394").context["below"] == [("394.2", "", 1)]
