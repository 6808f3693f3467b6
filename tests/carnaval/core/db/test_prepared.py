"""A prepared query gives what the same queryset would."""

from types import SimpleNamespace

import pytest
from django.contrib.auth.models import AnonymousUser
from django.db import DatabaseError, connection, transaction
from django.db.models import Count, F, Prefetch
from django.db.models.signals import post_init
from django.test.utils import CaptureQueriesContext

from archivo.models import Documento, Tema
from carnaval.core.db import statements
from carnaval.core.db.prepared import counted, prepared, prepared_together
from carnaval.core.db.sql import may_have_written, one_snapshot
from carnaval.core.db.statements import Statement
from carnaval.core.lists.fetching import fetch_list, listed
from carnaval.core.lists.labels import only_labels, with_labels
from carnaval.core.models import ManagementRecord
from carnaval.core.records.catalogue import catalogue_models
from entidades.models import Agrupacion
from obras.api.works import LetraSerializer
from obras.models import Letra
from tests.support import in_threads, snapshot, sql

BUILT = []


def stored(record):
    """Its values, and those of every record that was fetched with it."""

    def walk(each, seen):
        values = {name: value for name, value in vars(each).items() if not name.startswith("_")}
        onward = ((name, other) for name, other in each._state.fields_cache.items() if id(other) not in seen)
        related = {name: other and walk(other, {*seen, id(each)}) for name, other in onward}
        return type(each), each._state.adding, values, related

    return walk(record, set())


def test_every_model_is_read_as_django_reads_it(demo):
    models = [model for model in catalogue_models() if model.objects.exists()]
    assert len(models) > 25
    for model in models:
        expected = list(with_labels(model.objects.all()).order_by("pk")[:30])
        ids = [each.pk for each in expected]
        found = prepared(
            lambda wanted, model=model: with_labels(model.objects.filter(pk__in=wanted)).order_by("pk"), ids
        )
        assert list(map(stored, found)) == list(map(stored, expected)), model


def test_a_label_needs_only_the_columns_that_its_model_names(demo, django_assert_num_queries):
    for model in (each for each in catalogue_models() if not issubclass(each, ManagementRecord)):
        expected = [str(each) for each in model.objects.order_by("pk")[:20]]
        found = prepared(lambda model=model: only_labels(with_labels(model.objects.all())).order_by("pk")[:20])
        with django_assert_num_queries(0):
            assert [str(each) for each in found] == expected


def test_it_is_built_once_for_each_set_of_constants_and_planned_once(demo):
    def names(model, pk):
        return prepared(lambda slot: BUILT.append(model) or model.objects.filter(pk=slot), pk)

    for _again in range(4):
        for model in (Tema, Letra):
            for record in model.objects.all()[:2]:
                assert names(model, record.pk) == [record]
    assert [Tema, Letra] == BUILT
    latest = "SELECT generic_plans FROM pg_prepared_statements ORDER BY prepare_time DESC LIMIT 1"
    assert sql(latest) == [(3,)]


@pytest.mark.parametrize("value", [7, [7], Tema(pk=7)])
def test_it_refuses_to_keep_a_value_for_good(db, value):
    with pytest.raises(TypeError, match="Pass it as a value"):
        prepared(lambda: Tema.objects.filter(pk=value))


@pytest.mark.parametrize("name", ["l'agua", "100% $1 {x}", "a\\b", 'dos, "tres"', "NULL"])
def test_a_text_stays_a_text(db, name):
    wanted, other = (Tema.objects.create(nombre=each) for each in (name, "Otro inventado"))
    assert prepared(lambda slot: Tema.objects.filter(nombre=slot), name) == [wanted]
    assert prepared(lambda slot: Tema.objects.filter(nombre__in=slot).order_by("pk"), [name, other.nombre]) == [
        wanted,
        other,
    ]
    assert prepared(lambda: Tema.objects.filter(nombre=name)) == [wanted]


def test_lists_slices_counts_and_tuples(demo, django_assert_num_queries):
    ids = list(Letra.objects.order_by("pk").values_list("pk", flat=True)[:9])

    def rows(wanted):
        return Letra.objects.filter(pk__in=wanted).order_by("pk").values_list("pk")

    assert prepared(rows, ids, part=slice(2, 5)) == [(pk,) for pk in ids[2:5]]
    assert prepared(rows, {ids[0]}) == prepared(rows, [ids[0], 2**63, -(2**70)]) == [(ids[0],)]
    assert prepared(rows, 10**30) == prepared(rows, None) == []
    assert (counted(rows, ids), counted(rows, ids, up_to=4)) == (9, 4)
    totals = prepared(lambda: Letra.objects.values_list("genero_letra").annotate(Count("pk")))
    assert sum(dict(totals).values()) == Letra.objects.count()
    with django_assert_num_queries(0):
        assert (prepared(rows, []), counted(rows, []), prepared(lambda: Letra.objects.none())) == ([], 0, [])


def test_several_take_one_round_trip(demo, django_assert_num_queries):
    def of(model):
        return lambda ids: model.objects.filter(pk__in=ids).order_by("pk")

    expected = [list(model.objects.filter(pk__in=[1, 2]).order_by("pk")) for model in (Tema, Letra, Tema)]
    for _again in range(2):
        with django_assert_num_queries(1):
            found = prepared_together([of(Tema), lambda ids: Tema.objects.none(), of(Letra), of(Tema)], [1, 2])
        assert found == [expected[0], [], *expected[1:]] and all(expected)


def test_a_prefetched_list_keeps_its_filter(demo):
    first = Tema.objects.filter(letras__isnull=False)[0]
    name = first.nombre
    for _again in range(2):
        lyrics = prepared(lambda: Letra.objects.prefetch_related(Prefetch("temas", Tema.objects.filter(nombre=name))))
        assert {theme for lyric in lyrics for theme in lyric.temas.all()} == {first}


def test_a_group_is_looked_for_only_among_authors_that_are_one(demo, django_assert_num_queries):
    def read(lyric):
        return prepared(lambda pk: with_labels(Letra.objects.filter(pk=pk), ["autor"]), lyric.pk)[0]

    lyric, group = Letra.objects.filter(autor__tipo_entidad="persona")[0], Agrupacion.objects.filter(alias="")[0]
    person, name = str(lyric.autor), str(group)
    with django_assert_num_queries(1):
        assert str(read(lyric).autor) == person
    Letra.objects.filter(pk=lyric.pk).update(autor=group)
    with django_assert_num_queries(2):
        assert str(read(lyric).autor) == name


def test_a_transaction_sees_what_it_has_hidden_whatever_was_compiled_before(demo, transactional_db):
    document = Documento.objects.public().filter(nivel_descripcion="fondo")[0]

    def read():
        return prepared(lambda pk: Documento.objects.public().filter(pk=pk), document.pk)

    assert read() == [document]
    with one_snapshot():
        assert not may_have_written(connection)
        assert read() == [document]
    with transaction.atomic():
        Documento.objects.filter(pk=document.pk).update(publicado=False)
        assert read() == []
        with one_snapshot():
            assert read() == []
        transaction.set_rollback(True)
    assert in_threads(read, read) == [[document], [document]]
    connection.close()
    assert read() == [document]


def test_a_session_keeps_only_the_latest_statements(db, monkeypatch):
    def kept():
        return sql("SELECT count(*) FROM pg_prepared_statements")[0][0]

    monkeypatch.setattr(statements, "MAX_PREPARED", 1)
    Statement("SELECT 'first'").run()
    before = kept()
    for number in [*range(5), *range(5)]:
        assert Statement(f"SELECT {number} + $1", ("bigint",)).run(1) == [(number + 1,)]
    assert kept() == before


def test_a_statement_outlives_a_rollback_and_is_prepared_again_after_a_failure(db):
    sql("CREATE TEMPORARY TABLE trial AS SELECT 1 AS value")
    statement = Statement("SELECT value FROM trial")
    with transaction.atomic():
        assert statement.run() == [(1,)]
        transaction.set_rollback(True)
    with CaptureQueriesContext(connection) as asked:
        assert statement.run() == [(1,)]
    assert asked[0]["sql"].startswith("EXECUTE")
    sql("ALTER TABLE trial ALTER value TYPE text")
    with pytest.raises(DatabaseError), transaction.atomic():
        statement.run()
    assert statement.run() == [("1",)]


def test_a_program_that_listens_for_new_instances_still_hears_of_those_read(demo):
    heard = []

    def listen(instance, **kwargs):
        heard.append(instance)

    post_init.connect(listen, sender=Tema)
    try:
        assert prepared(lambda: Tema.objects.all()) == heard != []
    finally:
        post_init.disconnect(listen, sender=Tema)


def test_a_record_read_for_its_label_can_be_saved(demo):
    for model in (each for each in catalogue_models() if each.label_fields and each.objects.exists()):
        before = snapshot()
        for record in only_labels(with_labels(model.objects.all())):
            assert record.get_deferred_fields()
            record.save()
        assert snapshot() == before, model
    lyric = only_labels(with_labels(Letra.objects.filter(pk=4))).get()
    expected = {**Letra.objects.values().get(pk=4), "titulo": "Otro"}
    lyric.titulo = "Otro"
    lyric.save()
    assert Letra.objects.values().get(pk=4) == expected
    assert Documento.objects.get(pk=expected["documento_id"]).titulo == "Otro"


def test_fetching_for_a_program_keeps_what_its_queryset_asks_for(demo):
    serializer = LetraSerializer(context={"request": SimpleNamespace(user=AnonymousUser())})
    [lyric] = serializer.fetch(Letra.objects.filter(pk=4).annotate(twice=F("pk") * 2))
    assert (lyric.twice, serializer.to_representation(lyric)["id"]) == (8, 4)


def test_a_list_fetched_for_a_program_has_whole_records(demo):
    fetch_list([lyric := Letra.objects.get(pk=4)], "documentos", AnonymousUser())
    assert {frozenset(each.get_deferred_fields()) for each in listed(lyric, "documentos")} == {frozenset()}
