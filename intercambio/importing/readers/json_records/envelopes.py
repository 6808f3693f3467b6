"""Takes the tables of a JSON document out of the object that they come in."""

from collections.abc import Container
from dataclasses import dataclass, field

from intercambio.importing.readers.json_records import levels
from intercambio.importing.readers.json_records.values import MAX_DEPTH, Json, Object
from intercambio.sheets.cells import key_of

# What a program says about its answer.
_TECHNICAL = {
    *("version", "schema", "context", "format", "formato", "status", "success", "ok", "code", "message", "error"),
    *("errors", "count", "total", "numfound", "start", "offset", "limit", "page", "pages", "pagina", "per_page"),
    *("next", "previous", "links", "meta", "pagination", "generated", "generated_at", "generado", "updated"),
    *("updated_at", "actualizado", "last_updated", "lastupdated", "timestamp", "range", "majordimension", "index"),
}
_OF_THE_FILE = {
    *("title", "titulo", "description", "descripcion", "source", "fuente", "license", "licencia", "url", "type"),
    *("metadata", "metadatos", "info", "comment", "comentario", "nota", "note"),
}
# These hold for every record inside.
_SHARED = {"ano", "anio", "year", "modalidad", "categoria", "agrupacion", "concurso", "fase", "coleccion", "fondo"}
_HEADINGS = ("columns", "columnas", "headers", "header", "fields", "campos", "cabecera")


@dataclass
class Contents:
    # By name. The only one may have none.
    tables: dict[str, list[Json]]
    shared: Object = field(default_factory=dict)
    # The keys of what is in no table.
    left_out: list[str] = field(default_factory=list)


def contents_of(document: Json, tabs: Container[str]) -> Contents:
    """`tabs` has the keys of the names that make a list a sheet of its own."""
    found, name = Contents({}), ""
    if isinstance(document, dict) and isinstance(document.get("results"), list):
        document = document["results"]
    match document:
        # phpMyAdmin's.
        case [{"type": "header"}, *parts]:
            tables = (each for each in parts if isinstance(each, dict) and each.get("type") == "table")
            document = {str(each.get("name")): each.get("data") for each in tables} or document
    for _level in range(MAX_DEPTH):
        if not isinstance(document, dict):
            break
        if _is_by_tabs(document, tabs):
            found.tables = {key: levels.listed(value) for key, value in document.items()}
            return found
        if not (inner := _enveloped(document)):
            break
        for key, value in document.items():
            if key_of(key) in _SHARED and key not in inner:
                found.shared[key] = value
            elif value and key not in inner and key_of(key) not in (*_TECHNICAL, *_HEADINGS):
                found.left_out.append(key)
        if len(inner) > 1:
            if not _is_by_tabs(inner, tabs) and levels.keyed([inner]):
                document = inner
                break
            found.tables = {key: levels.listed(value) for key, value in inner.items()}
            return found
        ((key, value),) = inner.items()
        headings = next((document[each] for each in _HEADINGS if isinstance(document.get(each), list)), None)
        document = [headings, *levels.listed(value)] if headings and is_grid(value) else value
        name = name if key_of(key) in levels.GENERIC else key
    found.tables = {name: levels.listed(document)}
    return found


def is_grid(value: Json) -> bool:
    rows = value if isinstance(value, list) else []
    return bool(rows) and all(isinstance(row, list) and not any(map(levels.is_record, row)) for row in rows)


def _is_by_tabs(document: Object, tabs: Container[str]) -> bool:
    """Lists of like records, under years or modalidades, are one table."""
    lists = list(document.values())
    if not (lists and all(isinstance(each, list) and all(isinstance(item, dict) for item in each) for each in lists)):
        return False
    if any(key_of(key) in tabs for key in document):
        return True
    if levels.sort_of(document) in (levels.YEAR, levels.DATE):
        return False
    fields = [levels.fields_of(each) for each in lists if each]
    widest = max(fields, key=len, default=set())
    return len(fields) < 2 or not all(each <= widest and 2 * len(each) > len(widest) for each in fields)


def _enveloped(document: Object) -> Object:
    """The entries that hold records, unless the object is itself a record or is keyed."""
    inner = {key: value for key, value in document.items() if key_of(key) not in _TECHNICAL and _holds(key, value)}
    if generic := [key for key in inner if key_of(key) in levels.GENERIC]:
        return {generic[0]: inner[generic[0]]}
    if levels.keyed([document]):
        return {}
    others = {key_of(key) for key, value in document.items() if key not in inner and value}
    if others <= _TECHNICAL:
        return inner
    is_of_a_file = others <= _TECHNICAL | _OF_THE_FILE or len(others & _TECHNICAL) >= len(others - _TECHNICAL - _SHARED)
    is_a_record = all(map(levels.is_detail, inner)) and not others & _TECHNICAL
    is_a_group = others & {"titulo", "title"} and any(levels.has_verses(levels.listed(each)) for each in inner.values())
    return inner if is_of_a_file and not (is_a_record or (is_a_group and not others & _TECHNICAL)) else {}


def _holds(key: str, value: Json, depth: int = 0) -> bool:
    if not levels.is_record(value):
        is_table = is_grid(value) and key_of(key) in levels.GENERIC
        return is_table or (levels.is_list_of_records(value) and key not in _HEADINGS)
    if levels.keyed([value]):
        return True
    return depth < 3 and any(_holds(*pair, depth + 1) for pair in value.items() if not levels.is_detail(pair[0]))
