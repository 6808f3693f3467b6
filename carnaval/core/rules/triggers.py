"""Compiles the rules into triggers. docs/architecture.md explains the mechanism."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import starmap

from django.utils import translation

from carnaval.core.db import parallel
from carnaval.core.db.bulk import columns_to_analyse
from carnaval.core.db.sql import literal
from carnaval.core.rules.definition import CLAUSES, Check, Clause, Guard, Watch

_MAX_OFFENDERS_PER_CLAUSE = 20
# Roughly how many ids a new record brings to the queue.
_TOPICS_OF_A_ROW = 60
_NAME = re.compile(r"\w+")

# A check looks up a few rows by their keys, and is planned once for many calls.
PLANNER = (
    "SET enable_seqscan = off SET enable_hashjoin = off SET enable_mergejoin = off "
    "SET enable_bitmapscan = off SET jit = off SET plan_cache_mode = force_generic_plan"
)

_REFUSE = """
CREATE FUNCTION carnaval_rules_refuse(clause text, offender bigint) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    rule text := split_part(clause, '__', 1);
BEGIN
    RAISE check_violation USING CONSTRAINT = rule, HINT = clause, DETAIL = format('id = %s', offender),
        MESSAGE = rule || ': ' || CASE clause {messages} END;
END $$;

CREATE FUNCTION carnaval_rules_guard() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    PERFORM carnaval_rules_refuse(TG_ARGV[0], (to_jsonb(NEW) ->> TG_ARGV[1])::bigint);
END $$;
"""

_SET = """
CREATE FUNCTION carnaval_rules_set(_ids bigint[]) RETURNS bigint[] LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    IF cardinality(_ids) > 1 THEN
        _ids := (SELECT array_agg(DISTINCT id ORDER BY id) FROM (SELECT unnest(_ids)) listed (id));
    END IF;
    RETURN array_remove(_ids, NULL);
END $$;
"""

_AT_COMMIT = """
CREATE FUNCTION carnaval_rules_at_commit() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT {planner} AS $$
DECLARE
    _earlier text;
    _latest text;
BEGIN
    IF NEW.topic <> 'commit' THEN
        -- Go to the back of the queue, behind the foreign keys: no lock is awaited during the turn.
        IF NOT EXISTS (SELECT FROM carnaval_pending WHERE topic = 'commit')
                AND EXISTS (SELECT FROM carnaval_pending WHERE position = NEW.position) THEN
            INSERT INTO carnaval_pending VALUES ('commit', '{{}}');
        END IF;
        RETURN NULL;
    END IF;
    SELECT coalesce(max(turns), 0) INTO _latest FROM carnaval_commit_turn WHERE id = 1;
    {before_turn}
    -- Commits take turns, so each sees the one before. On an older snapshot this write fails instead.
    INSERT INTO carnaval_commit_turn AS t VALUES (1, 1) ON CONFLICT (id) DO UPDATE SET turns = t.turns + 1
    RETURNING turns - 1 INTO _earlier;
    -- What passed earlier in this transaction still passes, if no other has committed since.
    PERFORM carnaval_rules_refuse(_clause, _offender)
    FROM carnaval_rules_broken(_earlier IS DISTINCT FROM current_setting('carnaval.passed_at', true));
    {in_turn}
    DELETE FROM carnaval_pending WHERE position > 0;
    RETURN NULL;
END $$;

CREATE CONSTRAINT TRIGGER carnaval_rules AFTER INSERT ON carnaval_pending
DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION carnaval_rules_at_commit();
"""

# A plan that suits a tiny table may read all of it for every row. And a table looks tiny, however large this
# transaction makes it, once autovacuum has seen it hold only the remains of a rollback.
_REPLAN = """
CREATE FUNCTION carnaval_rules_sizes() RETURNS text LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
BEGIN
    RETURN (SELECT string_agg(concat_ws(' ', ceil(ln(pg_relation_size(oid) / 8192 + 1)), ceil(ln(reltuples + 2)),
        ceil(ln(pg_stat_get_xact_tuples_inserted(oid) / 30 + 1))), ',' ORDER BY oid)
    FROM pg_class WHERE oid = ANY({tables}::regclass[]));
END $$;

CREATE FUNCTION carnaval_rules_replan() RETURNS void LANGUAGE plpgsql
SET search_path FROM CURRENT SET default_statistics_target = 10 AS $$
DECLARE
    _table regclass;
    _second text := floor(extract(epoch FROM clock_timestamp()));
BEGIN
    -- Measuring every table is a tenth of a small write, and those cannot grow one much in a second.
    IF _second = current_setting('carnaval.measured_at', true)
            AND (SELECT sum(cardinality(ids)) < 30 FROM carnaval_pending WHERE position > 0) THEN
        RETURN;
    END IF;
    PERFORM set_config('carnaval.measured_at', _second, false);
    IF carnaval_rules_sizes() IS DISTINCT FROM current_setting('carnaval.planned_for', true) THEN
        FOR _table IN SELECT oid FROM pg_class WHERE oid = ANY({tables}::regclass[])
                AND pg_stat_get_xact_tuples_inserted(oid) >= greatest(30, 2 * reltuples) ORDER BY oid LOOP
            -- The lock lasts until the commit. Small writers that awaited each other's would deadlock on the turn.
            EXECUTE format('ANALYZE (SKIP_LOCKED %s) %s (%s)',
                (pg_stat_get_xact_tuples_inserted(_table) < 1000)::text, _table, {columns});
        END LOOP;
        DISCARD PLANS;
        PERFORM set_config('carnaval.planned_for', carnaval_rules_sizes(), false);
    END IF;
END $$;
"""

# The checks are dealt into slices, for a large write to share with workers. With no slice, all are run.
_BROKEN = """
CREATE FUNCTION carnaval_rules_offenders(_checked bigint, _topics text[], _slice integer)
RETURNS TABLE (_number integer, _clause text, _offender bigint)
{in_worker} LANGUAGE plpgsql SET search_path FROM CURRENT {planner} AS $$
DECLARE
    _found bigint[];
    _ids bigint[];
BEGIN {checks}
END $$;

CREATE FUNCTION carnaval_rules_many_offenders(_checked bigint, _topics text[])
RETURNS TABLE (_number integer, _clause text, _offender bigint)
STABLE LANGUAGE plpgsql SET search_path FROM CURRENT {planner} AS $$
BEGIN
    RETURN QUERY {slices};
END $$;

CREATE FUNCTION carnaval_rules_broken(_recheck boolean) RETURNS TABLE (_clause text, _offender bigint)
LANGUAGE plpgsql SET search_path FROM CURRENT {planner} AS $$
DECLARE
    -- A local setting rolls back with a savepoint, as the queue does.
    _checked bigint := concat('0', CASE WHEN NOT _recheck THEN current_setting('carnaval.checked', true) END);
    _topics text[] := ARRAY(SELECT topic FROM carnaval_pending WHERE position > _checked AND topic <> 'commit');
BEGIN
    IF _topics <> '{{}}' THEN
        PERFORM carnaval_rules_replan();
        {before_checks}
    END IF;
    IF _checked = 0 THEN
        PERFORM set_config('carnaval.passed_at', coalesce(max(turns), 0)::text, true)
        FROM carnaval_commit_turn WHERE id = 1;
    END IF;
    IF _topics <> '{{}}' THEN
        IF (SELECT sum(cardinality(ids)) < {fewest_to_share} FROM carnaval_pending WHERE position > _checked) THEN
            RETURN QUERY SELECT o._clause, o._offender FROM carnaval_rules_offenders(_checked, _topics, NULL) o;
        ELSE
            RETURN QUERY SELECT o._clause, o._offender FROM carnaval_rules_many_offenders(_checked, _topics) o
                ORDER BY o._number, o._offender;
        END IF;
        IF FOUND THEN
            PERFORM set_config('carnaval.passed_at', 'never', true);
        END IF;
    END IF;
    PERFORM set_config('carnaval.checked', coalesce(max(position), 0)::text, true) FROM carnaval_pending;
END $$;
"""

_CHECK = """
    IF coalesce(_slice = {slice}, true) AND _topics && ARRAY[{topics}] THEN
        {gathering}
        IF _ids <> '{{}}' THEN
            RETURN QUERY SELECT {number}, {key}::text, *
                FROM ({offenders} AND s.{pk} = ANY(_ids) LIMIT {limit}) offenders;
        END IF;
    END IF;
"""

_QUEUE = """
CREATE FUNCTION carnaval_rules_on_{table}() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    {variables}
BEGIN
    IF TG_OP = 'UPDATE' THEN
        {updated}
    ELSE
        IF TG_OP = 'INSERT' THEN {inserted} ELSE {deleted} END IF;
        {whole}
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER carnaval_rules_insert AFTER INSERT ON {table} REFERENCING NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION carnaval_rules_on_{table}();
CREATE TRIGGER carnaval_rules_delete AFTER DELETE ON {table} REFERENCING OLD TABLE AS old_rows
FOR EACH STATEMENT EXECUTE FUNCTION carnaval_rules_on_{table}();
CREATE TRIGGER carnaval_rules_update AFTER UPDATE ON {table} REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION carnaval_rules_on_{table}();
"""

_NO_TRUNCATE = """
CREATE FUNCTION carnaval_rules_no_truncate() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF current_setting('carnaval.flushing', true) IS DISTINCT FROM 'on' THEN
        RAISE check_violation USING CONSTRAINT = 'protegido',
            MESSAGE = 'protegido: TRUNCATE se salta las reglas y el historial. Use DELETE.';
    END IF;
    RETURN NULL;
END $$;
"""


@dataclass(frozen=True)
class Follower:
    """Data derived from the catalogue, which each commit brings up to date. The last four are SQL calls."""

    script: str
    watches: Sequence[Watch]
    before_turn: str
    # `{is_alone}` stands for whether nobody else has committed since `before_turn` began.
    in_turn: str
    # After a time with no triggers.
    catch_up: str
    # Whenever the rules are about to be checked: at the end of each change, too.
    before_checks: str = "NULL"


def queued(watch: Watch, after: str = "0") -> str:
    """A query for the ids that this transaction's writes have touched, from a position in the queue."""
    written = f"SELECT unnest(ids) FROM carnaval_pending WHERE position > {after} AND topic = {literal(watch.topic)}"
    return watch.via.replace("{ids}", f"ARRAY({written})")


def gathering(variable: str, sources: Iterable[Watch | str], after: str = "0", sets: Collection[str] = ()) -> str:
    """Statements that put in an array, in order, the ids which the watches have queued or the queries find.

    The function declares `_found bigint[]`, and `_topics text[]` with those in the queue. A query that reads any of the
    arrays in `sets` must find nothing while those are empty. One union of them all would be planned and started whole
    for the smallest write, and may read a whole table to have it in order.
    """
    steps, plain = ["_found := '{}';"], []

    def step(condition: str, query: str) -> None:
        steps.append(f"IF {condition} THEN _found := _found || ARRAY({query})::bigint[]; END IF;")

    for source in dict.fromkeys(sources):
        if isinstance(source, str):
            read = [] if "carnaval_pending" in source else [name for name in _NAME.findall(source) if name in sets]
            step(" OR ".join(f"{name} <> '{{}}'" for name in dict.fromkeys(read)) or "true", source)
        elif source.via == Watch.via:
            plain.append(literal(source.topic))
        else:
            step(f"{literal(source.topic)} = ANY(_topics)", queued(source, after))
    if topics := ", ".join(plain):
        # An insertion queues the same ids under many topics.
        written = f"SELECT DISTINCT ids FROM carnaval_pending WHERE position > {after} AND topic IN ({topics})"
        step(f"_topics && ARRAY[{topics}]", f"SELECT unnest(ids) FROM ({written}) written")
    return "\n".join([*steps, f"{variable} := carnaval_rules_set(_found);"])


def script(tables: Collection[str], followers: Sequence[Follower]) -> str:
    clauses = sorted(CLAUSES.values(), key=lambda clause: clause.key)
    checks = [clause for clause in clauses if isinstance(clause, Check)]
    guards = [clause for clause in clauses if isinstance(clause, Guard)]
    return "".join(
        [
            _REFUSE.format(messages=_messages([*checks, *guards])),
            _SET,
            _REPLAN.format(tables=literal("{" + ",".join(tables) + "}"), columns=columns_to_analyse("_table")),
            _BROKEN.format(
                planner=PLANNER,
                before_checks="".join(f"PERFORM {each.before_checks};" for each in followers),
                checks="".join(starmap(_check, enumerate(checks))),
                in_worker=parallel.IN_WORKER,
                fewest_to_share=_TOPICS_OF_A_ROW * parallel.FEWEST_TO_SHARE,
                slices=" UNION ALL ".join(
                    f"SELECT * FROM carnaval_rules_offenders(_checked, _topics, {each})"
                    for each in range(parallel.SLICES)
                ),
            ),
            *(follower.script for follower in followers),
            _AT_COMMIT.format(
                planner=PLANNER,
                before_turn="".join(f"PERFORM {each.before_turn};" for each in followers),
                in_turn="".join(f"PERFORM {each.in_turn.format(is_alone='_earlier = _latest')};" for each in followers),
            ),
            *_queues([watch for each in (checks, followers) for watcher in each for watch in watcher.watches]),
            *map(_guard, guards),
            _NO_TRUNCATE,
            *(
                f"CREATE TRIGGER carnaval_rules_truncate BEFORE TRUNCATE ON {table} "
                "EXECUTE FUNCTION carnaval_rules_no_truncate();\n"
                for table in tables
            ),
        ]
    )


def _messages(clauses: Iterable[Clause]) -> str:
    with translation.override("es"):
        return "\n".join(f"WHEN {literal(clause.key)} THEN {literal(clause.message)}" for clause in clauses)


def _guard(guard: Guard) -> str:
    meta = guard.model._meta
    return (
        f'CREATE TRIGGER "{guard.key}" BEFORE {guard.on} ON {meta.db_table} FOR EACH ROW WHEN ({guard.when}) '
        f"EXECUTE FUNCTION carnaval_rules_guard({literal(guard.key)}, {literal(meta.pk.column)});\n"
    )


def _check(number: int, check: Check) -> str:
    return _CHECK.format(
        number=number,
        slice=number % parallel.SLICES,
        topics=", ".join(literal(watch.topic) for watch in check.watches),
        gathering=gathering("_ids", check.watches, "_checked"),
        key=literal(check.key),
        offenders=check.offenders_sql(),
        pk=check.pk_column,
        limit=_MAX_OFFENDERS_PER_CLAUSE,
    )


def _queues(watches: Iterable[Watch]) -> Iterator[str]:
    by_table: dict[str, dict[str, Watch]] = defaultdict(dict)
    for watch in watches:
        by_table[watch.table][watch.topic] = watch
    for table, topics in by_table.items():
        keys = dict.fromkeys(watch.key for watch in topics.values())
        yield _QUEUE.format(
            table=table,
            variables=" ".join(f"_{key} bigint[];" for key in keys),
            inserted=" ".join(f"_{key} := {_ids_in('new_rows', key)};" for key in keys),
            deleted=" ".join(f"_{key} := {_ids_in('old_rows', key)};" for key in keys),
            whole=_enqueue({topic: f"_{watch.key}" for topic, watch in topics.items()}),
            updated=_enqueue({topic: _ids_in(_changed_rows(watch), watch.key) for topic, watch in topics.items()}),
        )


def _ids_in(rows: str, key: str) -> str:
    return f"ARRAY(SELECT {key}::bigint FROM {rows} WHERE {key} IS NOT NULL)"


def _enqueue(ids_by_topic: dict[str, str]) -> str:
    rows = ",\n".join(f"({literal(topic)}, {ids})" for topic, ids in ids_by_topic.items())
    return f"INSERT INTO carnaval_pending SELECT * FROM (VALUES {rows}) queued (topic, ids) WHERE ids <> '{{}}';"


def _changed_rows(watch: Watch) -> str:
    columns = ", ".join(dict.fromkeys([watch.key, *watch.columns]))
    new, old = f"SELECT {columns} FROM new_rows", f"SELECT {columns} FROM old_rows"
    return f"(({new} EXCEPT ALL {old}) UNION ALL ({old} EXCEPT ALL {new})) changed"
