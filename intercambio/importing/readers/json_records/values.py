"""Parses JSON, and writes one record as cells: `{"a": {"b": 1}}` has a 1 under `a.b`."""

import json
import re
from collections import Counter
from collections.abc import Iterator

from django.utils.translation import gettext as _

from intercambio.sheets.cells import joined, key_of
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Number, clean

# A number is kept as it was written, in a `Number`.
Json = str | bool | list["Json"] | dict[str, "Json"] | None
Object = dict[str, Json]

MAX_DEPTH = 12
# Omeka's private values, all in a column that is no field's, so that none is published.
_PRIVATE = "valores_no_publicos"
_NO_TEXT = re.compile("[\0\ud800-\udfff]")
# An object that has one of these only wraps its value: JSON-LD's and MongoDB's.
_WRAPPING = ("@value", "$oid", "$date", "$numberInt", "$numberLong")
_LINES = {"versos", "verses", "lineas", "lines", "estrofas", "stanzas", "parrafos", "paragraphs"}
_TEXTS = {"texto", "text", "letra", "lyrics", "transcripcion", "contenido", "content"}


def parse(text: str, first_line: int) -> Json:
    try:
        return json.loads(
            text.lstrip("\ufeff"), parse_float=Number, parse_int=Number, parse_constant=str, object_pairs_hook=_object
        )
    except json.JSONDecodeError as error:
        details = {"line": first_line + min(error.lineno, text.count("\n") or 1) - 1, "cause": error.msg}
        raise malformed(_("El JSON está mal formado en la línea %(line)d: %(cause)s.") % details) from None
    except RecursionError:
        raise too_deep() from None


def _object(pairs: list[tuple[str, Json]]) -> Object:
    found = dict(pairs)
    if len(found) < len(pairs):
        counts = Counter(key for key, _value in pairs)
        raise malformed(_("Un registro repite la clave «%s».") % next(key for key in found if counts[key] > 1))
    return found


def is_value(node: Object) -> bool:
    """Whether the object stands for one value, and so is no record."""
    return (
        isinstance(node.get("etiqueta"), str)
        or not node.keys().isdisjoint(_WRAPPING)
        or ("@id" in node and ("property_id" in node or node.keys() <= {"@id", "o:id"}))
    )


def flat(record: Json, number: int) -> dict[str, str]:
    if not isinstance(record, dict):
        raise malformed(_("Cada registro es un objeto, con sus campos entre llaves."), number)
    nested = management if isinstance(management := record.get("gestion"), dict) else {}
    own = {key: value for key, value in record.items() if value is not nested and key != "@context"}
    own.update((f"{key}_gestion" if key == "observaciones" else key, value) for key, value in nested.items())
    cells: dict[str, str] = {}
    for key, value in own.items():
        for heading, text in _cells(key, value, number, 1):
            # `a.b` may be a key too.
            cells[heading] = "; ".join(filter(None, (cells[heading], text))) if heading in cells else text
    return cells


def _cells(path: str, value: Json, number: int, depth: int) -> Iterator[tuple[str, str]]:
    if not isinstance(value, list | dict):
        yield path, cell(value, number)
    elif depth >= MAX_DEPTH:
        raise too_deep(number)
    elif isinstance(value, list) and (fields := _as_fields(value)):
        yield from _cells(path, fields, number, depth)
    elif isinstance(value, list):
        yield from _lists(path, value, number, depth + 1)
    elif not is_value(value):
        for key, inner in value.items():
            yield from _cells(f"{path}.{key}", inner, number, depth + 1)
    else:
        labels = (value.get(key) for key in ("etiqueta", *_WRAPPING, "display_title", "o:label"))
        label, address = next((each for each in labels if each is not None), None), value.get("@id")
        found = list(_cells(path, address if label is None else label, number, depth + 1))
        if label is not None and address:
            found += _cells(f"{path}.@id", address, number, depth + 1)
        if value.get("is_public") is False:
            found = [(_PRIVATE, f"{path}: {' '.join(text for _heading, text in found)}")]
        yield from found


def _as_fields(items: list[Json]) -> Object:
    """A list whose items each name a field and give its value, as Omeka Classic's, DSpace's and IIIF's do."""
    fields: dict[str, list[Json]] = {}
    for item in items:
        match item:
            case {"element": {"name": str(name)}, "text": value} | {"key": str(name), "value": value}:
                fields.setdefault(name, []).append({"@value": value})
            case {"label": str(name), "value": value, **rest} if not rest:
                fields.setdefault(name, []).append({"@value": value})
            case _other:
                return {}
    return {**fields}


def _lists(path: str, items: list[Json], number: int, depth: int) -> Iterator[tuple[str, str]]:
    """A list for each key of the items. One that lacks the key leaves a gap, so that the lists stay in step."""
    texts = [cell(item, number) for item in items if not isinstance(item, list | dict)]
    if len(texts) == len(items):
        yield path, clean("\n".join(texts)) if _are_lines(path, texts) else joined(texts)
        return
    columns: dict[str, dict[int, str]] = {}
    for position, item in enumerate(items):
        for heading, text in _cells(path, item, number, depth):
            columns.setdefault(heading, {}).update({position: text} if text else {})
    is_ours = any(isinstance(item, dict) and "etiqueta" in item for item in items)
    for heading, filled in columns.items():
        texts = [filled.get(position, "") for position in range(max(filled, default=-1) + 1)]
        if heading == _PRIVATE or (len(texts) == 1 and not is_ours):
            yield heading, "; ".join(filled.values())
        elif heading == path and any("\n" in text for text in texts) and not is_ours:
            yield heading, "\n\n".join(filled.values())
        else:
            yield heading, joined(texts)


def _are_lines(path: str, texts: list[str]) -> bool:
    """A text that is given verse by verse. A `letra` may also be a list of its few authors."""
    key = key_of(path.rpartition(".")[2])
    return key in _LINES or (key in _TEXTS and len(texts) > 3 and sum(text.count(" ") for text in texts) > len(texts))


def cell(value: str | bool | None, number: int) -> str:
    if isinstance(value, bool):
        return "sí" if value else "no"
    if value and _NO_TEXT.search(value):
        raise malformed(_("Un texto contiene un carácter nulo, o medio carácter Unicode."), number)
    return value if isinstance(value, Number) else clean(value or "")


def too_deep(row: int | None = None) -> InputError:
    return malformed(_("El JSON tiene más de %d niveles de anidamiento.") % MAX_DEPTH, row)


def malformed(detail: str, row: int | None = None) -> InputError:
    return InputError("json-mal-formado", detail, row=row)
