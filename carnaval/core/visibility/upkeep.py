"""The database functions that keep the stored visibility, and the calls that a commit makes to them."""

from collections.abc import Iterator
from functools import cache

from django.db import connection, models

from carnaval.core.db.sql import literal, rows_of
from carnaval.core.rules import Watch
from carnaval.core.rules.triggers import PLANNER, Follower, gathering
from carnaval.core.visibility.rights import ALWAYS, TODAY_SQL
from carnaval.core.visibility.stored import OF_MODEL, TABLE, VISIBILITIES, Visibility

_FUNCTION = f"LANGUAGE plpgsql SET search_path FROM CURRENT {PLANNER}"
_BULK = 1000

# How far into the queue each step has got. A local setting rolls back with a savepoint, as the queue does.
_REACHED = "concat('0', current_setting('carnaval.{0}', true))::bigint"
_REACH = "PERFORM set_config('carnaval.{0}', coalesce(max(position), 0)::text, true) FROM carnaval_pending;"
STORED_UP_TO = _REACHED.format("stored")

_DEFINITION = """
CREATE FUNCTION carnaval_visibility_{number}(_id bigint) RETURNS date STABLE {function} AS $$
BEGIN
    RETURN {defined};
END $$;
"""

_AMONG = """
CREATE FUNCTION carnaval_visibility_among_{number}(_ids bigint[]) RETURNS SETOF bigint STABLE {function} AS $$
BEGIN
    RETURN QUERY SELECT one.id FROM unnest(_ids) one (id) WHERE {is_public};
END $$;
"""

_SCRIPT = """
CREATE FUNCTION carnaval_visibility_of(_kind integer, _id bigint) RETURNS date STABLE
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    RETURN CASE _kind {by_kind} END;
END $$;

CREATE FUNCTION carnaval_visibility_is_outdated() RETURNS boolean STABLE {function} AS $$
BEGIN
    -- A replica cannot even plan a reading of the queue.
    IF pg_current_xact_id_if_assigned() IS NULL THEN
        RETURN false;
    END IF;
    RETURN EXISTS (SELECT FROM carnaval_pending WHERE position > {stored_up_to} AND topic IN ({topics}));
END $$;

CREATE FUNCTION carnaval_visibility_outdated(_after bigint) RETURNS TABLE (_kind integer, _ids bigint[])
STABLE {function} AS $$
DECLARE
    _topics text[] := ARRAY(SELECT DISTINCT topic FROM carnaval_pending WHERE position > _after);
    _found bigint[];
    {variables}
BEGIN
    IF NOT _topics && ARRAY[{topics}] THEN
        RETURN;
    END IF;
    {assignments}
END $$;

CREATE FUNCTION carnaval_visibility_note(_kind integer, _ids bigint[], _may_wait boolean) RETURNS void {function} AS $$
BEGIN
    {notes}
END $$;

CREATE FUNCTION carnaval_visibility_remember() RETURNS void {function} AS $$
BEGIN
    PERFORM carnaval_visibility_note(_kind, _ids, true) FROM carnaval_visibility_outdated({remembered_up_to});
    {reach_remembered}
END $$;

CREATE FUNCTION carnaval_visibility_write(_kind integer, _ids bigint[]) RETURNS bigint[] {function} AS $$
DECLARE
    _changed bigint[];
BEGIN
    CASE _kind {writes} END CASE;
    IF cardinality(_changed) >= {bulk} AND (SELECT cardinality(_changed) >= reltuples
            FROM pg_class WHERE oid = '{table}'::regclass) THEN
        ANALYZE (SKIP_LOCKED) {table};
    END IF;
    RETURN _changed;
END $$;

CREATE FUNCTION carnaval_visibility_refresh() RETURNS void {function} AS $$
DECLARE
    _each record;
    _changed bigint[];
BEGIN
    FOR _each IN SELECT * FROM carnaval_visibility_outdated({stored_up_to}) LOOP
        -- Two commits together may hide what neither does alone. No lock is awaited during the turn.
        PERFORM carnaval_visibility_note(_each._kind, _each._ids, false);
        _changed := carnaval_visibility_write(_each._kind, _each._ids);
        INSERT INTO carnaval_pending SELECT 'visibility:' || _each._kind, _changed WHERE _changed <> '{{}}';
    END LOOP;
    {reach_stored}
END $$;

CREATE FUNCTION carnaval_visibility_rebuild() RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    _ids bigint[];
BEGIN
    {rebuilds}
    {reach_stored}
END $$;
"""

# A record that was hidden when it was deleted keeps its row, so that whoever brings it back can be told.
_WRITE = """
    WHEN {number} THEN
        WITH compared AS MATERIALIZED (
            SELECT asked.id, {defined} AS since, {stored} AS was FROM unnest(_ids) asked (id)
        ), gone AS (
            DELETE FROM {table} WHERE kind = {number}
                AND id = ANY(ARRAY(SELECT id FROM compared WHERE since IS NULL AND was <= {today}))
        ), added AS (
            -- Apart, since ON CONFLICT takes twice as long.
            INSERT INTO {table} SELECT id, {number}, since FROM compared WHERE since IS NOT NULL AND was IS NULL
        ), changed AS (
            INSERT INTO {table} SELECT id, {number}, since FROM compared WHERE since <> was
            ON CONFLICT (id, kind) DO UPDATE SET since = excluded.since
        ) SELECT ARRAY(SELECT id FROM compared WHERE since IS NOT NULL AND since IS DISTINCT FROM was) INTO _changed;"""

_REBUILD = """
    DELETE FROM {table} v WHERE kind = {number} AND NOT EXISTS (SELECT FROM {rows} WHERE {pk} = v.id)
        AND (since <= {today} OR NOT EXISTS (SELECT FROM historial_cambio WHERE fila = v.id AND tabla = '{rows}'));
    _ids := ARRAY(SELECT {pk} FROM {rows} ORDER BY 1);
    PERFORM carnaval_visibility_note({number}, _ids, true), carnaval_visibility_write({number}, _ids);"""


def refresh() -> None:
    """Store what this transaction has changed, without waiting for its commit."""
    connection.cursor().execute("SELECT carnaval_visibility_remember(), carnaval_visibility_refresh()")


def wrongly_stored() -> Iterator[tuple[Visibility, list[int]]]:
    """Each definition, with the ids whose stored rows disagree with it."""
    for visibility in _in_order():
        options, stored = visibility.model._meta, visibility.stored("asked.id")
        # The first test is the quick one, but it trusts the rows of other definitions.
        found = rows_of(f"""
            SELECT id FROM (SELECT {options.pk.column} FROM {options.db_table}) asked (id)
            WHERE CASE WHEN {visibility.defined("asked.id", _by_table)} <> coalesce({stored}, '0001-01-01')
                THEN {visibility.defined("asked.id", by_definition)} IS DISTINCT FROM {stored} END ORDER BY id""")
        if found:
            yield visibility, [pk for (pk,) in found]


def outdate(visibility: Visibility, ids: list[int]) -> None:
    """Have the commit work these out again, and all that follows from them."""
    connection.cursor().execute("INSERT INTO carnaval_pending VALUES (%s, %s)", [visibility.own_watch.topic, ids])


def by_definition(model: type[models.Model], key: str) -> str:
    return OF_MODEL[model].by_definition(key)


def among(model: type[models.Model], key: str, ids: str) -> str:
    """As `Visibility.up_to_date`, for a key that is in the array `ids`. Far quicker, where they are many."""
    visibility = OF_MODEL[model]
    return f"""CASE WHEN (SELECT carnaval_visibility_is_outdated())
        THEN {key} IN (SELECT carnaval_visibility_among_{visibility.number}({ids})) ELSE {_by_table(model, key)} END"""


def among_script(model: type[models.Model]) -> str:
    """The function that `among` needs."""
    return _AMONG.format(number=OF_MODEL[model].number, function=_FUNCTION, is_public=_in_place(model, "one.id"))


def _in_place(model: type[models.Model], key: str) -> str:
    """The definitions themselves, and not a call for each row."""
    defined = OF_MODEL[model].defined("asked.id", _in_place)
    return f"(SELECT {defined} = {ALWAYS} FROM (SELECT {key}) asked (id)) IS TRUE"


def _by_table(model: type[models.Model], key: str) -> str:
    return f"({OF_MODEL[model].stored(key)} = {ALWAYS}) IS TRUE"


def _in_order() -> list[Visibility]:
    return [visibility for _number, visibility in sorted(VISIBILITIES.items())]


@cache
def follower() -> Follower:
    every = _in_order()
    watches = [watch for each in every for watch in (each.own_watch, *each.sources) if isinstance(watch, Watch)]
    definitions = (
        _DEFINITION.format(number=each.number, function=_FUNCTION, defined=each.defined("_id", by_definition))
        for each in every
    )
    script = _SCRIPT.format(
        function=_FUNCTION,
        table=TABLE,
        bulk=_BULK,
        by_kind=" ".join(f"WHEN {each.number} THEN carnaval_visibility_{each.number}(_id)" for each in every),
        topics=", ".join(dict.fromkeys(literal(watch.topic) for watch in watches)),
        stored_up_to=STORED_UP_TO,
        reach_stored=_REACH.format("stored"),
        remembered_up_to=_REACHED.format("remembered"),
        reach_remembered=_REACH.format("remembered"),
        variables=" ".join(f"{each.outdated} bigint[];" for each in every),
        assignments="\n".join(line for each in every for line in _finding_outdated(each)),
        notes="\n".join(line for each in every for line in _noting(each)),
        writes="".join(map(_writing, every)),
        rebuilds="".join(map(_rebuilding, every)),
    )
    return Follower(
        script="".join([*definitions, script, *(each.script for each in every)]),
        watches=watches,
        before_turn="carnaval_visibility_remember()",
        in_turn="carnaval_visibility_refresh()",
        catch_up="carnaval_visibility_rebuild()",
        before_checks="carnaval_visibility_remember()",
    )


def _finding_outdated(visibility: Visibility) -> Iterator[str]:
    ids, sources = visibility.outdated, (visibility.own_watch, *visibility.sources)
    yield gathering(ids, (each for each in sources if isinstance(each, Watch)), "_after")
    if queries := [each for each in sources if isinstance(each, str)]:
        sets = [each.outdated for each in VISIBILITIES.values()]
        yield gathering(ids, [f"SELECT unnest({ids})", *queries], sets=sets)
    yield f"IF {ids} <> '{{}}' THEN _kind := {visibility.number}; _ids := {ids}; RETURN NEXT; END IF;"


def _noting(visibility: Visibility) -> Iterator[str]:
    for statement in visibility.remember(by_definition):
        waiting, skipping = (statement.replace("{lock}", f"FOR NO KEY UPDATE{how}") for how in ("", " SKIP LOCKED"))
        yield f"IF _kind = {visibility.number} THEN IF _may_wait THEN {waiting}; ELSE {skipping}; END IF; END IF;"


def _writing(visibility: Visibility) -> str:
    """The rows of earlier definitions are up to date by then."""
    defined, stored = visibility.defined("asked.id", _by_table), visibility.stored("asked.id")
    return _WRITE.format(number=visibility.number, table=TABLE, defined=defined, stored=stored, today=TODAY_SQL)


def _rebuilding(visibility: Visibility) -> str:
    options = visibility.model._meta
    names = {"table": TABLE, "rows": options.db_table, "pk": options.pk.column}
    return _REBUILD.format(number=visibility.number, today=TODAY_SQL, **names)
