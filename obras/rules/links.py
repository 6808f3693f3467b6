"""The rules of the links between documents and the works, pieces and events that they record."""

from dataclasses import replace
from itertools import combinations

from django.utils.translation import gettext_lazy as _

from archivo.choices import NivelDescripcion, TipoDocumento
from archivo.hierarchy import ancestors_sql, descendants_sql
from carnaval.core.rules import Check, Guard, Rule, Watch
from obras.choices import WORK_OF_PIECE
from obras.rules.works import PIECES

_OWNERS = {"obra": "obras.Obra", **PIECES}


def _links_of(document: str) -> str:
    """One row for each link: its `kind` (a work's type or a piece's model), its work and the piece's signatura."""
    works = f"""
        SELECT o.tipo_obra::text AS kind, false AS is_piece, o.id AS obra_id, o.signatura AS obra_signatura,
            NULL AS pieza_signatura, o.agrupacion_anio_id
        FROM obras_obra_documentos v JOIN obras_obra o ON o.id = v.obra_id WHERE v.documento_id = {document}"""
    pieces = (
        f"""
        SELECT '{piece}', true, o.id, o.signatura, p.signatura::text, o.agrupacion_anio_id
        FROM obras_{piece}_documentos v JOIN obras_{piece} p ON p.id = v.{piece}_id
        JOIN obras_obra o ON o.id = p.obra_id WHERE v.documento_id = {document}"""
        for piece in PIECES
    )
    return f"({' UNION ALL '.join([works, *pieces])}) link"


def _documents_of_works(works: str) -> str:
    """The documents of the works `o` that meet a condition, and of their pieces."""
    whole = f"SELECT v.documento_id FROM obras_obra o JOIN obras_obra_documentos v ON v.obra_id = o.id WHERE {works}"
    pieces = (
        f"""SELECT v.documento_id FROM obras_obra o JOIN obras_{piece} p ON p.obra_id = o.id
        JOIN obras_{piece}_documentos v ON v.{piece}_id = p.id WHERE {works}"""
        for piece in PIECES
    )
    return " UNION ".join([whole, *pieces])


def _work_changes(*columns: str) -> Watch:
    return Watch("obras_obra", columns=columns, via=_documents_of_works("o.id = ANY({ids})"))


def _piece_changes(*columns: str) -> tuple[Watch, ...]:
    via = "SELECT documento_id FROM obras_{piece}_documentos WHERE {piece}_id = ANY({{ids}})"
    return tuple(Watch(f"obras_{piece}", columns=columns, via=via.format(piece=piece)) for piece in PIECES)


_LINKS = _links_of("s.id")
_LINK_CHANGES = tuple(Watch(f"obras_{owner}_documentos", "documento_id", (f"{owner}_id",)) for owner in _OWNERS)

_OWN_PRINCIPAL = _(
    "El documento principal describe una sola obra o pieza, y sigue vinculado a ella. "
    "Para una grabación de varias, añada otro documento."
)

DOCUMENTO_PRINCIPAL = Rule(
    "documento-principal",
    *(
        clause
        for owner, label in _OWNERS.items()
        for clause in (
            Guard(label, _OWN_PRINCIPAL, name="existe", on="INSERT OR UPDATE", when="NEW.documento_id IS NULL"),
            Check(
                label,
                _OWN_PRINCIPAL,
                broken=f"""(SELECT count(*) FROM {_links_of("s.documento_id")}) <> 1 OR (
                    SELECT count(*) FROM obras_{owner}_documentos v
                    WHERE v.{owner}_id = s.id AND v.documento_id = s.documento_id) = 0""",
                columns=("documento_id",),
                watch=tuple(
                    replace(link, via=f"SELECT id FROM obras_{owner} WHERE documento_id = ANY({{ids}})")
                    for link in _LINK_CHANGES
                ),
            ),
        )
    ),
)

_HOLDERS = f"('{NivelDescripcion.FONDO}', '{NivelDescripcion.SERIE}', '{NivelDescripcion.COLECCION}')"

DOCUMENTO_ANCLADO = Rule(
    "documento-anclado",
    Check(
        "archivo.Documento",
        _(
            "Vincule el documento a una obra, una pieza o un evento, "
            "o archívelo en un fondo, una serie o una colección."
        ),
        broken=f"""s.nivel_descripcion NOT IN {_HOLDERS}
            AND (SELECT count(*) FROM {_LINKS}) = 0
            AND NOT EXISTS (SELECT FROM eventos_evento_documentos e WHERE e.documento_id = s.id)
            AND NOT EXISTS (SELECT FROM ({ancestors_sql("s")}) above WHERE nivel_descripcion IN {_HOLDERS})""",
        watch=(
            *_LINK_CHANGES,
            Watch("eventos_evento_documentos", "documento_id"),
            Watch(
                "archivo_documento",
                columns=("padre_id", "nivel_descripcion"),
                via=descendants_sql("d.id = ANY({ids})"),
            ),
        ),
    ),
)

CODIGO_SIGNATURA = Rule(
    "codigo-signatura",
    Check(
        "archivo.Documento",
        _(
            "El código de referencia debe incluir la signatura de cada obra y pieza vinculada, "
            "separada del resto por algún signo, como en «ES.CA.ACC/12.3». Corríjalo."
        ),
        field="codigo_referencia",
        broken=f"""NOT regexp_split_to_array(carnaval_fold(s.codigo_referencia), '[^0-9a-zñ]+') @> ARRAY(
            SELECT lower(signatura COLLATE "C") COLLATE "default"
            FROM {_LINKS}, LATERAL (VALUES (obra_signatura::text), (pieza_signatura)) signaturas (signatura)
            WHERE signatura IS NOT NULL)""",
        columns=("codigo_referencia",),
        watch=(*_LINK_CHANGES, _work_changes("signatura"), *_piece_changes("signatura", "obra_id")),
    ),
)

DOCUMENTO_NIVEL = Rule(
    "documento-nivel",
    Check(
        "archivo.Documento",
        _("Elija «unidad documental simple» si el documento recoge una pieza, y «compuesta» si recoge obras enteras."),
        field="nivel_descripcion",
        broken=f"""s.nivel_descripcion <> (
            SELECT CASE bool_or(is_piece)
                WHEN true THEN '{NivelDescripcion.SIMPLE}' WHEN false THEN '{NivelDescripcion.COMPUESTA}' END
            FROM {_LINKS})""",
        columns=("nivel_descripcion",),
        watch=_LINK_CHANGES,
    ),
)

DOCUMENTO_TITULO = Rule(
    "documento-titulo",
    Check(
        "archivo.Documento",
        _("El título del documento de una obra entera debe contener el nombre de la agrupación. Añádalo."),
        field="titulo",
        broken=f"""(
            SELECT NOT bool_or(is_piece)
                AND bool_or(strpos(carnaval_fold(s.titulo), carnaval_fold(a.nombre)) = 0) FILTER (WHERE NOT is_piece)
            FROM {_LINKS} LEFT JOIN entidades_agrupacionanio a ON a.id = link.agrupacion_anio_id AND NOT is_piece)""",
        columns=("titulo",),
        watch=(
            *_LINK_CHANGES,
            _work_changes("agrupacion_anio_id"),
            Watch(
                "entidades_agrupacionanio",
                columns=("nombre",),
                via=_documents_of_works("o.agrupacion_anio_id = ANY({ids})"),
            ),
        ),
    ),
)

VINCULOS_MISMA_AGRUPACION = Rule(
    "vinculos-misma-agrupacion",
    Check(
        "archivo.Documento",
        _(
            "Las obras y piezas de un documento son de la misma agrupación o, si no la tienen, de obras "
            "con el mismo título. Quite el vínculo que sobra, o cámbielas todas a la vez con «Trasladar»."
        ),
        field="obras",
        broken=f"""(
            SELECT count(DISTINCT coalesce(agrupacion_anio_id::text,
                (SELECT ':' || carnaval_fold(titulo) FROM obras_obra WHERE id = obra_id)))
            FROM {_LINKS}) > 1""",
        watch=(
            *_LINK_CHANGES,
            _work_changes("agrupacion_anio_id", "titulo"),
            *_piece_changes("obra_id"),
        ),
    ),
)

_ANY_ONE: list[tuple[str, ...]] = [(kind,) for kind in (*WORK_OF_PIECE, *WORK_OF_PIECE.values())]
_PIECES_ON_VIDEO = [("letra",), ("letra", "musica"), ("disenio",)]

# The sets of links that each type of document allows, beside having none.
LINKS_BY_TYPE: dict[str, list[tuple[str, ...]]] = {
    TipoDocumento.TEXTO: _ANY_ONE,
    TipoDocumento.IMAGEN: _ANY_ONE,
    TipoDocumento.EXPEDIENTE: _ANY_ONE,
    TipoDocumento.OTRO: _ANY_ONE,
    TipoDocumento.OBJETO: [("disenio",), ("grafica",)],
    TipoDocumento.AUDIO: [
        ("literaria",),
        ("musical",),
        ("literaria", "musical"),
        ("letra",),
        ("letra", "musica"),
    ],
    TipoDocumento.VIDEO: [
        *(works for size in (1, 2, 3) for works in combinations(WORK_OF_PIECE.values(), size)),
        *_PIECES_ON_VIDEO,
        *((*pieces, "grafica") for pieces in _PIECES_ON_VIDEO),
    ],
}
_ALLOWED = ", ".join(f"'{kind}:{'+'.join(sorted(links))}'" for kind, sets in LINKS_BY_TYPE.items() for links in sets)

VINCULOS_POR_TIPO = Rule(
    "vinculos-por-tipo",
    Check(
        "archivo.Documento",
        _(
            "Cambie el tipo de documento o sus vínculos. Un audio recoge la obra literaria, la musical o ambas, "
            "o bien una letra, con su música o sin ella. Un vídeo recoge obras enteras, o bien una letra "
            "(con su música o sin ella) o un diseño, y puede añadirles la obra gráfica. Un fondo, una serie "
            "o una colección no se vincula a obras. Un objeto se vincula a su diseño, o a la obra gráfica. "
            "Los demás tipos recogen una sola obra o pieza."
        ),
        field="tipo_documento",
        broken=f"""s.tipo_documento || ':' || (SELECT string_agg(kind, '+' ORDER BY kind COLLATE "C") FROM {_LINKS})
            NOT IN ({_ALLOWED})""",
        columns=("tipo_documento",),
        watch=(*_LINK_CHANGES, _work_changes("tipo_obra")),
    ),
)
