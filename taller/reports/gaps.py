"""Which records have no real document of each type.

A work has those of its pieces too, and a group those of its works and the recordings that it is in. A contest has the
recordings of its performances. A person has those of the groups that they were in, of their own pieces, and of the
whole works that hold these.
"""

from dataclasses import dataclass
from functools import lru_cache

from django.db import connection
from django.db.models import BooleanField, ExpressionWrapper, QuerySet
from django.db.models.expressions import RawSQL
from django.db.models.functions import Coalesce

from archivo.choices import TipoDocumento, TipoSoporte
from archivo.models import Documento
from carnaval.core.db.sql import as_sql, may_have_written
from carnaval.core.models import Record
from carnaval.core.visibility.requester import Requester, stand_in_for
from consulta import following
from entidades.choices import RESERVED_AUTHORS
from entidades.models import AgrupacionAnio, Persona, Rol
from eventos.models import Evento
from obras.choices import TipoObra
from obras.models import PIECE_MODELS, Obra
from taller.reports.selection import Selection

TYPES = (TipoDocumento.TEXTO, TipoDocumento.IMAGEN, TipoDocumento.AUDIO, TipoDocumento.VIDEO)
SUBJECTS: dict[str, type[Record]] = {
    "agrupaciones": AgrupacionAnio,
    "personas": Persona,
    "obras": Obra,
    "eventos": Evento,
}


def _for_each_piece(query: str) -> str:
    return " UNION ALL ".join(query.format(kind=kind) for kind in PIECE_MODELS)


_OF_PIECES = _for_each_piece(
    "SELECT '{kind}', v.{kind}_id, d.tipo FROM obras_{kind}_documentos v JOIN tangible d ON d.id = v.documento_id"
)
_DERIVED = f"""
    pieza (clase, id, obra, autor, es_de_todo) AS ({_for_each_piece("SELECT '{kind}', * FROM {kind}")}),
    de_pieza (clase, id, tipo) AS ({_OF_PIECES}),
    de_obra_entera (obra, tipo) AS (
        SELECT v.obra_id, d.tipo FROM obras_obra_documentos v JOIN tangible d ON d.id = v.documento_id),
    de_obra (obra, tipo) AS (
        TABLE de_obra_entera UNION SELECT obra, tipo FROM pieza JOIN de_pieza USING (clase, id)),
    de_grupo (grupo, tipo) AS (
        SELECT o.grupo, tipo FROM obra o JOIN de_obra d ON d.obra = o.id
        UNION SELECT grupo, tipo FROM sale JOIN tangible d ON d.id = documento),
    firma (persona, clase, id, obra, es_de_todo) AS (
        SELECT autor, clase, id, obra, es_de_todo FROM pieza
        UNION ALL SELECT persona, clase, id, obra, es_de_todo FROM pieza JOIN (
            SELECT entidad_id, 'disenio', disenio_id FROM obras_creacion
            UNION ALL {_for_each_piece("SELECT entidad_id, '{kind}', {kind}_id FROM obras_{kind}_coautores")}
        ) otra (persona, clase, id) USING (clase, id))"""

# For each kind of record, rows of its id, one of its years and modalidades, and a type of document that it has then.
_PRESENCE = {
    "agrupaciones": "SELECT id, anio, modalidad, tipo FROM grupo g LEFT JOIN de_grupo d ON d.grupo = g.id",
    "obras": f"""
        SELECT id, anio, modalidad, tipo FROM obra o LEFT JOIN de_obra d ON d.obra = o.id
        UNION ALL SELECT id, anio, modalidad, 'mudo' FROM obra WHERE clase = '{TipoObra.GRAFICA}'""",
    "eventos": """
        SELECT e.id, e.anio, m.modalidad, d.tipo FROM eventos_evento e
        LEFT JOIN (
            (SELECT evento_id, documento_id FROM eventos_evento_documentos UNION TABLE grabado) v
            JOIN tangible d ON d.id = v.documento_id
        ) ON v.evento_id = e.id
        LEFT JOIN (
            SELECT concurso_id, modalidad_id FROM eventos_premio
            UNION SELECT concurso_id, modalidad FROM eventos_participacion JOIN grupo g ON g.id = agrupacion_anio_id
        ) m (id, modalidad) ON m.id = e.id""",
    "personas": """
        SELECT p.id, anio, modalidad, tipo FROM persona p LEFT JOIN (
            SELECT r.persona, anio, modalidad, tipo
            FROM rol r JOIN grupo g ON g.id = r.grupo LEFT JOIN de_grupo d ON d.grupo = g.id
            UNION SELECT persona, anio, modalidad, tipo
            FROM firma f JOIN obra o ON o.id = f.obra LEFT JOIN de_pieza d ON (d.clase, d.id) = (f.clase, f.id)
            UNION SELECT persona, anio, modalidad, tipo
            FROM firma f JOIN obra o ON o.id = f.obra JOIN de_obra_entera d ON d.obra = o.id
            UNION SELECT persona, anio, modalidad, tipo
            FROM firma f JOIN obra o ON o.id = f.obra JOIN de_obra d ON d.obra = o.id
            WHERE f.es_de_todo
        ) a ON a.persona = p.id""",
}

_HELD = "array_remove(array_agg(DISTINCT tipo::text), NULL)"


@dataclass(frozen=True)
class Cell:
    tipo: str
    faltan: int
    total: int


@dataclass(frozen=True)
class Row:
    anio: int | None
    total: int
    tipos: list[Cell]


@dataclass(frozen=True)
class Gaps:
    # The latest first, and then those with no year.
    anios: list[Row]
    # Over all the years at once: a person with a video of one of them does not lack video.
    conjunto: Row


def gaps(subject: str, selection: Selection, user: Requester) -> Gaps:
    presence, parameters = _presence(subject, selection, user)
    counts = ", ".join(f"count(*) FILTER (WHERE {test(kind)})" for kind in TYPES for test in (_lacks, _could_have))
    with connection.cursor() as cursor:
        cursor.execute(
            f"""SELECT is_overall, anio, count(*), {counts} FROM (
                SELECT grouping(anio) = 1 AS is_overall, anio, {_HELD} AS held FROM ({presence}) presence
                GROUP BY GROUPING SETS ((id, anio), (id))
            ) records GROUP BY 1, 2 ORDER BY 1, 2 DESC NULLS LAST""",
            parameters,
        )
        rows = [_row(*values) for _is_overall, *values in cursor.fetchall()]
    return Gaps(rows[:-1], rows[-1] if rows else _row(None, 0, *[0] * 2 * len(TYPES)))


def lacking(subject: str, kind: str, selection: Selection, user: Requester) -> RawSQL:
    """A query for the ids of the records that `gaps` counts."""
    presence, parameters = _presence(subject, selection, user)
    records = f"SELECT id, {_HELD} AS held FROM ({presence}) presence GROUP BY id"
    return RawSQL(f"SELECT id FROM ({records}) records WHERE {_lacks(TipoDocumento(kind))}", parameters)


def _could_have(kind: TipoDocumento) -> str:
    """No audio can record a graphic work."""
    return "'mudo' <> ALL(held)" if kind == TipoDocumento.AUDIO else "true"


def _lacks(kind: TipoDocumento) -> str:
    return f"'{kind}' <> ALL(held) AND {_could_have(kind)}"


def _row(year: int | None, total: int, *counts: int) -> Row:
    return Row(year, total, [Cell(kind, *counts[2 * at : 2 * at + 2]) for at, kind in enumerate(TYPES)])


def _presence(subject: str, selection: Selection, user: Requester) -> tuple[str, list[str | int]]:
    tables = _tables(stand_in_for(user), may_have_written(connection))
    tests = {
        "anio >= %s": selection.anio_desde,
        "anio <= %s": selection.anio_hasta,
        "modalidad = %s": selection.modalidad.pk if selection.modalidad else None,
        "(anio IS NULL) = %s": selection.sin_anio or None,
    }
    asked = {test: value for test, value in tests.items() if value is not None}
    sql = f"""WITH {tables}, {_DERIVED}
        SELECT * FROM ({_PRESENCE[subject]}) p (id, anio, modalidad, tipo) WHERE {" AND ".join(asked) or "true"}"""
    return sql, [*asked.values()]


@lru_cache(maxsize=50)
def _tables(role: Requester, in_transaction: bool) -> str:
    """`public()` is compiled differently in a transaction."""
    return ", ".join(f"{heading} AS ({as_sql(rows)})" for heading, rows in _visible(role).items()).replace("%", "%%")


def _appearing(appearances: list[following.Appearance], user: Requester) -> QuerySet[Record, tuple[object, ...]]:
    first, *others = (
        model.objects.visible_to(user).order_by().filter(**{f"{path}__isnull": False}).values_list(path, document)
        for model, path, document in appearances
    )
    return first.union(*others)


def _visible(user: Requester) -> dict[str, QuerySet[Record, tuple[object, ...]]]:
    real = Documento.objects.visible_to(user).exclude(tipo_soporte=TipoSoporte.NO_DISPONIBLE)
    work_year = Coalesce("agrupacion_anio__anio", "anio_desde")
    return {
        "tangible (id, tipo)": real.values_list("pk", "tipo_documento"),
        "grupo (id, anio, modalidad)": AgrupacionAnio.objects.values_list("pk", "anio", "modalidad"),
        "obra (id, grupo, modalidad, clase, anio)": Obra.objects.visible_to(user).values_list(
            "pk", "agrupacion_anio", "agrupacion_anio__modalidad", "tipo_obra", work_year
        ),
        "persona (id)": Persona.objects.visible_to(user).exclude(pk__in=list(RESERVED_AUTHORS)).values_list("pk"),
        "sale (grupo, documento)": _appearing(following.OF_GROUPS, user),
        "grabado (concurso, documento)": _appearing(following.OF_CONTESTS, user),
        "rol (persona, grupo)": Rol.objects.visible_to(user).values_list("persona", "agrupacion_anio"),
        **{
            f"{kind} (id, obra, autor, es_de_todo)": model.objects.visible_to(user).values_list(
                "pk", "obra", "autor", ExpressionWrapper(model.standing_for_all(), BooleanField())
            )
            for kind, model in PIECE_MODELS.items()
        },
    }
