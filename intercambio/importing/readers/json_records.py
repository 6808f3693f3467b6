"""JSON and JSON Lines. A record is a row, its keys are the headings, and its number is its position."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import cast

from django.utils.translation import gettext as _

from intercambio.importing.readers.grid import too_many_tabs
from intercambio.sheets.cells import joined
from intercambio.sheets.errors import InputError
from intercambio.sheets.limits import MAX_COLUMNS, MAX_TABS
from intercambio.sheets.sheet import Number, Rows, Sheet, clean

MAX_DOCUMENT_CHARACTERS = 50_000_000
_NO_TEXT = re.compile("[\0\ud800-\udfff]")

# A number is kept as it was written, in a `Number`.
_Json = str | bool | list["_Json"] | dict[str, "_Json"] | None
_Records = Callable[[], Iterable[tuple[int, _Json]]]


def read(lines: Callable[[], Iterator[str]]) -> list[Sheet]:
    """A list of records, an object of named lists, or a record on each line."""
    first, *more = islice((line for line in lines() if line.strip()), 2)
    if more and first.rstrip().endswith("}") and first.lstrip().startswith("{"):
        return [_sheet(lambda: ((n, _parse(line, n)) for n, line in enumerate(lines(), 1) if line.strip()))]
    # Only text that opens with a bracket or a brace is read as JSON.
    document = cast("list[_Json] | dict[str, _Json]", _parse(_whole(lines), 1))
    if isinstance(document, list):
        return [_sheet(lambda: enumerate(document, 1))]
    if "results" in document:
        return [_sheet(lambda: enumerate(_listed(document["results"]), 1))]
    if document and all(
        isinstance(value, list) and all(isinstance(item, dict) for item in value) for value in document.values()
    ):
        if len(document) > MAX_TABS:
            raise too_many_tabs()
        return [_sheet(_numbered(_listed(records)), name) for name, records in document.items()]
    return [_sheet(lambda: [(1, document)])]


def _numbered(records: list[_Json]) -> _Records:
    return lambda: enumerate(records, 1)


def _listed(value: _Json) -> list[_Json]:
    return value if isinstance(value, list) else [value]


def _whole(lines: Callable[[], Iterator[str]]) -> str:
    if sum(map(len, lines())) > MAX_DOCUMENT_CHARACTERS:
        raise InputError("fichero-grande", _("El JSON pasa de 50 MB. Guárdelo como JSON Lines, un registro por línea."))
    return "".join(lines())


def _parse(text: str, first_line: int) -> _Json:
    try:
        return json.loads(
            text.lstrip("\ufeff"), parse_float=Number, parse_int=Number, parse_constant=str, object_pairs_hook=_object
        )
    except json.JSONDecodeError as error:
        details = {"line": first_line + min(error.lineno, text.count("\n") or 1) - 1, "cause": error.msg}
        raise _malformed(_("El JSON está mal formado en la línea %(line)d: %(cause)s.") % details) from None
    except RecursionError:
        raise _malformed(_("El JSON tiene demasiados niveles de anidamiento.")) from None


def _object(pairs: list[tuple[str, _Json]]) -> dict[str, _Json]:
    found = dict(pairs)
    if len(found) < len(pairs):
        counts = Counter(key for key, _value in pairs)
        raise _malformed(_("Un registro repite la clave «%s».") % next(key for key in found if counts[key] > 1))
    return found


def _sheet(records: _Records, name: str = "") -> Sheet:
    keys: dict[str, None] = {}
    for number, record in records():
        keys.update(dict.fromkeys(_flat(record, number)))
        if len(keys) > MAX_COLUMNS:
            raise _malformed(_("Los registros tienen más de %d claves distintas.") % MAX_COLUMNS)

    def rows() -> Rows:
        for number, record in records():
            cells = _flat(record, number)
            yield number, [cells.get(key, "") for key in keys]

    return Sheet([_cell(key, 0) for key in keys], 0, rows, name)


def _flat(record: _Json, number: int) -> dict[str, str]:
    if not isinstance(record, dict):
        raise _malformed(_("Cada registro es un objeto, con sus campos entre llaves."), number)
    nested = management if isinstance(management := record.get("gestion"), dict) else {}
    own = {key: value for key, value in record.items() if value is not nested}
    own.update((f"{key}_gestion" if key == "observaciones" else key, value) for key, value in nested.items())
    return {
        key: joined(_cell(item, number) for item in value) if isinstance(value, list) else _cell(value, number)
        for key, value in own.items()
    }


def _cell(value: _Json, number: int) -> str:
    if isinstance(value, dict) and isinstance(value.get("etiqueta"), str):
        value = value["etiqueta"]
    if isinstance(value, list | dict):
        raise _malformed(_("Un campo admite un valor o una lista de valores, sin más niveles."), number)
    if isinstance(value, bool):
        return "sí" if value else "no"
    if value and _NO_TEXT.search(value):
        raise _malformed(_("Un texto contiene un carácter nulo, o medio carácter Unicode."), number)
    return value if isinstance(value, Number) else clean(value or "")


def _malformed(detail: str, row: int | None = None) -> InputError:
    return InputError("json-mal-formado", detail, row=row)
