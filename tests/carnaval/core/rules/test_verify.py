import json
from io import StringIO

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from carnaval.core.integrity.verification import verify
from carnaval.core.rules import Declared
from carnaval.core.rules.definition import CLAUSES, RULES
from tests.carnaval.core.rules.cases import CASES
from tests.database import check_as_a_commit
from tests.support import sql, triggers_off

pytestmark = pytest.mark.usefixtures("demo")

# Refused as changes: the rows that they leave are valid ones.
NO_TRACE = {
    "rol-subtipo:Rol(2):tipo_rol,tipo_voz,instrumento",
    "rol-subtipo:Rol(34):tipo_rol,tipo_cargo",
    "obra-subtipo:Obra(14):tipo_obra=musical",
    "obra-signatura-unica:ContadorSignatura(1):ultima",
    # It shows as a missing file.
    "fichero-original:Fichero(1):sha256",
}
DAMAGE = [
    case
    for case in CASES
    if case.is_refused
    and "sql" in case.routes
    and not {str(case), f"{case}={(case.edit.values or {}).get('tipo_obra')}"} & NO_TRACE
]


def drop_constraints(model):
    for clause in CLAUSES.values():
        if isinstance(clause, Declared) and issubclass(model, clause.model):
            table = clause.model._meta.db_table
            sql(f'ALTER TABLE {table} DROP CONSTRAINT IF EXISTS "{clause.key}"; DROP INDEX IF EXISTS "{clause.key}"')
    for name in {"autor", "documento"} & {field.name for field in model._meta.local_fields if not field.primary_key}:
        sql(f"ALTER TABLE {model._meta.db_table} ALTER {name}_id DROP NOT NULL")


def run(*arguments):
    output = StringIO()
    try:
        call_command("verify", *arguments, stdout=output)
    except SystemExit as stop:
        return stop.code, output.getvalue()
    return 0, output.getvalue()


def test_a_sound_catalogue_passes():
    assert run("--json") == (0, json.dumps({"rules": len(RULES), "errors": []}) + "\n")


def test_every_rule_has_damage_planted():
    assert {case.rule for case in DAMAGE} == set(RULES)


@pytest.mark.parametrize("case", DAMAGE, ids=str)
def test_planted_damage_is_found(case):
    for edit in case.given:
        edit.by_action()
    check_as_a_commit()
    drop_constraints(case.edit.model)
    with triggers_off():
        case.edit.by_sql()
    assert [clause for clause in RULES[case.rule].clauses if clause.offenders()]


def test_offenders_are_listed_by_id():
    drop_constraints(CLAUSES["termino-unico__tema"].model)
    with triggers_off():
        sql("UPDATE eventos_evento SET anio = 2001 WHERE id = 2")
        sql("UPDATE archivo_tema SET nombre = 'Igual' || repeat(' ', id::int) WHERE id IN (2, 5)")
        sql("UPDATE obras_letra SET autor_id = 999 WHERE id = 7")
    sql("ALTER TABLE entidades_rol DISABLE TRIGGER USER")
    status, output = run("--json")
    assert status == 1
    assert [(error["code"], error["model"], error["ids"]) for error in json.loads(output)["errors"]] == [
        ("participacion-mismo-anio", "eventos.participacion", [3, 4, 5]),
        ("termino-unico", "archivo.tema", [2, 5]),
        ("referencia-rota", "obras.letra", [7]),
        ("proteccion-apagada", "entidades_rol", []),
    ]
    assert "[participacion-mismo-anio] eventos.participacion: 3, 4, 5\n" in run()[1]


def test_the_queries_do_not_grow_with_the_damage():
    def queries():
        with CaptureQueriesContext(connection) as captured:
            verify()
        return len(captured)

    sound = queries()
    with triggers_off():
        sql("DELETE FROM archivo_gestiondocumento")
    assert queries() == sound
