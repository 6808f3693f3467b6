"""A write that no `Watch` sees leaves a rule unchecked or an entry outdated, and nothing would say so.

So every column that a query reads must be watched on its behalf. Whether a `via` leads to the right rows is for the
tests of each rule, and of the index.
"""

import re
from dataclasses import dataclass, replace
from fnmatch import fnmatch

import pytest
from django.apps import apps
from django.db import transaction

from archivo.choices import LOCATION_FIELDS
from carnaval.core.integrity.triggers import FOLLOWERS
from carnaval.core.rules import Check, Guard, Watch
from carnaval.core.rules.definition import CLAUSES
from carnaval.core.rules.triggers import queued
from carnaval.core.visibility import stored, upkeep
from consulta.index import dependencies
from consulta.index import functions as index
from consulta.index.sources import COLUMNS, sources
from consulta.kinds import BY_MODEL
from tests.carnaval.core.rules.reading import columns_read
from tests.support import DERIVED_TABLES, sql

# These checks share one subquery of a document's links. Each is listed with the columns of it that it leaves unused.
_SIGNATURAS, _WORK_OF_PIECE = "obras_*.signatura", "obras_*.obra_id"
_GROUP = "obras_obra.agrupacion_anio_id"
_UNUSED_OF_LINKS = {
    **dict.fromkeys(
        ["documento-principal__*", "documento-anclado__*", "documento-nivel__*", "vinculos-por-tipo__*"],
        (_SIGNATURAS, _WORK_OF_PIECE, _GROUP),
    ),
    "codigo-signatura__*": (_GROUP,),
    "documento-titulo__*": (_SIGNATURAS, _WORK_OF_PIECE),
    "vinculos-misma-agrupacion__*": (_SIGNATURAS,),
}
# Read, and rightly not watched. Each is a pattern of queries, and one of columns.
UNWATCHED = [
    *((check, column) for check, columns in _UNUSED_OF_LINKS.items() for column in columns),
    # A cycle runs through the row whose parent closed it, and that row is checked.
    ("jerarquia__documento__ciclo", "archivo_documento.padre_id"),
    # The walk upwards lists it, and this check leaves it unused.
    ("jerarquia__documento__ciclo", "archivo_documento.nivel_descripcion"),
    # Two rows clash alike from either side, and the one written last is checked.
    ("actuacion-orden__actuacion", "eventos_actuacion.*"),
    # Neither gains a row about a person without a write to that person.
    ("visibility 90", "entidades_menor_borrado.*"),
    ("visibility 90", "historial_cambio.*"),
    # The worker alone writes pages, and never changes which page of which file one is.
    ("index of Fichero", "medios_pagina.sha256"),
    ("index of Fichero", "medios_pagina.numero"),
]
# Watched for a check that does not read them.
UNREAD = [
    # With the same columns as `sin_lugar`, a write is queued once for both.
    *(("documento-localizado__documento__con_fichero", f"archivo_documento.{name}") for name in LOCATION_FIELDS),
]
# What the followers write, and the queue that they read.
OUTPUTS = (*DERIVED_TABLES, "medios_contenido", "carnaval_feed_log", "carnaval_search_embargo", "carnaval_pending")

CHECKS = {key: clause for key, clause in CLAUSES.items() if isinstance(clause, Check)}
FIELDS = {
    (model._meta.db_table, field.column): field
    for model in apps.get_models(include_auto_created=True)
    for field in model._meta.local_concrete_fields
}
CONSTANT = {column for column, field in FIELDS.items() if field.primary_key} | {
    (guard.model._meta.db_table, guard.field)
    for guard in CLAUSES.values()
    if isinstance(guard, Guard) and guard.when == Guard.frozen(guard.label, guard.field, "").when
}


@dataclass(frozen=True)
class Query:
    reads: set
    watches: tuple
    # What a check reads of the offender's own row, where `reads` is of the others.
    own: frozenset = frozenset()

    def unwatched(self):
        watched = {(watch.table, column) for watch in self.watches for column in (watch.key, *watch.columns)}
        # A constant column changes only as its row comes or goes. Any watch of the table sees that, and a row that
        # a foreign key leads to stays for as long as the key does.
        keys = (FIELDS.get(column) for column in self.reads | self.own)
        steady = {key.related_model._meta.db_table for key in keys if key and key.is_relation}
        steady |= {watch.table for watch in self.watches}
        return {
            f"{table}.{column}"
            for table, column in self.reads - watched
            if table not in OUTPUTS and not (table in steady and (column is None or (table, column) in CONSTANT))
        }


def queries_of_check(check):
    """The offender's own row is told from others of its table: its own watch would see no change in those."""
    table = check.model._meta.db_table
    if check.source:
        return {check.key: Query(columns_read(check.offenders_sql()), check.watches)}
    sql(f"CREATE TEMP TABLE IF NOT EXISTS own_{table} (LIKE {table})")
    reads = columns_read(replace(check, source=f"own_{table}").offenders_sql())
    own = frozenset((table, column) for name, column in reads if name == f"own_{table}")
    others = {column for column in reads if column[0] != f"own_{table}"}
    return {f"{check.key} (own row)": Query(own, check.watches), check.key: Query(others, check.watch, own)}


def watches_behind(query, sets):
    """Those that fill the sets which a query names, at any remove."""
    found = set()
    for name in sets.keys() & set(re.findall(r"\b_(\w+)", query)):
        for source in sets[name]:
            found |= {source} if isinstance(source, Watch) else watches_behind(source, sets)
    return found


def watches_of_entries(model, sets):
    return watches_behind(f"_{dependencies.SET_OF[model]}", sets)


def asking_nothing(model, key):
    return f"{key} > 0"


def watches_of_visibility(visibility):
    """Its own, and those of each definition whose outdated ids it reads."""
    found = {visibility.own_watch}
    for source in visibility.sources:
        numbers = () if isinstance(source, Watch) else set(map(int, re.findall(r"_outdated_(\d+)", source)))
        found |= {source} if isinstance(source, Watch) else set()
        found.update(*(watches_of_visibility(stored.VISIBILITIES[n]) for n in numbers if n != visibility.number))
    return found


@pytest.fixture(scope="module")
def queries(django_db_setup, django_db_blocker):
    sets = dependencies.sets()
    with django_db_blocker.unblock(), transaction.atomic():
        found = {name: query for check in CHECKS.values() for name, query in queries_of_check(check).items()}
        for model, source in sources().items():
            reads = columns_read(source.query("_ids", COLUMNS), ["_ids bigint[]"])
            found[f"index of {model.__name__}"] = Query(reads, tuple(watches_of_entries(model, sets)))
        for make in index.LISTENERS:
            listener = make()
            watches = (*listener.watches, *watches_behind(listener.refresh, sets | listener.sets))
            found[make.__module__] = Query(columns_read(f"SELECT {listener.rebuild}"), watches)
        for each in stored.VISIBILITIES.values():
            reads = columns_read(f"SELECT {each.defined('0', asking_nothing)}")
            found[f"visibility {each.number}"] = Query(reads, tuple(watches_of_visibility(each)))
        for make in FOLLOWERS:
            if make not in (index.follower, upkeep.follower):
                found[make.__module__] = Query(columns_read(f"SELECT {make().catch_up}"), tuple(make().watches))
        transaction.set_rollback(True)
    return found


def assert_only_the_exempt(found, exempt):
    def excuses(exemption, finding):
        return all(map(fnmatch, finding, exemption))

    unexcused = sorted(each for each in found if not any(excuses(exemption, each) for exemption in exempt))
    assert not unexcused, "\n".join(map(": ".join, unexcused))
    stale = [exemption for exemption in exempt if not any(excuses(exemption, each) for each in found)]
    assert not stale, f"No longer needed: {stale}"


def test_every_column_that_is_read_is_watched(queries):
    found = [(name, column) for name, query in queries.items() for column in query.unwatched()]
    assert_only_the_exempt(found, UNWATCHED)


def test_a_check_watches_only_what_it_reads(queries):
    """The index watches every public column on purpose."""
    found = [
        (key, f"{watch.table}.{column}")
        for key, check in CHECKS.items()
        for watch in check.watches
        for column in watch.columns
        if (watch.table, column) not in queries[key].reads | queries[key].own
    ]
    assert_only_the_exempt(found, UNREAD)


def test_an_entry_that_reads_others_is_outdated_with_them(db):
    sets, found = dependencies.sets(), []
    for model, source in sources().items():
        numbers = re.findall(r"consulta_entrada WHERE tipo = (\d+)", source.rows)
        assert len(numbers) == source.query("_ids", COLUMNS).count("consulta_entrada")
        found += [(model, other) for other, kind in BY_MODEL.items() if str(kind.number) in numbers]
    assert found
    for model, other in found:
        assert watches_of_entries(other, sets) <= watches_of_entries(model, sets), (model, other)


def test_every_watch_names_real_columns_and_leads_to_ids(db):
    """PL/pgSQL would only find out on the first write that needs it."""
    for watch in {watch for each in (*CHECKS.values(), *(make() for make in FOLLOWERS)) for watch in each.watches}:
        assert {(watch.table, column) for column in (watch.key, *watch.columns)} <= FIELDS.keys(), watch
        assert sql(f"SELECT 0::bigint = ANY(ARRAY({queued(watch)}))") == [(False,)], watch


def without(watches, table, column=None):
    if column is None:
        return tuple(watch for watch in watches if watch.table != table)
    return tuple(
        replace(watch, columns=tuple(set(watch.columns) - {column})) if watch.table == table else watch
        for watch in watches
    )


@pytest.mark.parametrize(
    ("name", "removed", "missed"),
    [
        ("documento-titulo__documento (own row)", ("archivo_documento", "titulo"), "archivo_documento.titulo"),
        ("documento-titulo__documento", ("entidades_agrupacionanio", "nombre"), "entidades_agrupacionanio.nombre"),
        # Only the row's existence is read.
        ("evento-concurso__evento", ("eventos_concurso",), "eventos_concurso.evento_ptr_id"),
        # The parent's level, although the check watches its own.
        ("jerarquia__documento", ("archivo_documento",), "archivo_documento.nivel_descripcion"),
        ("index of Letra", ("obras_letra_temas",), "obras_letra_temas.tema_id"),
        ("visibility 90", ("medios_segmento_personas",), "medios_segmento_personas.segmento_id"),
        # Read only inside a function.
        ("intercambio.standards.oai.ledger", ("entidades_agrupacion", "alias"), "entidades_agrupacion.alias"),
        ("medios.processing.jobs", ("medios_fichero",), "medios_fichero.sha256"),
    ],
)
def test_a_watch_or_a_column_that_is_taken_away_is_missed(queries, name, removed, missed):
    query = queries[name]
    assert missed in replace(query, watches=without(query.watches, *removed)).unwatched() - query.unwatched()
