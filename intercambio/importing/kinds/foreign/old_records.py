"""A row is a record of an old catalogue. It becomes a document, with its copies, and is kept whole beside it."""

import hashlib
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain

from django.utils.translation import gettext as _

from archivo.choices import OBJECT_FIELDS, UNDATED, NivelDescripcion, TipoDocumento, TipoSoporte
from archivo.models import DepositoLegal, Documento, RegistroOrigen
from archivo.models.isadg import ELEMENT_NUMBERS
from carnaval.core.text import fold, words
from intercambio.importing.draft import Draft
from intercambio.importing.draft.records import FieldValues
from intercambio.importing.kinds import identifiers, references
from intercambio.importing.kinds.again import as_before
from intercambio.importing.kinds.base import Column, Kind, field_columns
from intercambio.importing.kinds.foreign import withdrawing
from intercambio.importing.kinds.foreign.namesakes import Mention, Roll
from intercambio.importing.kinds.foreign.old_links import Context, RecordLinks
from intercambio.importing.kinds.own.lending import SOURCE_COLUMNS, items_of, numbered
from intercambio.importing.kinds.row import Cells, Row
from intercambio.importing.kinds.twins import restrictions
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError
from intercambio.standards.crosswalk import ADDED_COLUMNS, NOTED_IDENTIFIERS, UNLOCATED
from intercambio.standards.marc import credits
from intercambio.standards.marc.headings import headings_of, name_fields, tokens
from intercambio.standards.marc.records import MARC21, UNIMARC, number_in, unpunctuated
from intercambio.standards.marc.records import Record as SourceRecord
from intercambio.standards.marc.status import Withdrawal, withdrawal_of
from intercambio.standards.marc.writer import is_own, own_texts
from obras.links import Links
from prestamos.models import Ejemplar, TipoEjemplar

_PROSE = [*list(ELEMENT_NUMBERS)[4:], *OBJECT_FIELDS, "linea_credito"]
_NOT_LENT = re.compile(r"no[ _-]?presta|not for loan|consulta en sala")


def _first(cell: str) -> str:
    return cells.one_line(cell.partition("\n")[0])


def _lines(cell: str) -> list[str]:
    return [cells.one_line(line) for line in cell.split("\n") if line.strip()]


def _places(cell: str) -> list[list[str | bool]]:
    """Each after those that contain it: "España -- Cádiz"."""
    return [[unpunctuated(name.strip(" -")) for name in item.split("--")] for item in items_of(cell)]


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
        *(Column(name, items_of) for name in ("personas_tratadas", identifiers.FIELD)),
        *(Column(name, _lines) for name in (NOTED_IDENTIFIERS, "ejemplares")),
        Column("lugares", _places),
        *SOURCE_COLUMNS,
    ]
    identifying = [("origen_numero",)]
    positional = ("origen_numero", NOTED_IDENTIFIERS, *ADDED_COLUMNS)
    is_archival = is_filed = True

    def identity(self, row: Row) -> object:
        return row.context.key

    def was_exported(self, row: Row, column: str | None) -> bool:
        return is_own(_source_of(row))

    def prepare(self, rows: Callable[[], Iterator[Row]]) -> Iterator[Row]:
        """Each row gets its key. A second record with one key is another, but if deleted it withdraws the first."""
        roll, deleted_at = Roll(), {}
        for row in rows():
            record = _source_of(row)
            if withdrawal_of(record) is Withdrawal.DELETED:
                deleted_at[_key(row.values)] = row.number
                continue
            for mention in chain(*_mentions(row, record).values()):
                roll.add(mention.heading)
        seen: Counter[int] = Counter()
        for row in rows():
            key, record = _key(row.values), _source_of(row)
            seen[hash(key)] += 1
            withdrawal = withdrawal_of(record) or (
                Withdrawal.SUPPRESSED if deleted_at.get(key, 0) > row.number else None
            )
            own = key if seen[hash(key)] == 1 else f"{key} #{seen[hash(key)]}"
            credited = _take_holdings(row, record)
            makers = list(credits.makers(record)) if "publicacion" in row.values else []
            row.context = Context(own, withdrawal, _mentions(row, record), roll, is_own(record), credited, makers)
            yield row

    def load(self, row: Row, draft: Draft) -> None:
        given, base, key = row.values, _base(row.values, draft), row.context.key
        draft.bases.add(base)
        if "subtitulo" in row.turn.changed:
            row.turn.same = set(row.turn.same) - {"titulo"}
        source = next((each for each in draft.having(RegistroOrigen, "clave", key) if each.base == base), None)
        stored = draft.get(Documento, source.documento_id) if source else None
        if row.context.withdrawal:
            stored = withdrawing.withdraw(row, draft, stored, key, row.context.withdrawal)
        if row.context.withdrawal is Withdrawal.DELETED:
            # It often comes with no more than its number, so it replaces nothing.
            if stored:
                row.describes(stored, is_new=False)
            return
        copies = [_Copy(line) for line in given.get("ejemplares", ())]
        links = RecordLinks(row, draft, stored, source)
        values = _described(row, stored, copies, links)
        numbers = identifiers.from_source(row, stored, noted_in="origen_registro")
        if stored:
            document = draft.update(stored, values)
            identifiers.add(row, draft, document, numbers)
        else:
            values = {**values, **identifiers.for_new(numbers)}
            holder = draft.under or _collection(draft, given.get("origen_fichero", "?"))
            document = draft.create_document(
                Links(padre=holder), {**_supplied(row), **values, **restrictions(row, draft), "padre": holder}
            )
        row.describes(document, is_new=not stored)
        links.credits.give_to(document)
        whole = {"formato": given.get("origen_formato", "?")[:40], "contenido": given.get("origen_registro", "")}
        if source:
            draft.follow(source, whole)
        else:
            draft.create(RegistroOrigen, {"documento": document, "base": base, "clave": key, **whole})
        with as_before(row, draft, "deposito_legal"):
            _add_deposits(row, draft, document)
        for position, copy in enumerate(copies, start=1):
            with as_before(row, draft, "ejemplares"):
                copy.save(draft, document, f"{base[:200]}|{key}|{copy.number[:100] or f'#{position}'}")


def _source_of(row: Row) -> SourceRecord:
    return SourceRecord.from_text(row.values.get("origen_registro", ""))


def _take_holdings(row: Row, record: SourceRecord) -> list[credits.Named]:
    """Gives the entries that have a role. What a mapping takes from Carnaval's own record is read as it was meant."""
    given = row.values
    if given.get("tipo_documento") == TipoDocumento.OBJETO and not is_own(record):
        sizes = record.values("300", "c") if record.family == MARC21 else record.values("215", "d")
        given.setdefault("medidas", "; ".join(map(unpunctuated, sizes)))
    entries = list(credits.named(record, is_own=is_own(record))) if row.pick("autores", "instituciones") else []
    credited = [each for each in entries if each.roles]
    if is_own(record):
        given.update((name, text) for name, text in own_texts(record).items() if name in given)
        if "lugares" in given:
            given["lugares"] = [[name] for name in record.values("651", "a")]
        others = {tokens(each.text) for each in credited} - {tokens(each.text) for each in entries if not each.roles}
        for column, names in row.pick("autores", "instituciones").items():
            given[column] = [name for name in names if tokens(name) not in others]
    return credited


def _mentions(row: Row, record: SourceRecord) -> dict[str, list[Mention]]:
    """What tells namesakes apart is read from the record itself, so that no mapping can leave it out."""
    fields = list(name_fields(record))
    return {
        column: [
            Mention(name, heading)
            for name in row.values.get(column, ())
            for heading in headings_of(name, fields, is_subject=column != "autores")
        ]
        for column in ("autores", "personas_tratadas")
    }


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


def _described(row: Row, stored: Documento | None, copies: list["_Copy"], links: RecordLinks) -> FieldValues:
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
    values.setdefault("productores", "; ".join([*given.get("autores", ()), *given.get("instituciones", ())]))
    values.update(links.values, notas="\n\n".join(filter(None, [*notes, *links.notes])))
    if row.context.withdrawal:
        # One that is stored has been seen to, and the mapping's own value must not undo that.
        values["publicado"] = stored.publicado if stored else False
    values = {name: value for name, value in values.items() if not isinstance(value, str) or fold(value)}
    is_located = "ubicacion" in values or "url" in values
    if not (stored and stored.is_real) and (is_located or copies or "tipo_soporte" in given):
        values["tipo_soporte"] = given.get("tipo_soporte", TipoSoporte.DESCONOCIDO)
        values.setdefault(
            "ubicacion", "" if is_located or values["tipo_soporte"] == TipoSoporte.NO_DISPONIBLE else UNLOCATED
        )
    return values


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
