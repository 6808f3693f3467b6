"""A row is a record of an old catalogue. It becomes a document, with its copies, and is kept whole beside it."""

import hashlib
import re
from collections import Counter
from collections.abc import Callable, Iterator

from django.utils.translation import gettext as _

from archivo.choices import UNDATED, NivelDescripcion, TipoDocumento, TipoSoporte
from archivo.models import DepositoLegal, Descriptor, Documento, RegistroOrigen
from archivo.models.isadg import ELEMENT_NUMBERS
from carnaval.core.models import Record
from carnaval.core.text import fold, words
from entidades.models import Entidad
from intercambio.importing.draft import Draft
from intercambio.importing.draft.records import FieldValues
from intercambio.importing.kinds import references
from intercambio.importing.kinds.base import Column, Kind, field_columns
from intercambio.importing.kinds.foreign import access_points
from intercambio.importing.kinds.own.lending import SOURCE_COLUMNS, items_of, numbered
from intercambio.importing.kinds.row import Cells, Row
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError
from intercambio.standards.crosswalk import BODY, PERSON, UNLOCATED
from intercambio.standards.marc.records import MARC21, UNIMARC, number_in
from obras.links import Links
from prestamos.models import Ejemplar, TipoEjemplar

_PROSE = list(ELEMENT_NUMBERS)[4:]
_NOT_LENT = re.compile(r"no[ _-]?presta|not for loan|consulta en sala")


def _first(cell: str) -> str:
    return cells.one_line(cell.partition("\n")[0])


def _lines(cell: str) -> list[str]:
    return [cells.one_line(line) for line in cell.split("\n") if line.strip()]


class FichasAntiguas(Kind[Documento]):
    name, model = "fichas-antiguas", Documento
    columns = [
        *(
            Column(name, _first)
            for name in ("titulo", "fechas", "subtitulo", "fechas_alternativas", "ubicacion", "url")
        ),
        Column("identificador"),
        *field_columns(Documento, "tipo_documento", "tipo_soporte", "publicado"),
        *(Column(name, cells.text) for name in (*_PROSE, "publicacion")),
        *(Column(name, items_of) for name in ("autores", "instituciones", "materias", "isbn", "cdu", "deposito_legal")),
        Column("ejemplares", _lines),
        *SOURCE_COLUMNS,
    ]
    identifying = [("origen_numero",)]
    is_archival = True

    def prepare(self, rows: Callable[[], Iterator[Row]]) -> Iterator[Row]:
        """Each row gets its key. A second record with one key is another record."""
        seen: Counter[int] = Counter()
        for row in rows():
            key = _key(row.values)
            seen[hash(key)] += 1
            row.context = key if seen[hash(key)] == 1 else f"{key} #{seen[hash(key)]}"
            yield row

    def load(self, row: Row, draft: Draft) -> None:
        given, base = row.values, _base(row.values, draft)
        draft.bases.add(base)
        source = next((each for each in draft.having(RegistroOrigen, "clave", row.context) if each.base == base), None)
        stored = draft.get(Documento, source.documento_id) if source else None
        copies = [_Copy(line) for line in given.get("ejemplares", ())]
        values = _described(row, draft, stored, copies)
        if stored:
            document = draft.update(stored, values)
        else:
            holder = draft.under or _collection(draft, given.get("origen_fichero", "?"))
            document = draft.create_document(Links(padre=holder), {**_supplied(row), **values, "padre": holder})
        row.describes(document, is_new=not stored)
        whole = {"formato": given.get("origen_formato", "?")[:40], "contenido": given.get("origen_registro", "")}
        draft.save(RegistroOrigen, source, {"documento": document, "base": base, "clave": row.context, **whole})
        _add_deposits(row, draft, document)
        for position, copy in enumerate(copies, start=1):
            copy.save(draft, document, f"{base[:200]}|{row.context}|{copy.number[:100] or f'#{position}'}")


def _key(given: Cells) -> str:
    if "identificador" in given:
        return number_in(str(given["identificador"]))[:200]
    form = str(given.get("origen_formato", ""))
    if form.startswith("CDS/ISIS") and "ISO 2709" not in form:
        return str(given["origen_numero"])[:200]
    # Its place in an export says nothing of which record it is.
    named = (
        [given.get(name) for name in ("titulo", "fechas", "autores")]
        if "titulo" in given
        else given.get("origen_registro")
    )
    return hashlib.sha256(fold(str(named)).encode()).hexdigest()[:16]


def _base(given: Cells, draft: Draft) -> str:
    """Numbers only mean something within one file. MARC's hold across those filed in one place."""
    is_shared = draft.under and given.get("origen_formato") in (MARC21, UNIMARC)
    name = "MARC" if is_shared else fold(str(given.get("origen_fichero", ""))) or "?"
    return f"{name} @{draft.under.pk}" if draft.under else name


def _collection(draft: Draft, name: str) -> Documento:
    alike = (draft.get(Documento, pk) for pk in draft.folder(Links()).titled(name))
    found = next((each for each in alike if each and each.nivel_descripcion == NivelDescripcion.COLECCION), None)
    return found or draft.create_document(Links(), {"titulo": name, "nivel_descripcion": NivelDescripcion.COLECCION})


def _supplied(row: Row) -> FieldValues:
    title = f"Registro {row.values['origen_numero']} de {row.values.get('origen_fichero', '?')}"
    if not fold(row.values.get("titulo", "")):
        row.warnings.append(InputError("sin-titulo", _("No tiene título: se le da «%s».") % title, column="titulo"))
    return {
        "titulo": title,
        "fechas": UNDATED,
        "nivel_descripcion": NivelDescripcion.SIMPLE,
        "tipo_documento": TipoDocumento.TEXTO,
    }


def _described(row: Row, draft: Draft, stored: Documento | None, copies: list["_Copy"]) -> FieldValues:
    given = row.values
    values = {
        **row.pick(*_PROSE, "tipo_documento", "publicado"),
        "titulo": " : ".join(row.pick("titulo", "subtitulo").values()),
        "fechas": given.get("fechas") or given.get("fechas_alternativas", ""),
        **{name: "\n".join(given.get(name, ())) for name in ("isbn", "cdu")},
        "url": given.get("url", "")[:2000],
        "ubicacion": (given.get("ubicacion") or next((each.place for each in copies if each.place), ""))[:255],
    }
    notes = [
        given.get("notas", ""),
        *(f"Publicación: {'; '.join(_lines(text))}" for text in row.pick("publicacion").values()),
    ]
    names = [(PERSON, name) for name in given.get("autores", ())] + [
        (BODY, name) for name in given.get("instituciones", ())
    ]
    values.setdefault("productores", "; ".join(name for _kind, name in names))
    values.update(_links(row, draft, stored, names, notes))
    values["notas"] = "\n\n".join(filter(None, notes))
    values = {name: value for name, value in values.items() if not isinstance(value, str) or fold(value)}
    is_located = "ubicacion" in values or "url" in values
    if not (stored and stored.is_real) and (is_located or copies or "tipo_soporte" in given):
        values["tipo_soporte"] = given.get("tipo_soporte", TipoSoporte.DESCONOCIDO)
        values.setdefault(
            "ubicacion", "" if is_located or values["tipo_soporte"] == TipoSoporte.NO_DISPONIBLE else UNLOCATED
        )
    return values


def _links(
    row: Row, draft: Draft, stored: Documento | None, names: list[tuple[str, str]], notes: list[str]
) -> dict[str, list[Record]]:
    """They are only added. What cannot be linked goes to the notes."""
    links: dict[str, list[Record]] = {}
    may_create = row.values.get("publicado", True) and not draft.is_under_hidden
    if names:
        present = draft.linked(stored, "entidades_productoras") if stored else []
        found = {name: access_points.entity(draft, kind, name, present, may_create=may_create) for kind, name in names}
        links["entidades_productoras"] = [*(Entidad(pk=pk) for pk in present), *filter(None, found.values())]
        notes += [f"Autor: {name}" for name, entity in found.items() if not entity]
    if "materias" in row.values:
        present = draft.linked(stored, "descriptores") if stored else []
        terms = {name: access_points.descriptor(draft, name, may_create=may_create) for name in row.values["materias"]}
        links["descriptores"] = [*(Descriptor(pk=pk) for pk in present), *filter(None, terms.values())]
        notes += [f"Materia: {name}" for name, term in terms.items() if not term]
    return links


def _add_deposits(row: Row, draft: Draft, document: Documento) -> None:
    for number in (text[:120] for text in row.values.get("deposito_legal", ()) if words(text)):
        taken = draft.having(DepositoLegal, "deposito_legal", number)
        own = [] if taken else draft.having(DepositoLegal, "documento", document)
        if not taken:
            order = max((each.orden for each in own), default=0) + 1
            draft.create(DepositoLegal, {"documento": document, "deposito_legal": number, "orden": order})
        elif taken[0].documento_id != document.pk:
            detail = _("El depósito legal «%s» ya es de otro documento. Queda solo en el registro de origen.")
            row.warnings.append(InputError("deposito-repetido", detail % number, column="deposito_legal"))


class _Copy:
    """From "number|location|type|provenance|notes"."""

    def __init__(self, line: str) -> None:
        parts = [part.strip() for part in line.split("|", 4)]
        self.number, self.place, self._kind, self._provenance, self._notes = [*parts, *[""] * (5 - len(parts))]

    def save(self, draft: Draft, document: Documento, origin: str) -> None:
        stored = next(iter(draft.having(Ejemplar, "origen", origin)), None)
        # The document's own location is not said twice.
        place = "" if self.place[:255] == document.ubicacion else self.place[:255]
        said = {"procedencia": self._provenance[:255], "observaciones": self._notes}
        values: dict[str, object] = {name: text for name, text in said.items() if text}
        if self.place:
            values["ubicacion"] = place
        if fold(self._kind):
            [values["tipo_ejemplar"]] = references.terms(draft, TipoEjemplar, [self._kind[:200]])
        if stored is None:
            number = numbered(draft, Ejemplar, self.number)
            if self.number and number != self.number:
                values["observaciones"] = f"Número original: {self.number}\n{self._notes}".strip()
            values.update(
                numero=number, origen=origin, documentos=[document], prestable=not _NOT_LENT.search(fold(self._kind))
            )
        draft.save(Ejemplar, stored, values)
