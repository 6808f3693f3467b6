"""What each kind of record puts in the index: public fields only, and nothing from a private neighbour."""

from dataclasses import dataclass, field, fields

from django.utils import translation

from archivo.choices import LIBRARY_FIELDS, OBJECT_FIELDS, TipoDocumento, TipoSoporte
from archivo.models import Descriptor, Documento, Lugar, Tema
from archivo.models.isadg import ELEMENT_NUMBERS
from archivo.models.terms import Concepto
from carnaval.core.db.sql import literal
from carnaval.core.models import Record
from carnaval.core.visibility.privacy import is_only_stored, is_public_sql
from carnaval.core.visibility.upkeep import among
from consulta import following
from consulta.index import neighbours
from consulta.index.texts import ENTITY_LABELS, WHOLE_NAME, choice_label, dotted, entity_label, lines
from consulta.kinds import BY_MODEL
from entidades.choices import UNKNOWN
from entidades.models import Agrupacion, AgrupacionAnio, Empresa, Persona
from entidades.models.authority import AUTHORITY_PROSE
from eventos.choices import TipoEvento
from eventos.models import Concurso, Evento
from medios.models import Fichero, Segmento
from obras.choices import TRANSCRIPTION_RIGHTS, TipoObra
from obras.models import PIECE_MODELS, Described, Disenio, Letra, Obra, Piece

PAGES = f"""SELECT f.id * {BY_MODEL[Fichero].span} + p.numero
    FROM medios_fichero f JOIN medios_pagina p ON p.sha256 = f.sha256"""

# A group with no year and none of these may have no public page, so visitors are not led to it.
GROUP_PROSE = ("observaciones", *AUTHORITY_PROSE)

_NOT_PROSE = ("codigo_referencia", "titulo", "fechas", "nivel_descripcion", "productores")
_REAL = f"tipo_soporte <> '{TipoSoporte.NO_DISPONIBLE}'"
_YEAR = """
    LEFT JOIN entidades_agrupacionanio y ON y.id = {}
    LEFT JOIN entidades_modalidad m ON m.id = y.modalidad_id
    LEFT JOIN entidades_agrupacion g ON g.entidad_ptr_id = y.agrupacion_id"""
_MODALIDAD = f"nullif(m.nombre, '{UNKNOWN}')"
_OF_YEAR = {"modalidad": "y.modalidad_id", "categoria": "y.categoria", "localidad": "g.localidad"}


def _column(sql_type: str, default: str = "NULL") -> str:
    return field(default=default, metadata={"type": sql_type})


@dataclass
class Source:
    """SQL over `rows`, a FROM clause in which the record is `s`. Names and codes go one on each line."""

    rows: str
    where: str = "true"
    # The twin of the model's `__str__`, which spares a page of results the building of its records.
    etiqueta: str = "s.nombre"
    # A query for the id of every entry, where those are not the records' own.
    all_ids: str = ""
    # A query that gives a row if any of `_ids` has an entry. Where few do, it spares starting the whole one.
    any_of_them: str = field(default="", kw_only=True)
    # More joins, by alias. The planner would drop one that is not read, but each run would still lock its tables.
    lists: dict[str, str] = field(default_factory=dict, init=False)
    id: str = _column("bigint", "s.id")
    publico: str = _column("boolean", "true")
    nombres: str = _column("text")
    # Typed whole, one of these puts the record first.
    exactos: str = _column("text")
    firmas: str = _column("text")
    materias: str = _column("text")
    contexto: str = _column("text")
    texto: str = _column("text")
    # Text of a public record that only staff may read.
    reservado: str = _column("text")
    codigos: str = _column("text")
    anio: str = _column("integer")
    modalidad: str = _column("bigint")
    categoria: str = _column("text")
    genero: str = _column("text")
    localidad: str = _column("text")
    temas: str = _column("bigint[]")
    descriptores: str = _column("bigint[]")
    lugares: str = _column("bigint[]")
    # A group's «tipo». Unlike `temas`, it is no facet: the designs count there.
    temas_del_tipo: str = _column("bigint[]")
    autores: str = _column("bigint[]")
    # Whether it has a real document, and whether it has one that anybody may see.
    tangible: str = _column("boolean")
    tangible_publico: str = _column("boolean")

    def query(self, ids: str, columns: dict[str, str]) -> str:
        selected = ",\n".join(f"({getattr(self, name)})::{sql_type}" for name, sql_type in columns.items())
        lists = " ".join(join for alias, join in self.lists.items() if f"{alias}." in selected)
        return f"SELECT {selected} FROM {self.rows} {lists} WHERE {self.id} = ANY({ids}) AND {self.where}"


COLUMNS = {each.name: each.metadata["type"] for each in fields(Source) if each.metadata}
_SHOWN_TEXTS = ("etiqueta", "nombres", "firmas", "materias", "contexto", "texto", "reservado")
SHOWN = {"id": "bigint", **dict.fromkeys(_SHOWN_TEXTS, "text")}


def sources() -> dict[type[Record], Source]:
    """By model. Works, years, segments and files read other entries, so they come after those.

    People come after all that name them, so that a name's words are unused by the time that it goes.
    """
    with translation.override("es"):
        return {
            **{model: _piece(name, model) for name, model in PIECE_MODELS.items()},
            Documento: _document(),
            Obra: _work(),
            AgrupacionAnio: _year(),
            Concurso: _event("="),
            Evento: _event("<>"),
            Segmento: _segment(),
            Fichero: _page(),
            **_entities(),
            **{model: _term(model) for model in (Tema, Descriptor, Lugar)},
        }


def _is_public(model: type[Record]) -> str:
    """The entry's own record, for the models that a load writes by the thousand."""
    return among(model, "s.id", "_ids") if is_only_stored(model) else is_public_sql(model, "s.id")


def _authors(ids: str) -> str:
    return f"""LEFT JOIN LATERAL (
        SELECT array_agg(a.id ORDER BY a.id) AS ids,
            string_agg({entity_label("a.id", with_variants=True)}, '; ' ORDER BY a.id) AS names
        FROM ({ids}) a (id)) authors ON true"""


def _terms(alias: str, model: type[Concepto], table: str, condition: str) -> str:
    return f"""LEFT JOIN LATERAL (
        SELECT array_agg(t.id ORDER BY t.id) AS ids, string_agg(t.nombre, '; ' ORDER BY t.id) AS names
        FROM {table} v JOIN {model._meta.db_table} t ON t.id = v.{model._meta.model_name}_id
        WHERE {condition}) {alias} ON true"""


def _description(document: str, when: str = "true") -> tuple[dict[str, str], dict[str, str]]:
    """The lists, and the columns that come from a document's description."""
    texts = (*ELEMENT_NUMBERS, *LIBRARY_FIELDS, "otros_identificadores", *OBJECT_FIELDS, "linea_credito")
    prose = lines(*(f"{document}.{name}" for name in texts if name not in _NOT_PROSE))
    former = f"""SELECT string_agg(codigo, chr(10) ORDER BY id)
        FROM archivo_codigoanterior WHERE documento_id = {document}.id"""
    codes = lines(f"{document}.codigo_referencia", former, f"{document}.otros_identificadores")
    own = f"v.documento_id = {document}.id AND {when}"
    lists = {
        "kinds": _terms("kinds", Descriptor, "archivo_documento_descriptores", own),
        "places": _terms("places", Lugar, "archivo_documento_lugares", own),
        "credited": neighbours.credited(document, when),
    }
    return lists, {
        "nombres": f"{document}.titulo",
        "exactos": f"{document}.titulo",
        "firmas": lines(f"CASE WHEN {when} THEN {document}.productores END", "credited.shown"),
        "materias": lines("kinds.names", "places.names"),
        "reservado": "credited.reserved",
        "texto": f"CASE WHEN {when} THEN {prose} END",
        "codigos": f"CASE WHEN {when} THEN {codes} END",
        "descriptores": "kinds.ids",
        "lugares": "places.ids",
    }


def _real_documents(table: str, key: str) -> str:
    return f"""LEFT JOIN LATERAL (
        SELECT count(*) > 0 AS tangible, coalesce(bool_or({is_public_sql(Documento, "r.id")}), false) AS publico
        FROM {table} v JOIN archivo_documento r ON r.id = v.documento_id
        WHERE v.{key} = s.id AND r.{_REAL}) held ON true"""


def _described(model: type[Described], joins: str, work: str, sort: str) -> Source:
    """A work or a piece. While its principal document is a placeholder, the two are one entry."""
    name = model._meta.model_name
    lists, described = _description("d", when=f"NOT d.{_REAL}")
    described.update(nombres="s.titulo", exactos="s.titulo")
    source = Source(
        f"""obras_{name} s JOIN archivo_documento d ON d.id = s.documento_id {joins}
            {_YEAR.format(f"{work}.agrupacion_anio_id")}""",
        etiqueta="s.titulo",
        publico=_is_public(model),
        contexto=dotted(sort, "y.nombre", _MODALIDAD, "coalesce(y.anio, s.anio_desde)"),
        anio="coalesce(y.anio, s.anio_desde)",
        tangible="held.tangible",
        tangible_publico="held.publico",
        **_OF_YEAR,
        **described,
    )
    source.lists = {**lists, "held": _real_documents(f"obras_{name}_documentos", f"{name}_id")}
    return source


def _piece(name: str, model: type[Piece]) -> Source:
    genre = f"s.{model.genre_field}"
    sort = choice_label(genre, model.genre_labels().items())
    source = _described(model, "JOIN obras_obra o ON o.id = s.obra_id", "o", sort)
    credited = f"SELECT s.autor_id UNION SELECT entidad_id FROM obras_{name}_coautores WHERE {name}_id = s.id"
    if model is Disenio:
        credited += " UNION SELECT entidad_id FROM obras_creacion WHERE disenio_id = s.id"
    source.lists["authors"] = _authors(credited)
    source.genero, source.autores, source.firmas = genre, "authors.ids", lines("authors.names", source.firmas)
    if hasattr(model, "temas"):
        source.lists["themes"] = _terms("themes", Tema, f"obras_{name}_temas", f"v.{name}_id = s.id")
        source.temas, source.materias = "themes.ids", lines("themes.names", source.materias)
    if model is Letra:
        is_open = TRANSCRIPTION_RIGHTS.open_sql("s")
        source.texto = lines(f"CASE WHEN {is_open} THEN s.transcripcion END", source.texto, neighbours.received(name))
        source.reservado = lines(f"CASE WHEN NOT {is_open} THEN s.transcripcion END", source.reservado)
    return source


def _entry(model: type[Record], pk: str) -> str:
    """Looked up by its key, as `e`. A plain join may read all of a kind that the statistics have not seen yet."""
    return f"""LEFT JOIN LATERAL (
        SELECT * FROM consulta_entrada WHERE tipo = {BY_MODEL[model].number} AND id = {pk} LIMIT 1) e ON true"""


def _entries_of_pieces(works: str) -> str:
    return " UNION ALL ".join(
        f"""SELECT e.publico, e.autores, e.tangible, e.tangible_publico FROM obras_{name} p
            {_entry(model, "p.id")} WHERE e.id IS NOT NULL AND p.obra_id {works}"""
        for name, model in PIECE_MODELS.items()
    )


def _work() -> Source:
    pieces = f"""CROSS JOIN LATERAL (
        SELECT bool_or(tangible) AS tangible, bool_or(publico AND tangible_publico) AS publico
        FROM ({_entries_of_pieces("= s.id")}) p) pieces"""
    source = _described(Obra, pieces, "s", choice_label("s.tipo_obra", TipoObra.choices))
    source.etiqueta = "s.titulo || ' (' || lower(" + choice_label("s.tipo_obra", TipoObra.choices) + ") || ')'"
    # A group's works are called as the group is, and it is the group that people look for.
    source.exactos = "nullif(s.titulo, y.nombre)"
    source.texto = lines("s.repertorio", source.texto)
    source.tangible += " OR pieces.tangible IS TRUE"
    source.tangible_publico += " OR pieces.publico IS TRUE"
    return source


def _year() -> Source:
    pieces = _entries_of_pieces("= ANY(works.ids)")
    return Source(
        f"""entidades_agrupacionanio s {_YEAR.format("s.id")}
        CROSS JOIN LATERAL (
            SELECT array_agg(o.id) AS ids, bool_or(e.tangible) AS tangible,
                bool_or(e.publico AND e.tangible_publico) AS publico
            FROM obras_obra o {_entry(Obra, "o.id")}
            WHERE e.id IS NOT NULL AND o.agrupacion_anio_id = s.id) works
        {_authors(f"SELECT DISTINCT unnest(autores) FROM ({pieces}) p WHERE publico")}
        {neighbours.tipo("works.ids")} {neighbours.recorded_in(following.OF_GROUPS)}""",
        etiqueta="s.nombre || ' (' || s.anio || ')'",
        nombres=lines("s.nombre", "s.variantes"),
        exactos=lines("s.nombre", "s.variantes", "s.nombre || ' ' || s.anio"),
        firmas="authors.names",
        contexto=dotted(_MODALIDAD, "s.submodalidad", "s.anio", "g.alias", f"nullif(g.localidad, '{UNKNOWN}')"),
        materias="worn.shown",
        texto=lines("s.observaciones", neighbours.received("agrupacion_anio")),
        reservado="worn.reserved",
        anio="s.anio",
        temas_del_tipo="worn.ids",
        autores="authors.ids",
        tangible="works.tangible IS TRUE OR recordings.tangible",
        tangible_publico="works.publico IS TRUE OR recordings.publico",
        **_OF_YEAR,
    )


def _document() -> Source:
    recorded = " UNION ALL ".join(
        [
            f"""SELECT o.agrupacion_anio_id, NULL FROM obras_obra_documentos v JOIN obras_obra o ON o.id = v.obra_id
                WHERE v.documento_id = s.id AND {is_public_sql(Obra, "v.obra_id")}""",
            *(
                f"""SELECT o.agrupacion_anio_id, p.{model.genre_field} FROM obras_{name}_documentos v
                    JOIN obras_{name} p ON p.id = v.{name}_id JOIN obras_obra o ON o.id = p.obra_id
                    WHERE v.documento_id = s.id AND {is_public_sql(model, "p.id")}"""
                for name, model in PIECE_MODELS.items()
            ),
        ]
    )
    events = """SELECT string_agg(e.nombre, ' · ' ORDER BY e.id) FROM eventos_evento_documentos v
        JOIN eventos_evento e ON e.id = v.evento_id WHERE v.documento_id = s.id"""
    owners = (f"EXISTS (SELECT FROM obras_{name} WHERE documento_id = s.id)" for name in ("obra", *PIECE_MODELS))
    lists, described = _description("s")
    described["texto"] = lines(described["texto"], neighbours.performers())
    has_entry = f"(s.{_REAL} OR NOT ({' OR '.join(owners)}))"
    source = Source(
        f"""archivo_documento s
        LEFT JOIN LATERAL (SELECT * FROM ({recorded}) r (grupo, genero) ORDER BY genero, grupo LIMIT 1) recorded ON true
        {_YEAR.format("recorded.grupo")}""",
        where=has_entry,
        any_of_them=f"SELECT FROM archivo_documento s WHERE s.id = ANY(_ids) AND {has_entry}",
        etiqueta="s.titulo || ' [' || s.codigo_referencia || ']'",
        publico=_is_public(Documento),
        contexto=dotted(choice_label("s.tipo_documento", TipoDocumento.choices), "y.nombre", events, "s.fechas"),
        anio="s.anio_desde",
        genero="recorded.genero",
        tangible=f"s.{_REAL}",
        tangible_publico=f"s.{_REAL}",
        **_OF_YEAR,
        **described,
    )
    source.lists = lists
    return source


def _entities() -> dict[type[Record], Source]:
    person = lines(WHOLE_NAME, "s.alias", "s.variantes")
    company, group = lines("s.nombre", "s.variantes"), lines("s.alias", "s.variantes")
    shared = {"id": "s.entidad_ptr_id", "localidad": "nullif(s.localidad, '')"}
    town = f"nullif(s.localidad, '{UNKNOWN}')"
    received = neighbours.received("entidad", "s.entidad_ptr_id")
    return {
        Persona: Source(
            "entidades_persona s",
            etiqueta=ENTITY_LABELS[Persona],
            publico=is_public_sql(Persona, "s.entidad_ptr_id"),
            nombres=person,
            exactos=lines(person, "s.nombre || ' ' || s.apellido1", f"{WHOLE_NAME} || ' ' || s.alias"),
            contexto=dotted("s.profesion", town),
            texto=lines("s.historia", received),
            **shared,
        ),
        Empresa: Source(
            "entidades_empresa s",
            publico=is_public_sql(Empresa, "s.entidad_ptr_id"),
            nombres=company,
            exactos=company,
            contexto=town,
            texto=received,
            **shared,
        ),
        # With no name of its own, it would only repeat its years.
        Agrupacion: Source(
            "entidades_agrupacion s",
            where=f"concat(s.alias, s.variantes, s.observaciones, {received}) <> ''",
            etiqueta=ENTITY_LABELS[Agrupacion],
            publico=f"""(concat({", ".join(f"s.{name}" for name in GROUP_PROSE)}) <> ''
                OR EXISTS (SELECT FROM entidades_agrupacionanio WHERE agrupacion_id = s.entidad_ptr_id))""",
            nombres=group,
            exactos=group,
            contexto=town,
            texto=lines("s.observaciones", received),
            **shared,
        ),
    }


def _event(operator: str) -> Source:
    return Source(
        f"""eventos_evento s {_real_documents("eventos_evento_documentos", "evento_id")}
        {neighbours.recipients()} {neighbours.recorded_in(following.OF_CONTESTS)}""",
        where=f"s.tipo_evento {operator} '{TipoEvento.CONCURSO}'",
        etiqueta="s.nombre || ' (' || s.localidad || ', ' || s.anio || ')'",
        nombres="s.nombre",
        exactos=lines("s.nombre", "s.nombre || ' ' || s.anio"),
        contexto=dotted(
            choice_label("s.tipo_evento", TipoEvento.choices),
            "s.ubicacion",
            f"nullif(s.localidad, '{UNKNOWN}')",
            "s.anio",
        ),
        texto=lines("s.descripcion", "recipients.shown"),
        reservado="recipients.reserved",
        anio="s.anio",
        localidad="s.localidad",
        tangible="held.tangible OR recordings.tangible",
        tangible_publico="held.publico OR recordings.publico",
    )


_IN_DOCUMENT = f"JOIN archivo_documento d ON d.id = s.documento_id {_entry(Documento, 'd.id')}"
_OF_DOCUMENT = {
    **{name: f"e.{name}" for name in ("modalidad", "categoria", "localidad")},
    **dict.fromkeys(["tangible", "tangible_publico"], f"d.{_REAL}"),
}


def _segment() -> Source:
    people = f"""SELECT persona_id FROM medios_segmento_personas v
        WHERE v.segmento_id = s.id AND {is_public_sql(Persona, "v.persona_id")}"""
    performed = (f"(SELECT titulo FROM obras_{name} WHERE id = s.{name}_id)" for name in ("letra", "musica"))
    group = f"SELECT y.nombre FROM eventos_actuacion a {neighbours.TO_GROUP} WHERE a.id = s.actuacion_id"
    return Source(
        f"""medios_segmento s {_IN_DOCUMENT} {_authors(people)}
        {_terms("themes", Tema, "medios_segmento_temas", "v.segmento_id = s.id")}""",
        etiqueta=f"coalesce(nullif(s.titulo, ''), {literal(Segmento())})",
        publico=is_public_sql(Segmento, "s.id"),
        nombres=lines("s.titulo", *performed),
        exactos="nullif(s.titulo, '')",
        firmas="authors.names",
        materias="themes.names",
        contexto=dotted(group, "d.titulo"),
        texto="s.resumen",
        anio="coalesce(d.anio_desde, extract(year FROM d.fecha_grabacion))",
        temas="themes.ids",
        **_OF_DOCUMENT,
    )


def _page() -> Source:
    """It has only its own words: with the document's, a search for a libreto would give each of its pages."""
    span = BY_MODEL[Fichero].span
    return Source(
        f"""unnest(_ids) k (id) JOIN medios_fichero s ON s.id = k.id / {span}
        JOIN medios_pagina p ON p.sha256 = s.sha256 AND p.numero = k.id % {span} {_IN_DOCUMENT}""",
        where="p.texto <> ''",
        etiqueta="d.titulo || ' (' || s.nombre || ', página ' || p.numero || ')'",
        all_ids=PAGES,
        id="k.id",
        publico=is_public_sql(Fichero, "s.id"),
        texto="p.texto",
        anio="d.anio_desde",
        **_OF_DOCUMENT,
    )


def _term(model: type[Concepto]) -> Source:
    return Source(f"{model._meta.db_table} s", nombres=lines("s.nombre", "s.variantes"))
