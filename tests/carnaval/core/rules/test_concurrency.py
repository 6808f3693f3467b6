import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest
from django.db import DatabaseError, connection, transaction

from archivo.models import Documento, Tema
from carnaval.core.integrity.verification import verify
from carnaval.core.rules import Check, Declared
from carnaval.core.rules.definition import CLAUSES, RULES
from obras.models import Letra, Obra
from tests.carnaval.core.rules.pairs import PAIRS
from tests.conftest import client_of
from tests.database import check_as_a_commit
from tests.support import effort, in_threads, one_of_each, sql

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.usefixtures("demo")]


def spans_rows(clause):
    if isinstance(clause, Declared):
        return bool(clause.unique)
    return isinstance(clause, Check) and bool(clause.watch or "id <> s.id" in clause.broken)


def test_every_rule_that_spans_rows_has_a_pair():
    assert {pair.rule for pair in PAIRS} == {clause.rule_id for clause in CLAUSES.values() if spans_rows(clause)}


def write(steps):
    for step in steps:
        sql(step) if isinstance(step, str) else step.by_sql()


@pytest.fixture(scope="module")
def rival():
    """A second connection. A new one for each pair would take longer to plan the rules than to check them."""
    with ThreadPoolExecutor(1) as thread:
        yield thread
        thread.submit(lambda: connection.close())


def overlapping(pair, isolation, rival):
    """Both write before either commits, unless the second has to wait for the first. Returns what each met."""
    first_wrote, second_wrote = Event(), Event()

    def outcome(steps, before, after):
        try:
            with transaction.atomic():
                sql(f"SET TRANSACTION ISOLATION LEVEL {isolation}")
                before()
                write(steps)
                after()
        except DatabaseError as error:
            diagnosis = error.__cause__.diag
            return (diagnosis.constraint_name or "").split("__")[0] or diagnosis.sqlstate
        return "stored"

    def let_the_second_write():
        first_wrote.set()
        deadline = time.monotonic() + 60
        while not second_wrote.wait(0.01) and not sql("SELECT 1 FROM pg_locks WHERE NOT granted"):
            assert time.monotonic() < deadline

    second = rival.submit(outcome, pair.second, lambda: first_wrote.wait(60), second_wrote.set)
    return [outcome(pair.first, lambda: None, let_the_second_write), second.result()]


_DECLARED = {clause.rule_id for clause in CLAUSES.values() if isinstance(clause, Declared)}
_RACES = [
    *((pair, "READ COMMITTED") for pair in PAIRS),
    # An old snapshot fails at an index or at the commit's turn, whatever the rule.
    *((pair, "REPEATABLE READ") for pair in one_of_each(PAIRS, lambda pair: (pair.collides, pair.rule in _DECLARED))),
]


@pytest.mark.parametrize(("pair", "isolation"), _RACES, ids=lambda value: getattr(value, "rule", value))
def test_of_two_transactions_that_are_only_valid_alone_one_is_refused(pair, isolation, rival):
    for edit in pair.given:
        edit.by_action()
    for steps in (pair.first, pair.second):
        with transaction.atomic():
            write(steps)
            check_as_a_commit()
            transaction.set_rollback(True)
    outcomes = overlapping(pair, isolation, rival)
    assert outcomes.count("stored") == 1, outcomes
    # On an old snapshot the loser cannot see what it clashes with, and fails to serialise.
    reasons = {pair.rule, "40001"} if isolation == "REPEATABLE READ" else {pair.rule}
    assert pair.collides or set(outcomes) - {"stored"} <= reasons, outcomes
    assert [clause.key for clause in RULES[pair.rule].clauses if clause.offenders()] == []
    if effort(False, True):
        assert verify() == []


def test_of_requests_with_one_etag_only_one_is_stored(admin_user):
    clients = [client_of(admin_user) for _ in range(8)]
    etag = clients[0].get("/api/v1/letras/2/")["ETag"]

    def patch(number):
        return clients[number].patch("/api/v1/letras/2/", {"titulo": f"N {number}"}, HTTP_IF_MATCH=etag).status_code

    statuses = in_threads(*(lambda number=number: patch(number) for number in range(8)))
    assert sorted(statuses) == [200] + [412] * 7
    assert Letra.objects.get(pk=2).titulo == f"N {statuses.index(200)}"


def test_requests_that_change_different_fields_undo_nothing(admin_user):
    names = ["notas", "lengua", "valoracion", "organizacion", "productores", "forma_ingreso"]
    clients = {name: client_of(admin_user) for name in names}
    in_threads(*(lambda name=name: clients[name].patch("/api/v1/documentos/8/", {name: "Mío"}) for name in names))
    assert Documento.objects.values_list(*names).get(pk=8) == ("Mío",) * 6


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
    many = effort(4, 8)
    clients = [client_of(admin_user) for _ in range(many)]
    assert in_threads(*(lambda api=api: create(api) for api in clients)) == [[201] * 6] * many
    assert sorted(Obra.objects.filter(signatura__gt=14).values_list("signatura", flat=True)) == [*range(15, 15 + many)]
    assert sorted(Letra.objects.filter(obra=2).values_list("signatura", flat=True)) == [*range(1, 2 + many)]
    # One of the lyric's documents filled its placeholder.
    assert Documento.objects.count() == documents + many * 6 - 1
    assert verify() == []


def test_a_small_write_does_not_wait_for_anothers_statistics():
    def write():
        sql("SET lock_timeout = '2s'")
        sql("INSERT INTO archivo_tema (nombre, descripcion) SELECT 'Tema ' || n, '' FROM generate_series(1, 200) n")

    before = Tema.objects.count()
    with transaction.atomic():
        sql("LOCK archivo_tema IN SHARE UPDATE EXCLUSIVE MODE")
        in_threads(write)
    assert Tema.objects.count() == before + 200
