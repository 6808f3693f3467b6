"""Which entries a write may have outdated. Naming too many costs only a reading: an unchanged entry is left alone."""

from collections.abc import Iterator

from archivo.hierarchy import descendants_sql
from archivo.models import Descriptor, Documento, Lugar, Tema
from carnaval.core.models import Record
from carnaval.core.rules import Watch
from carnaval.core.visibility import privacy
from carnaval.core.visibility.stored import OF_MODEL
from consulta.index.sources import PAGES
from consulta.kinds import BY_MODEL
from entidades.models import Agrupacion, AgrupacionAnio, Empresa, Persona
from eventos.models import Concurso, Evento
from medios.models import Fichero, Segmento
from obras.models import PIECE_MODELS, Described, Obra, Piece, Reconocimiento

# The set that holds the ids of each model's outdated entries.
SET_OF: dict[type[Record], str] = {
    **{model: f"{name}s" for name, model in PIECE_MODELS.items()},
    Documento: "documents",
    Obra: "works",
    AgrupacionAnio: "years",
    Persona: "people",
    Empresa: "people",
    Agrupacion: "groups",
    Concurso: "events",
    Evento: "events",
    Segmento: "segments",
    Fichero: "pages",
    Tema: "themes",
    Descriptor: "descriptors",
    Lugar: "places",
}


def edited(model: type[Record]) -> Watch:
    options = model._meta
    columns = (str(field.column) for field in options.local_concrete_fields if privacy.is_public(model, field.name))
    return Watch(options.db_table, str(options.pk.column), tuple(columns))


def _through(table: str, wanted: str, key: str, ids: str) -> str:
    return f"SELECT {wanted} FROM {table} WHERE {key} = ANY({ids})"


def _shown_or_hidden(model: type[Record]) -> str:
    return f"SELECT unnest(ids) FROM carnaval_pending WHERE topic = '{OF_MODEL[model].topic}'"


def _own_changes(name: str, model: type[Described], holder: str, holders: str) -> Iterator[Watch | str]:
    yield edited(model)
    yield _shown_or_hidden(model)
    yield _through(f"obras_{name}", "id", holder, holders)


def _shown_by(name: str, model: type[Piece]) -> Iterator[Watch | str]:
    yield f"SELECT unnest(_own_{name}s)"
    yield Watch(f"obras_{name}_documentos", f"{name}_id", ("documento_id",))
    yield _through(f"obras_{name}_documentos", f"{name}_id", "documento_id", "_documents")
    yield Watch(f"obras_{name}_coautores", f"{name}_id", ("entidad_id",))
    yield _through(f"obras_{name}_coautores", f"{name}_id", "entidad_id", "_entities")
    yield _through(f"obras_{name}", "id", "autor_id", "_entities")
    if hasattr(model, "temas"):
        yield Watch(f"obras_{name}_temas", f"{name}_id", ("tema_id",))
        yield _through(f"obras_{name}_temas", f"{name}_id", "tema_id", "_themes")
    if name == "disenio":
        yield Watch("obras_creacion", "disenio_id", ("entidad_id",))
        yield _through("obras_creacion", "disenio_id", "entidad_id", "_entities")
    if name == "letra":
        yield from _receiving(name)


def _receiving(recipient: str) -> Iterator[Watch | str]:
    yield Watch("obras_reconocimiento", f"{recipient}_id", ("evento_id", "distincion"))
    yield _through("obras_reconocimiento", f"{recipient}_id", "evento_id", "_own_events")


def _giving() -> Iterator[Watch | str]:
    named = {"entidad_id": "_named", "agrupacion_anio_id": "_own_years", "letra_id": "_own_letras"}
    yield Watch("obras_reconocimiento", "evento_id", (*named, "distincion"))
    for key, ids in {**named, "id": f"ARRAY({_shown_or_hidden(Reconocimiento)})"}.items():
        yield _through("obras_reconocimiento", "evento_id", key, ids)


def _performing(column: str) -> Iterator[Watch | str]:
    """The group, or the contest, of each entry whose recordings may have changed."""
    yield Watch("eventos_participacion", column)
    yield _through("eventos_participacion", column, "id", "_recorded_entries")


def _sung() -> Iterator[Watch | str]:
    """The groups of the pieces that segments play, or played."""
    for name in ("letra", "musica"):
        works = f"ARRAY({_through(f'obras_{name}', 'obra_id', 'id', '{ids}')})"
        groups = _through("obras_obra", "agrupacion_anio_id", "id", works)
        yield Watch("medios_segmento", f"{name}_id", ("documento_id",), groups)
        yield groups.format(ids=f"ARRAY({_through('medios_segmento', f'{name}_id', 'id', '_segments')})")


def _media() -> dict[str, list[Watch | str]]:
    kind = BY_MODEL[Fichero]
    entries = _through("eventos_actuacion", "participacion_id", "id", "{ids}")
    filmed = _through("medios_segmento", "actuacion_id", "id", "_segments")
    named = _through("eventos_actuacion_documentos", "actuacion_id", "documento_id", "_documents")
    return {
        "segments": [
            edited(Segmento),
            _shown_or_hidden(Segmento),
            *(_through("medios_segmento", "id", f"{name}_id", f"_{name}s") for name in ("letra", "musica")),
            _through("medios_segmento", "id", "documento_id", "_documents"),
            Watch("medios_segmento_personas", "segmento_id", ("persona_id",)),
            _through("medios_segmento_personas", "segmento_id", "persona_id", "_named"),
            _through("medios_segmento", "id", "actuacion_id", "_performances"),
            Watch("medios_segmento_temas", "segmento_id", ("tema_id",)),
            _through("medios_segmento_temas", "segmento_id", "tema_id", "_themes"),
        ],
        "recorded_entries": [
            Watch("eventos_actuacion", "participacion_id"),
            Watch("medios_segmento", "actuacion_id", ("documento_id",), entries),
            Watch("eventos_actuacion_documentos", "actuacion_id", ("documento_id",), entries),
            entries.format(ids=f"ARRAY({filmed} UNION {named})"),
        ],
        "files": [
            edited(Fichero),
            _through("medios_fichero", "id", "documento_id", "_documents"),
        ],
        "pages": [
            Watch("medios_pagina", columns=("texto",), via=PAGES + " WHERE p.id = ANY({ids})"),
            f"{PAGES} WHERE f.id = ANY(_files)",
            # Those of a file that is gone.
            f"""SELECT e.id FROM unnest(_files) f JOIN consulta_entrada e
                ON e.id > f * {kind.span} AND e.id < (f + 1) * {kind.span} AND e.tipo = {kind.number}""",
        ],
    }


def sets() -> dict[str, list[Watch | str]]:
    """In order. Each is the union of what was written and of queries, which call an earlier set `_name`."""
    years = "entidades_agrupacionanio"
    unnamed = "SELECT entidad_ptr_id FROM entidades_agrupacion WHERE alias = '' AND entidad_ptr_id = ANY({ids})"
    of_entries = _through("eventos_actuacion", "id", "participacion_id", "{ids}")
    return {
        "themes": [Watch("archivo_tema", columns=("nombre", "variantes"))],
        "descriptors": [Watch("archivo_descriptor", columns=("nombre", "variantes"))],
        "places": [Watch("archivo_lugar", columns=("nombre", "variantes"))],
        "functions": [Watch("archivo_funcion", columns=("nombre",))],
        # Other entries, and harvesters, are told only what they are called.
        "entities": [
            Watch("entidades_persona", "entidad_ptr_id", ("nombre", "apellido1", "apellido2", "alias", "variantes")),
            Watch("entidades_empresa", "entidad_ptr_id", ("nombre", "variantes", "tipo_empresa")),
            Watch("entidades_agrupacion", "entidad_ptr_id", ("alias", "variantes", "localidad")),
            # With no alias, a group signs with its latest name.
            Watch(years, "agrupacion_id", ("nombre", "anio"), via=unnamed),
        ],
        "named": ["SELECT unnest(_entities)", _shown_or_hidden(Persona)],
        "own_events": [edited(Evento)],
        "own_years": [
            edited(AgrupacionAnio),
            Watch(
                "entidades_agrupacion",
                "entidad_ptr_id",
                ("alias", "localidad"),
                _through(years, "id", "agrupacion_id", "{ids}"),
            ),
            Watch("entidades_modalidad", columns=("nombre",), via=_through(years, "id", "modalidad_id", "{ids}")),
        ],
        "performances": [
            Watch("eventos_actuacion", columns=("participacion_id",)),
            Watch("eventos_participacion", columns=("agrupacion_anio_id",), via=of_entries),
            of_entries.format(
                ids=f"ARRAY({_through('eventos_participacion', 'id', 'agrupacion_anio_id', '_own_years')})"
            ),
        ],
        "own_obras": [*_own_changes("obra", Obra, "agrupacion_anio_id", "_own_years")],
        **{
            f"own_{name}s": [*_own_changes(name, model, "obra_id", "_own_obras")]
            for name, model in PIECE_MODELS.items()
        },
        "documents": [
            edited(Documento),
            _shown_or_hidden(Documento),
            # Harvesters are told the fonds that holds a document.
            Watch("archivo_documento", columns=("padre_id",), via=descendants_sql("d.id = ANY({ids})")),
            Watch("archivo_codigoanterior", "documento_id", ("codigo",)),
            Watch("archivo_documento_descriptores", "documento_id", ("descriptor_id",)),
            _through("archivo_documento_descriptores", "documento_id", "descriptor_id", "_descriptors"),
            Watch("archivo_documento_lugares", "documento_id", ("lugar_id",)),
            _through("archivo_documento_lugares", "documento_id", "lugar_id", "_places"),
            Watch("archivo_credito", "documento_id", ("entidad_id", "funcion_id")),
            _through("archivo_credito", "documento_id", "entidad_id", "_named"),
            _through("archivo_credito", "documento_id", "funcion_id", "_functions"),
            Watch("eventos_actuacion_documentos", "documento_id", ("actuacion_id",)),
            _through("eventos_actuacion_documentos", "documento_id", "actuacion_id", "_performances"),
            Watch("eventos_evento_documentos", "documento_id", ("evento_id",)),
            _through("eventos_evento_documentos", "documento_id", "evento_id", "_own_events"),
            *(
                source
                for name in ("obra", *PIECE_MODELS)
                for source in (
                    Watch(f"obras_{name}", "documento_id"),
                    Watch(f"obras_{name}_documentos", "documento_id", (f"{name}_id",)),
                    _through(f"obras_{name}_documentos", "documento_id", f"{name}_id", f"_own_{name}s"),
                )
            ),
        ],
        **{f"{name}s": [*_shown_by(name, model)] for name, model in PIECE_MODELS.items()},
        "works": [
            "SELECT unnest(_own_obras)",
            Watch("obras_obra_documentos", "obra_id", ("documento_id",)),
            _through("obras_obra_documentos", "obra_id", "documento_id", "_documents"),
            *(Watch(f"obras_{name}", "obra_id") for name in PIECE_MODELS),
            *(_through(f"obras_{name}", "obra_id", "id", f"_{name}s") for name in PIECE_MODELS),
        ],
        **_media(),
        "years": [
            "SELECT unnest(_own_years)",
            Watch("obras_obra", "agrupacion_anio_id"),
            _through("obras_obra", "agrupacion_anio_id", "id", "_works"),
            *_receiving("agrupacion_anio"),
            *_sung(),
            *_performing("agrupacion_anio_id"),
        ],
        "events": [
            "SELECT unnest(_own_events)",
            Watch("eventos_evento_documentos", "evento_id", ("documento_id",)),
            _through("eventos_evento_documentos", "evento_id", "documento_id", "_documents"),
            *_giving(),
            *_performing("concurso_id"),
        ],
        "people": ["SELECT unnest(_named)", *map(edited, (Persona, Empresa, Agrupacion)), *_receiving("entidad")],
        "groups": ["SELECT unnest(_people)", Watch(years, "agrupacion_id")],
    }
