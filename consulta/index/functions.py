"""The database functions that write the index, and the calls that a commit makes to them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache

from django.db import connection

from archivo.models import Documento
from carnaval.core.db import parallel
from carnaval.core.hooks import Hook
from carnaval.core.models import Record
from carnaval.core.rules import Watch
from carnaval.core.rules.triggers import PLANNER, Follower, gathering
from carnaval.core.visibility import upkeep
from carnaval.core.visibility.stored import OF_MODEL
from consulta import words
from consulta.index import dependencies
from consulta.index.sources import COLUMNS, SHOWN, sources
from consulta.index.texts import entity_label
from consulta.kinds import BY_MODEL, BY_NUMBER, FIRST_TERM
from entidades.models import Persona
from obras.models import PIECE_MODELS, Letra, Obra

TABLES = ("consulta_entrada", "consulta_palabra")
# No phrase, and no CERCA, reaches from one field into the next.
FIELD_GAP = 25
# A transaction turns this setting on if another session cleans the index's pending list for it.
LEFT_PENDING = "carnaval.left_pending"

# In each entry's hash. A release that splits, weighs or marks words differently changes it, to rewrite them all.
_SALT = 1772763905
# The planner lists the positions up to this one, once.
_LISTED_PLACES = 1000
_BULK = 1000
_STORED = (
    *("publico", "anio", "modalidad", "categoria", "genero", "localidad"),
    *("temas", "autores", "tangible", "tangible_publico"),
)
# Only of lyrics, whose results are read with no join (`search.records.brief_lyrics`). Each has its type and its value.
_OF_LYRICS = {"largo": ("integer", "octet_length(texto)"), "contexto": ("text", "contexto")}
_WEIGHTS = {"nombres": "A", "firmas": "B", "materias": "C", "contexto": "", "texto": "", "reservado": ""}
_ID_MARKS = {
    "temas": words.THEME,
    "descriptores": words.DESCRIPTOR,
    "lugares": words.PLACE,
    "temas_del_tipo": words.WORN,
    "autores": words.AUTHOR,
}
_MARKED = ("nombres", "exactos", "codigos", "localidad", *_ID_MARKS)
# Their entries read no other entry, so new ones can be written before the commit takes its turn.
_WRITTEN_AHEAD = (*PIECE_MODELS.values(), Documento)
_FUNCTION = "LANGUAGE plpgsql SET search_path FROM CURRENT"

# An entry that is stored as it is gets no words.
_COMPARED = """
    SELECT *, huella IS DISTINCT FROM (SELECT huella FROM consulta_entrada WHERE tipo = _tipo AND id = s.id) AS differs
    FROM (
        SELECT s.*, hashtextextended(s::text, {salt}) AS huella FROM carnaval_search_read(_tipo, {ids}) s OFFSET 0
    ) s"""
_COMPOSED = """
    SELECT id, huella, {stored},
        CASE WHEN differs THEN carnaval_search_vector({texts}) || carnaval_search_marks(_tipo, {marked}) END AS palabras
    FROM {compared} s"""

_STORE = """
    WITH fresh AS MATERIALIZED ({composed}), gone AS (
        DELETE FROM consulta_entrada
        WHERE tipo = _tipo AND id = ANY(ARRAY(SELECT unnest(_batch) EXCEPT SELECT id FROM fresh))
    ), written AS (
        INSERT INTO consulta_entrada (tipo, id, huella, {stored}, palabras)
        SELECT _tipo, * FROM fresh WHERE palabras IS NOT NULL ORDER BY id
        ON CONFLICT (tipo, id) DO UPDATE
            SET (huella, {stored}, palabras) = (excluded.huella, {excluded}, excluded.palabras)
    )
    SELECT ARRAY(SELECT DISTINCT unnest(tsvector_to_array(palabras)) FROM fresh) INTO _words;"""

_WRITE = """
CREATE FUNCTION carnaval_search_compared(_tipo integer, _ids bigint[])
RETURNS TABLE ({read_columns}, huella bigint, differs boolean) {in_worker} {function} {planner} AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY {compared};
END $$;

CREATE FUNCTION carnaval_search_composed(_tipo integer, _ids bigint[])
RETURNS TABLE (id bigint, huella bigint, {stored_columns}, palabras tsvector) STABLE {function} {planner} AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY {composed};
END $$;

CREATE FUNCTION carnaval_search_write(_tipo integer, _ids bigint[]) RETURNS void {function} {planner}
SET enable_bitmapscan = on SET work_mem = '64MB' SET gin_pending_list_limit = '128kB' AS $$
DECLARE
    _batch bigint[];
    _names text[];
    _word text;
    _words text[];
BEGIN
    IF cardinality(_ids) >= {bulk} OR {is_swept} THEN
        PERFORM set_config('gin_pending_list_limit', '64MB', true);
    END IF;
    FOR _first IN 1..cardinality(_ids) BY {batch} LOOP
        _batch := _ids[_first:_first + {batch} - 1];
        IF _tipo = {person} THEN
            _names := {names};
        END IF;
        IF cardinality(_batch) < {fewest_to_share} THEN {store_few} ELSE {store_many} END IF;
        IF _words <> '{{}}' THEN
            INSERT INTO consulta_palabra
            SELECT word, CASE WHEN octet_length(word) = length(word) THEN word ELSE carnaval_search_plain(word) END
            FROM (
                SELECT DISTINCT ltrim(signed, '{reserved}') COLLATE "C" FROM unnest(_words) signed
                WHERE left(signed, 1) NOT IN ('#', '=', '~', '%') ORDER BY 1
            ) used (word)
            WHERE NOT EXISTS (SELECT FROM consulta_palabra WHERE palabra = word);
        END IF;
        IF _tipo = {person} THEN
            -- Other words may stay when their last use is gone. A person's name must not.
            FOR _word IN SELECT unnest(_names) EXCEPT SELECT unnest({names}) LOOP
                DELETE FROM consulta_palabra WHERE palabra = _word
                    AND NOT EXISTS (SELECT FROM consulta_entrada
                        WHERE palabras @@ format('%1$s | ''{reserved}%1$s''', _word)::tsquery);
            END LOOP;
        END IF;
    END LOOP;
    IF cardinality(_ids) >= {bulk} AND NOT {is_swept} THEN
        PERFORM gin_clean_pending_list('consulta_entrada_palabras');
    END IF;
END $$;

CREATE FUNCTION carnaval_search_analyse() RETURNS void {function} AS $$
BEGIN
    IF (SELECT pg_stat_get_xact_tuples_inserted(oid) >= greatest({bulk}, reltuples / 5)
            FROM pg_class WHERE oid = 'consulta_entrada'::regclass) THEN
        ANALYZE (SKIP_LOCKED) consulta_entrada, consulta_palabra;
    END IF;
END $$;
"""

_REFRESH = """
CREATE FUNCTION carnaval_search_refresh(_is_ahead boolean, _is_alone boolean) RETURNS void {function} {planner} AS $$
DECLARE
    _topics text[];
    _found bigint[];
    {variables}
BEGIN
    IF (SELECT coalesce(sum(cardinality(ids)), 0) FROM carnaval_pending WHERE topic IN ({topics}))
            < (CASE WHEN _is_ahead THEN {bulk} ELSE 1 END) THEN
        RETURN;
    END IF;
    _topics := ARRAY(SELECT DISTINCT topic FROM carnaval_pending WHERE position > 0);
    {assignments}
    IF _is_ahead THEN
        -- No other transaction can see a new entry, or wait for it. So a long load keeps nobody waiting.
        {ahead}
        RETURN;
    END IF;
    {other_assignments}
    {listeners}
    IF _is_alone AND EXISTS (SELECT FROM unnest(_topics) topic WHERE topic LIKE 'indexed:%') THEN
        {done_ahead}
    END IF;
    {writes}
    PERFORM carnaval_search_analyse();
END $$;
"""


@dataclass(frozen=True)
class Listener:
    """Other derived data, which needs to know the same as the index. `refresh` may read the sets of `dependencies`."""

    script: str
    watches: list[Watch]
    refresh: str
    rebuild: str
    # Further sets of its own, like those.
    sets: dict[str, list[Watch | str]] = field(default_factory=dict)


LISTENERS: Hook[Listener] = Hook()


def refresh() -> None:
    """Let a transaction find what it has written, without waiting for its commit."""
    upkeep.refresh()
    connection.cursor().execute("SELECT carnaval_search_refresh(false, false)")


def rebuild() -> None:
    """After writes that the triggers did not see."""
    connection.cursor().execute("SELECT carnaval_search_rebuild()")


@cache
def follower() -> Follower:
    sets = dependencies.sets()
    watches = [source for each in sets.values() for source in each if isinstance(source, Watch)]
    listeners = LISTENERS.run()
    watches += [watch for each in listeners for watch in each.watches]
    analysis = words.script() + _vector() + _marks()
    readers = "".join(map(upkeep.among_script, (*_WRITTEN_AHEAD, Obra)))
    readers += _reader("read", COLUMNS) + _reader("show", SHOWN) + _entity_labels()
    readers += "".join(each.script for each in listeners)
    return Follower(
        script=analysis + readers + _write() + _refresh(sets, watches, listeners) + _rebuild(listeners),
        watches=watches,
        before_turn="carnaval_search_refresh(true, false)",
        in_turn="carnaval_search_refresh(false, {is_alone})",
        catch_up="carnaval_search_rebuild()",
    )


def _vector() -> str:
    """`format` numbers a field's words far sooner than a query over them."""
    steps = []
    for name, weight in _WEIGHTS.items():
        sign = words.RESERVED if name == "reservado" else ""
        steps.append(f"""
            IF {name} <> '' THEN
                _words := carnaval_search_words({name})::varchar({words.MAX_WORD_LENGTH})[];
                IF _words <> '{{}}' THEN
                    _pattern := _pattern || '{sign}' || array_to_string(_words, ':%s{weight} {sign}') || ':%s{weight} ';
                    _last := _start + cardinality(_words);
                    _places := _places || CASE WHEN _last <= {_LISTED_PLACES}
                        THEN (carnaval_search_places(1, {_LISTED_PLACES}))[_start + 1:_last]
                        ELSE carnaval_search_places(_start + 1, _last) END;
                    _start := _last;
                END IF;
            END IF;
            _start := _start + {FIELD_GAP};""")
    return f"""
        CREATE FUNCTION carnaval_search_places(_first integer, _last integer) RETURNS integer[]
        LANGUAGE plpgsql IMMUTABLE AS $$
        BEGIN
            RETURN ARRAY(SELECT generate_series(_first, _last));
        END $$;

        CREATE FUNCTION carnaval_search_vector({", ".join(f"{name} text" for name in _WEIGHTS)}) RETURNS tsvector
        LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
        DECLARE
            _words text[];
            _pattern text := '';
            _places integer[] := '{{}}';
            _start integer := 0;
            _last integer;
        BEGIN
            {"".join(steps)}
            RETURN format(_pattern, VARIADIC _places)::tsvector;
        END $$;
    """


def _marks() -> str:
    completing = ", ".join(str(kind.number) for kind in BY_NUMBER.values() if kind.completes)
    name = "array_to_string(carnaval_search_words(line), ' ')"
    of_ids = (
        f"""IF {ids} <> '{{}}' THEN
            _marks := _marks || string_to_array('{sign}' || array_to_string({ids}, ' {sign}'), ' ');
        END IF;"""
        for ids, sign in _ID_MARKS.items()
    )
    return f"""
        CREATE FUNCTION carnaval_search_marks(_tipo integer, {", ".join(f"{each} {COLUMNS[each]}" for each in _MARKED)})
        RETURNS tsvector LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
        DECLARE
            _marks text[] := '{{}}';
            line text;
        BEGIN
            FOREACH line IN ARRAY string_to_array(coalesce(exactos, ''), chr(10)) LOOP
                _marks := array_append(_marks, {words.mark_sql(words.NAME, name)});
            END LOOP;
            FOREACH line IN ARRAY string_to_array(coalesce(codigos, ''), chr(10)) LOOP
                _marks := array_append(_marks, {words.mark_sql(words.CODE, "line")});
            END LOOP;
            IF _tipo IN ({completing}) THEN
                FOREACH line IN ARRAY carnaval_search_words(nombres) LOOP
                    _marks := array_append(_marks, {words.mark_sql(words.NAME_WORD, "line")});
                END LOOP;
            END IF;
            IF localidad IS NOT NULL THEN
                _marks := array_append(_marks, {words.mark_sql(words.TOWN, "localidad")});
            END IF;
            {" ".join(of_ids)}
            IF _tipo >= {FIRST_TERM} THEN
                _marks := array_append(_marks, '{words.TERM}');
            END IF;
            RETURN array_to_tsvector(_marks);
        END $$;
    """


def _reader(name: str, columns: dict[str, str]) -> str:
    """A function, so that its queries are planned once."""
    returned = ", ".join(f"{column} {sql_type}" for column, sql_type in columns.items())
    branches = "\n".join(
        f"""WHEN {BY_MODEL[model].number} THEN
            IF {f"EXISTS ({source.any_of_them})" if source.any_of_them else "true"} THEN
                RETURN QUERY {source.query("_ids", columns)};
            END IF;"""
        for model, source in sources().items()
    )
    return f"""
        CREATE FUNCTION carnaval_search_{name}(_tipo integer, _ids bigint[]) RETURNS TABLE ({returned})
        STABLE {_FUNCTION} {PLANNER} AS $$
        #variable_conflict use_column
        BEGIN
            CASE _tipo {branches} END CASE;
        END $$;
    """


def _entity_labels() -> str:
    return f"""
        CREATE FUNCTION carnaval_search_entities(_ids bigint[]) RETURNS TABLE (_id bigint, _label text)
        STABLE {_FUNCTION} {PLANNER} AS $$
        BEGIN
            RETURN QUERY SELECT i, {entity_label("i")} FROM unnest(_ids) i;
        END $$;
    """


def _write() -> str:
    types = {name: COLUMNS[name] for name in _STORED} | {name: each[0] for name, each in _OF_LYRICS.items()}
    of_lyrics = (f"CASE _tipo WHEN {BY_MODEL[Letra].number} THEN {sql} END" for _type, sql in _OF_LYRICS.values())
    values, stored, texts, marked = (", ".join(each) for each in ((*_STORED, *of_lyrics), types, _WEIGHTS, _MARKED))

    def composed(compared: str) -> str:
        return _COMPOSED.format(stored=values, texts=texts, marked=marked, compared=compared)

    def store(query: str) -> str:
        return _STORE.format(composed=query, stored=stored, excluded=", ".join(f"excluded.{name}" for name in types))

    return _WRITE.format(
        in_worker=parallel.IN_WORKER,
        fewest_to_share=parallel.FEWEST_TO_SHARE,
        read_columns=", ".join(f"{name} {sql_type}" for name, sql_type in COLUMNS.items()),
        stored_columns=", ".join(f"{name} {sql_type}" for name, sql_type in types.items()),
        compared=_COMPARED.format(salt=_SALT, ids="_ids"),
        composed=parallel.sliced(composed("carnaval_search_compared(_tipo, {ids})"), "_ids"),
        store_few=store(composed(f"({_COMPARED.format(salt=_SALT, ids='_batch')})")),
        store_many=store("SELECT * FROM carnaval_search_composed(_tipo, _batch)"),
        function=_FUNCTION,
        planner=PLANNER.replace("SET enable_bitmapscan = off", ""),
        bulk=_BULK,
        is_swept=f"(current_setting('{LEFT_PENDING}', true) IS NOT DISTINCT FROM 'on')",
        batch=parallel.BATCH,
        reserved=words.RESERVED,
        person=BY_MODEL[Persona].number,
        names="""ARRAY(SELECT unnest(tsvector_to_array(ts_filter(palabras, '{a}')))
            FROM consulta_entrada WHERE tipo = _tipo AND id = ANY(_batch))""",
    )


def _each_set(statement: str, models: tuple[type[Record], ...] = ()) -> Iterator[str]:
    every = sources()
    for model in models or every:
        ids, any_of_them = f"_{dependencies.SET_OF[model]}", every[model].any_of_them
        has_any = f"EXISTS ({any_of_them.replace('(_ids)', f'({ids})')})" if any_of_them else "true"
        written = statement.format(tipo=BY_MODEL[model].number, ids=ids, has_any=has_any)
        yield f"IF {ids} <> '{{}}' THEN {written} END IF;"


def _refresh(sets: dict[str, list[Watch | str]], watches: list[Watch], listeners: list[Listener]) -> str:
    later = {name: each for listener in listeners for name, each in listener.sets.items()}
    variables = [f"_{name}" for name in (*sets, *later)]

    def assigning(chosen: dict[str, list[Watch | str]]) -> str:
        return "\n".join(gathering(f"_{name}", each, sets=variables) for name, each in chosen.items())

    ahead = """
        {ids} := ARRAY(SELECT i FROM unnest({ids}) i
            WHERE NOT EXISTS (SELECT FROM consulta_entrada WHERE tipo = {tipo} AND id = i));
        IF {has_any} THEN
            PERFORM carnaval_search_write({tipo}, {ids});
        END IF;
        INSERT INTO carnaval_pending SELECT 'indexed:{tipo}', {ids};"""
    done_ahead = """{ids} := ARRAY(SELECT unnest({ids})
        EXCEPT SELECT unnest(ids) FROM carnaval_pending WHERE topic = 'indexed:{tipo}' ORDER BY 1);"""
    names = list(sets)
    needed_ahead = 1 + max(names.index(dependencies.SET_OF[model]) for model in _WRITTEN_AHEAD)
    topics = [each.topic for each in watches] + [each.topic for each in OF_MODEL.values()]
    return _REFRESH.format(
        function=_FUNCTION,
        planner=PLANNER,
        bulk=_BULK,
        variables=" ".join(f"{name} bigint[];" for name in variables),
        topics=", ".join(dict.fromkeys(f"'{topic}'" for topic in topics)),
        assignments=assigning({name: sets[name] for name in names[:needed_ahead]}),
        other_assignments=assigning({name: sets[name] for name in names[needed_ahead:]}),
        ahead="\n".join(_each_set(ahead, _WRITTEN_AHEAD)),
        listeners=assigning(later) + "".join(f"PERFORM {each.refresh};" for each in listeners),
        done_ahead="\n".join(_each_set(done_ahead, _WRITTEN_AHEAD)),
        writes="\n".join(_each_set("PERFORM carnaval_search_write({tipo}, {ids});")),
    )


def _rebuild(listeners: list[Listener]) -> str:
    writes = "\n".join(
        f"""PERFORM carnaval_search_write({BY_MODEL[model].number}, ARRAY(
            {source.all_ids or f"SELECT {model._meta.pk.column} FROM {model._meta.db_table}"}
            UNION SELECT id FROM consulta_entrada WHERE tipo = {BY_MODEL[model].number} ORDER BY 1));"""
        for model, source in sources().items()
    )
    writes += "".join(f"PERFORM {each.rebuild};" for each in listeners)
    return f"""
        CREATE FUNCTION carnaval_search_rebuild() RETURNS void {_FUNCTION} AS $$
        BEGIN
            PERFORM carnaval_visibility_rebuild();
            {writes}
            PERFORM carnaval_search_analyse();
        END $$;
    """
