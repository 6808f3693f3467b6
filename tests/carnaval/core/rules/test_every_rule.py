import pytest
from django.core.management import CommandError
from django.db import IntegrityError, connection, transaction

from carnaval.core.rules.definition import RULES
from tests.carnaval.core.rules.cases import CASES
from tests.support import error_codes, one_of_each, refused, snapshot, sql

pytestmark = pytest.mark.usefixtures("demo")


def cases(route, *, is_refused):
    return pytest.mark.parametrize(
        "case", [c for c in CASES if route in c.routes and c.is_refused == is_refused], ids=str
    )


def one_for_each_rule(chosen):
    """For a route that only passes on the answer of the actions or the database, which are tried with every case."""
    return pytest.mark.parametrize("case", one_of_each(chosen, lambda case: case.rule), ids=str)


@pytest.fixture(autouse=True)
def _given(request, demo):
    for edit in request.getfixturevalue("case").given if "case" in request.fixturenames else ():
        edit.by_action()


def apply(route, edit):
    if route == "full_clean":
        edit.unsaved().full_clean()
    else:
        getattr(edit, f"by_{route}")()


def by_route(*, is_refused):
    """An action validates and saves, so each of those alone takes one case of each rule and any with no action."""

    def path(pair):
        case, route = pair
        return (case.rule, route) if route != "action" and "action" in case.routes else id(pair)

    routes = ("full_clean", "save", "action")
    pairs = [(case, r) for case in CASES for r in routes if r in case.routes and case.is_refused == is_refused]
    return pytest.mark.parametrize(("case", "route"), one_of_each(pairs, path), ids=str)


def is_stored(edit):
    if edit.values is None:
        return not edit.model.objects.filter(pk=edit.pk).exists()
    columns, lists = edit.split()
    rows = edit.model.objects.filter(**columns, **({"pk": edit.pk} if edit.pk else {}))
    return any(
        all({row.pk for row in getattr(record, name).all()} == set(ids) for name, ids in lists.items())
        for record in rows
    )


@pytest.mark.parametrize("rule", RULES)
def test_the_rule_has_cases_that_it_accepts_and_refuses(rule):
    assert {case.is_refused for case in CASES if case.rule == rule} == {True, False}


def test_no_case_names_an_unknown_rule():
    assert {case.rule for case in CASES} == set(RULES)


@by_route(is_refused=False)
def test_models_accept(case, route):
    apply(route, case.edit)
    assert is_stored(case.edit) == (route != "full_clean")


@by_route(is_refused=True)
def test_models_refuse(case, route):
    with refused(case.rule):
        apply(route, case.edit)


@one_for_each_rule(case for case in CASES if "api" in case.routes and not case.is_refused)
def test_api_accepts(case, api):
    response = case.edit.by_api(api)
    assert response.status_code in (200, 201, 204), response.content
    assert is_stored(case.edit)


@one_for_each_rule(case for case in CASES if "api" in case.routes and case.is_refused)
def test_api_refuses_and_stores_nothing(case, api):
    before = snapshot()
    assert case.rule in error_codes(case.edit.by_api(api))
    assert snapshot() == before


@cases("sql", is_refused=False)
def test_database_accepts(case):
    case.edit.by_sql()
    connection.check_constraints()
    assert is_stored(case.edit)


@cases("sql", is_refused=True)
def test_database_refuses_at_commit(case):
    broken = {case.rule}
    with pytest.raises(IntegrityError) as caught, transaction.atomic():
        case.edit.by_sql()
        with connection.cursor() as cursor:
            cursor.execute("SELECT DISTINCT split_part(_clause, '__', 1) FROM carnaval_rules_broken(true)")
            broken = {rule for (rule,) in cursor.fetchall()}
        assert case.rule in broken
        connection.check_constraints()
    named = caught.value.__cause__.diag.constraint_name.split("__")[0]
    # An edit may break several rules at once, and a commit stops at the first.
    assert named in broken
    assert named in str(caught.value)


def _fits_a_fixture(case):
    """A fixture deletes nothing, completes what it leaves out, and holds a link at one of its ends only."""
    edit = case.edit
    if edit.values is None or edit.values.get("documento", 0) is None or case.rule in _COMPLETED:
        return False
    return edit.split()[1].keys() <= {field.name for field in edit.model._meta.many_to_many}


_COMPLETED = {"gestion-existe"}
_FIXTURE_CASES = [case for case in CASES if case.is_refused and case.edit.model.__name__ != "ContadorSignatura"]


@one_for_each_rule(filter(_fits_a_fixture, _FIXTURE_CASES))
def test_loaddata_refuses(case, tmp_path):
    with pytest.raises(CommandError, match=case.rule):
        case.edit.by_fixture(tmp_path / "edit.json")


@pytest.mark.parametrize(
    ("statement", "rule"),
    [
        ("UPDATE archivo_documento SET titulo = NULL WHERE id = 1", "documento-obligatorios"),
        ("UPDATE obras_obra SET tipo_obra = NULL WHERE id = 14", "obra-subtipo"),
        ("TRUNCATE archivo_gestiondocumento", "protegido"),
        ("TRUNCATE archivo_documento CASCADE", "protegido"),
        ("DELETE FROM obras_letra_documentos", "documento-anclado|documento-principal"),
        ("UPDATE entidades_rol SET id = id + 5000, agrupacion_anio_id = 3 WHERE id > 17", "num-componentes|-unico"),
    ],
)
def test_what_only_sql_can_try(statement, rule):
    with pytest.raises(IntegrityError, match=rule), transaction.atomic():
        sql(statement)
        connection.check_constraints()
