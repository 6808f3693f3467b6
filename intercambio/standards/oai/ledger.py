"""When each document last changed in public, or stopped being public. Every commit keeps it true.

A row has a hash of all that harvesters are told, so a change that they cannot see moves no date. With no hash, the
record is deleted.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from django.db import connection

from archivo.choices import ENTITY_LINKS, ITEM_LEVELS, OBJECT_FIELDS, URL_RIGHTS
from archivo.hierarchy import descendants_sql
from archivo.models import Documento
from archivo.models.isadg import ELEMENT_NUMBERS
from carnaval.core.db import parallel
from carnaval.core.db.queues import every
from carnaval.core.db.sql import ask, rows_of
from carnaval.core.rules import Watch
from carnaval.core.rules.triggers import PLANNER
from carnaval.core.visibility.privacy import is_public_sql
from carnaval.core.visibility.rights import Acceso
from consulta.index.functions import Listener
from entidades.models import Entidad
from obras.models import PIECE_MODELS

TABLE = "intercambio_cosecha"

_HASHED = """
    SELECT s.id, hashtextextended((top.id, {shown})::text, 0), top.id, s.tipo_documento::text
    FROM archivo_documento s LEFT JOIN LATERAL (
        WITH RECURSIVE above AS (
            SELECT s.id, s.padre_id, s.nivel_descripcion
            UNION
            SELECT d.id, d.padre_id, d.nivel_descripcion FROM above JOIN archivo_documento d ON d.id = above.padre_id
        ) SELECT id FROM above WHERE padre_id IS NULL AND nivel_descripcion NOT IN {items}) top ON true
    WHERE s.id = ANY(_ids) AND {is_public}"""

_WRITE = """
{hashes}

CREATE FUNCTION carnaval_search_harvest(_ids bigint[]) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT {planner} AS $$
DECLARE
    _now timestamptz := date_trunc('second', clock_timestamp());
    _batch bigint[];
BEGIN
    FOR _first IN 1..cardinality(_ids) BY {batch} LOOP
        _batch := _ids[_first:_first + {batch} - 1];
        WITH fresh (id, huella, fondo, tipo) AS MATERIALIZED (SELECT * FROM carnaval_search_hashes(_batch)), gone AS (
            UPDATE intercambio_cosecha SET huella = NULL, fecha = _now
            WHERE huella IS NOT NULL AND id = ANY(ARRAY(SELECT unnest(_batch) EXCEPT SELECT id FROM fresh))
        )
        INSERT INTO intercambio_cosecha AS c SELECT id, _now, huella, fondo, tipo FROM fresh ORDER BY id
        ON CONFLICT (id) DO UPDATE
            SET (fecha, huella, fondo, tipo) = (_now, excluded.huella, excluded.fondo, excluded.tipo)
            WHERE c.huella IS DISTINCT FROM excluded.huella;
    END LOOP;
END $$;
"""
_NAMES = """(SELECT array_agg((e.id, p.nombre, p.apellido1, p.apellido2, CASE WHEN p.nombre = '' THEN p.alias END,
        c.nombre, c.tipo_empresa, CASE WHEN e.tipo_entidad = 'agrupacion' THEN
        (SELECT _label FROM carnaval_search_entities(ARRAY[e.id])) END) ORDER BY e.id)
    FROM ({ids}) i (id) JOIN entidades_entidad e USING (id)
    LEFT JOIN entidades_persona p ON p.entidad_ptr_id = e.id
    LEFT JOIN entidades_empresa c ON c.entidad_ptr_id = e.id)"""
_URL = Watch("archivo_documento", columns=("url", *URL_RIGHTS.names[:2]))
_CREDITED, _PLACED = "archivo_credito", "archivo_documento_lugares"


def _holdings() -> str:
    """Its credits, places, object's fields and credit line, as a text that is empty if it has none."""
    texts = (f"'{name}' || quote_literal(nullif(s.{name}, ''))" for name in (*OBJECT_FIELDS, "linea_credito"))
    credit = f"({_NAMES.format(ids='SELECT k.entidad_id')}, f.nombre, f.codigo)::text"
    credits = f"""(SELECT array_agg({credit} ORDER BY k.entidad_id, f.id)::text FROM {_CREDITED} k
        JOIN archivo_funcion f ON f.id = k.funcion_id
        WHERE k.documento_id = s.id AND {is_public_sql(Entidad, "k.entidad_id")})"""
    places = f"""(SELECT array_agg(t.nombre ORDER BY t.id)::text FROM {_PLACED} v
        JOIN archivo_lugar t ON t.id = v.lugar_id WHERE v.documento_id = s.id)"""
    return f"concat({', '.join([*texts, credits, places])})"


def _shown() -> str:
    parts = [
        *(f"s.{name}" for name in (*ELEMENT_NUMBERS, "tipo_documento", "tipo_soporte", "padre_id")),
        # In one part, so that a document with none of these keeps the hash, and the date, that it had.
        f"""CASE WHEN {URL_RIGHTS.open_sql("s")} THEN s.url ELSE '' END
            || coalesce(chr(10) || nullif(s.otros_identificadores, ''), '') || {_holdings()}""",
        """ARRAY(SELECT t.nombre FROM archivo_documento_descriptores v
            JOIN archivo_descriptor t ON t.id = v.descriptor_id WHERE v.documento_id = s.id ORDER BY t.id)""",
    ]
    for name in ENTITY_LINKS:
        ids = f"SELECT entidad_id FROM archivo_documento_{name} v WHERE documento_id = s.id"
        parts.append(_NAMES.format(ids=f"{ids} AND {is_public_sql(Entidad, 'v.entidad_id')}"))
    for name, model in PIECE_MODELS.items():
        authors = f"SELECT z.autor_id UNION ALL SELECT entidad_id FROM obras_{name}_coautores WHERE {name}_id = z.id"
        themes = f"""ARRAY(SELECT t.nombre FROM obras_{name}_temas u JOIN archivo_tema t ON t.id = u.tema_id
            WHERE u.{name}_id = z.id ORDER BY t.id)"""
        parts.append(
            f"""ARRAY(SELECT ({_NAMES.format(ids=authors)}, {themes if hasattr(model, "temas") else 0})::text
            FROM obras_{name}_documentos v JOIN obras_{name} z ON z.id = v.{name}_id
            WHERE v.documento_id = s.id AND {is_public_sql(model, "z.id")} ORDER BY z.id)"""
        )
    return ", ".join(parts)


def _documents_by(table: str, key: str, ids: str) -> str:
    return f"SELECT documento_id FROM {table} WHERE {key} = ANY({ids})"


def _hashes() -> str:
    query = _HASHED.format(shown=_shown(), items=ITEM_LEVELS, is_public=is_public_sql(Documento, "s.id"))
    return parallel.reader(
        "carnaval_search_hashes", "_id bigint, _hash bigint, _top bigint, _kind text", query, PLANNER
    )


def listener() -> Listener:
    level = Watch(
        "archivo_documento",
        columns=("nivel_descripcion",),
        via=descendants_sql("d.id = ANY({ids}) AND d.padre_id IS NULL"),
    )
    watches = [
        _URL,
        level,
        *(Watch(f"archivo_documento_{name}", "documento_id", ("entidad_id",)) for name in ENTITY_LINKS),
        Watch(_CREDITED, "documento_id", ("entidad_id", "funcion_id")),
        Watch(_PLACED, "documento_id", ("lugar_id",)),
        Watch("archivo_funcion", columns=("nombre", "codigo"), via=_documents_by(_CREDITED, "funcion_id", "{ids}")),
        Watch("archivo_lugar", columns=("nombre",), via=_documents_by(_PLACED, "lugar_id", "{ids}")),
    ]
    outdated: list[Watch | str] = [
        "SELECT unnest(_documents)",
        *watches,
        *(_documents_by(f"archivo_documento_{name}", "entidad_id", "_named") for name in ENTITY_LINKS),
        _documents_by(_CREDITED, "entidad_id", "_named"),
        *(_documents_by(f"obras_{name}_documentos", f"{name}_id", f"_{name}s") for name in PIECE_MODELS),
    ]
    everything = f"SELECT id FROM archivo_documento UNION SELECT id FROM {TABLE} WHERE huella IS NOT NULL"
    return Listener(
        script=_WRITE.format(planner=PLANNER, batch=parallel.BATCH, hashes=_hashes()),
        watches=watches,
        refresh="carnaval_search_harvest(_harvested)",
        sets={"harvested": outdated},
        rebuild=f"carnaval_search_harvest(ARRAY({everything} ORDER BY 1))",
    )


@every(seconds=600)
def lift_embargoes() -> None:
    """One ends with no write."""
    ended = Documento.objects.filter(URL_RIGHTS.open(), url_acceso=Acceso.EMBARGO)
    if ids := list(ended.values_list("pk", flat=True)):
        connection.cursor().execute("INSERT INTO carnaval_pending VALUES (%s, %s)", [_URL.topic, ids])


def go_on_from(earlier: str) -> None:
    """After a restore, takes what harvesters were last told from that table. The next rebuild dates what differs."""
    connection.cursor().execute(f"""
        UPDATE {TABLE} c SET fecha = date_trunc('second', clock_timestamp())
        WHERE NOT EXISTS (SELECT FROM {earlier} WHERE id = c.id);
        INSERT INTO {TABLE} AS c SELECT id, fecha, huella, fondo, tipo FROM {earlier}
        ON CONFLICT (id) DO UPDATE SET (fecha, huella, fondo, tipo)
            = (greatest(c.fecha, excluded.fecha), excluded.huella, excluded.fondo, excluded.tipo)
            WHERE c IS DISTINCT FROM excluded""")


@dataclass(frozen=True)
class Entry:
    pk: int
    changed: datetime
    is_deleted: bool
    fonds: int | None
    kind: str


def settled_time() -> datetime:
    """A moment before which no change is still to appear. A commit dates its changes while it holds its turn."""
    from consulta.search.records import catch_up  # Every command loads this module, and few need the search.

    catch_up()
    now = ask("SELECT clock_timestamp()")
    with connection.cursor() as cursor:
        # After a crash or a restore there is no row to wait for.
        cursor.execute("INSERT INTO carnaval_commit_turn VALUES (1, 0) ON CONFLICT DO NOTHING")
        cursor.execute("SELECT FROM carnaval_commit_turn FOR SHARE")
    return now


def earliest() -> datetime | None:
    return ask(f"SELECT min(fecha) FROM {TABLE}")


def entries(conditions: Mapping[str, object], limit: int = 1) -> list[Entry]:
    """In the order of their ids. Each key is a column and an operator."""
    where = " AND ".join(f"{test} %s" for test in conditions)
    query = f"SELECT id, fecha, huella IS NULL, fondo, tipo FROM {TABLE} WHERE {where} ORDER BY id LIMIT %s"
    return [Entry(*row) for row in rows_of(query, *conditions.values(), limit)]
