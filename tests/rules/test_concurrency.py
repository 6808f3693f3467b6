from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import IntegrityError, connection, transaction

from archivo.models import Documento
from obras.models import Letra, Obra
from tests.conftest import client_of
from tests.rules.edits import new, put

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.usefixtures("demo")]


def in_threads(*jobs):
    def run(job):
        try:
            return job()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(run, jobs))


@pytest.mark.parametrize(
    ("rule", "first", "second"),
    [
        (
            "num-componentes",
            put("AgrupacionAnio", 1, num_componentes=4),
            new("Rol", agrupacion_anio=1, persona=4, tipo_rol="voz", tipo_voz="bajo"),
        ),
        (
            "participacion-mismo-anio",
            put("AgrupacionAnio", 8, anio=1931),
            new("Participacion", agrupacion_anio=8, concurso=500),
        ),
        ("jerarquia", put("Documento", 8, padre=16), put("Documento", 16, padre=12)),
    ],
)
def test_of_two_transactions_that_are_only_valid_alone_one_is_refused(rule, first, second):
    new(
        "Concurso",
        id=500,
        nombre="Antiguo",
        anio=1932,
        categoria="adultos",
        localidad="Cádiz",
        provincia="Cádiz",
    ).by_action()
    put("Documento", 12, padre=8).by_action()
    both_written = Barrier(2, timeout=30)

    def commit(edit):
        try:
            with transaction.atomic():
                edit.by_sql()
                both_written.wait()
        except IntegrityError as error:
            return error.__cause__.diag.constraint_name
        return "stored"

    assert set(in_threads(lambda: commit(first), lambda: commit(second))) == {"stored", rule}


def test_clients_creating_at_once_get_distinct_signaturas_and_codes(admin_user):
    def create(api):
        requests = [
            ("obras/", {"tipo_obra": "literaria", "titulo": "A la vez"}),
            ("letras/", {"obra": 2, "genero_letra": "cuple", "autor": 3}),
            ("letras/2/documentos/", {"tipo_soporte": "papel", "estante": "1"}),
            ("eventos/6/documentos/", {}),
            ("documentos/3/documentos/", {"titulo": "Hoja"}),
            ("fondos/", {"titulo": "Fondo"}),
        ]
        return [api.post(f"/api/v1/{url}", values).status_code for url, values in requests]

    documents = Documento.objects.count()
    clients = [client_of(admin_user) for _ in range(8)]
    assert in_threads(*(lambda api=api: create(api) for api in clients)) == [[201] * 6] * 8
    assert sorted(Obra.objects.filter(signatura__gt=14).values_list("signatura", flat=True)) == list(range(15, 23))
    assert sorted(Letra.objects.filter(obra=2).values_list("signatura", flat=True)) == list(range(1, 10))
    # One of the lyric's documents filled its placeholder.
    assert Documento.objects.count() == documents + 8 * 6 - 1
