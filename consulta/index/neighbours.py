"""What entries take from credits, recognitions, designs and performances. Each is a join on the record, `s`.

A row that may be hidden while the entry is public gives its words as `reserved`, for staff, and not as `shown`.
"""

from collections.abc import Iterable

from django.db.models.expressions import RawSQL

from archivo.choices import TipoSoporte
from archivo.models import Documento
from carnaval.core.db.sql import as_sql
from carnaval.core.visibility.privacy import is_public_sql
from consulta.following import WORN, Appearance
from consulta.index.texts import entity_label
from entidades.models import Entidad
from obras.models import Disenio, Reconocimiento

# From a performance, `a`, to its group, `y`.
TO_GROUP = """JOIN eventos_participacion n ON n.id = a.participacion_id
    JOIN entidades_agrupacionanio y ON y.id = n.agrupacion_anio_id"""


def _parted(alias: str, rows: str) -> str:
    """From a query for an id, a text and whether it is shown."""
    return f"""LEFT JOIN LATERAL (
        SELECT array_agg(id ORDER BY id) FILTER (WHERE is_shown) AS ids,
            string_agg(said, '; ' ORDER BY id) FILTER (WHERE is_shown) AS shown,
            string_agg(said, '; ' ORDER BY id) FILTER (WHERE NOT is_shown) AS reserved
        FROM ({rows} OFFSET 0) r (id, said, is_shown)) {alias} ON true"""


def credited(document: str, when: str) -> str:
    """Whoever finds a hidden document may see all who are in it."""
    is_shown = f"{is_public_sql(Entidad, 'c.entidad_id')} OR NOT {is_public_sql(Documento, 'c.documento_id')}"
    return _parted(
        "credited",
        f"""SELECT c.id, f.nombre || ': ' || {entity_label("c.entidad_id", with_variants=True)}, {is_shown}
        FROM archivo_credito c JOIN archivo_funcion f ON f.id = c.funcion_id
        WHERE c.documento_id = {document}.id AND {when}""",
    )


def recipients() -> str:
    """An event's."""
    name = f"""coalesce({entity_label("r.entidad_id", with_variants=True)},
        (SELECT nombre FROM entidades_agrupacionanio WHERE id = r.agrupacion_anio_id),
        (SELECT titulo FROM obras_letra WHERE id = r.letra_id))"""
    return _parted(
        "recipients",
        f"""SELECT r.id, concat_ws(': ', nullif(r.distincion, ''), {name}), {is_public_sql(Reconocimiento, "r.id")}
        FROM obras_reconocimiento r WHERE r.evento_id = s.id""",
    )


def received(recipient: str, key: str = "s.id") -> str:
    """A text, and no join: a recognition is public whenever its recipient is."""
    return f"""(SELECT string_agg(concat_ws(', ', nullif(r.distincion, ''), e.nombre), '; ' ORDER BY r.id)
        FROM obras_reconocimiento r JOIN eventos_evento e ON e.id = r.evento_id WHERE r.{recipient}_id = {key})"""


def tipo(works: str) -> str:
    """A group's, from an array of its works."""
    return _parted(
        "worn",
        f"""SELECT t.id, t.nombre, bool_or({is_public_sql(Disenio, "p.id")}) FROM obras_disenio p
        JOIN obras_disenio_temas v ON v.disenio_id = p.id JOIN archivo_tema t ON t.id = v.tema_id
        WHERE p.obra_id = ANY({works}) AND p.tipo_disenio IN {WORN} GROUP BY t.id""",
    )


def performers() -> str:
    """A text: the groups whose performances a document names."""
    return f"""(SELECT string_agg(y.nombre, '; ' ORDER BY a.id) FROM eventos_actuacion_documentos v
        JOIN eventos_actuacion a ON a.id = v.actuacion_id {TO_GROUP} WHERE v.documento_id = s.id)"""


def recorded_in(appearances: Iterable[Appearance]) -> str:
    """Whether it is in a real recording, and in one that anybody may see."""
    each = []
    for model, path, document in appearances:
        medium = "tipo_soporte" if model is Documento else f"{document}__tipo_soporte"
        rows = model.objects.filter(**{path: RawSQL("s.id", [])}).exclude(**{medium: TipoSoporte.NO_DISPONIBLE})
        each.append(f"SELECT {is_public_sql(model, 'r.id')} FROM ({as_sql(rows.values('pk'))}) r (id)")
    return f"""LEFT JOIN LATERAL (SELECT count(*) > 0 AS tangible, coalesce(bool_or(is_shown), false) AS publico
        FROM ({" UNION ALL ".join(each)}) r (is_shown)) recordings ON true"""
