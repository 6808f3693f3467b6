"""Writes documents as MARC 21, for a library system such as Koha or Abies."""

import re
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import IO

from django.utils import timezone
from django.utils.translation import gettext as _

from archivo.choices import LOCATION_FIELDS, UNDATED, NivelDescripcion, TipoDocumento
from archivo.models import DepositoLegal, Documento
from carnaval.core.text import lines
from intercambio.sheets.errors import InputError
from intercambio.standards.crosswalk import BODY, FAMILY, PERSON, plain
from intercambio.standards.marc.records import MARK, Field, Record, subfields
from intercambio.standards.marc.serialising import WRITERS, Omitted, fits_in_marc
from intercambio.standards.writing.arrangement import arranged
from intercambio.standards.writing.names import Name
from intercambio.standards.writing.scope import Scope
from intercambio.standards.writing.units import Unit
from prestamos.choices import GONE
from prestamos.models import Ejemplar

_TYPES: dict[str, str] = {
    TipoDocumento.TEXTO: "a",
    TipoDocumento.IMAGEN: "k",
    TipoDocumento.AUDIO: "j",
    TipoDocumento.VIDEO: "g",
    TipoDocumento.OBJETO: "r",
}
_NAMES = {PERSON: ("00", "1 "), FAMILY: ("00", "3 "), BODY: ("10", "2 ")}
_NOTES = {
    "volumen_soporte": ("300", "  "),
    "caracteristicas_fisicas": ("340", "  "),
    "organizacion": ("351", "  "),
    "notas": ("500", "  "),
    "condiciones_acceso": ("506", "  "),
    "alcance_contenido": ("520", "  "),
    "localizacion_copias": ("530", "  "),
    "localizacion_originales": ("535", "1 "),
    "condiciones_reproduccion": ("540", "  "),
    "forma_ingreso": ("541", "  "),
    "unidades_relacionadas": ("544", "  "),
    "historia_institucional": ("545", "  "),
    "lengua": ("546", "  "),
    "instrumentos_descripcion": ("555", "  "),
    "historia_archivistica": ("561", "  "),
    "nota_publicaciones": ("581", "  "),
    "valoracion": ("583", "  "),
    "nuevos_ingresos": ("584", "  "),
    **dict.fromkeys(("nota_archivero", "reglas_normas", "fechas_descripcion"), ("588", "  ")),
}
# A tag, the subfield for each line of the text, and the source that tells it from a note in the same subfield.
_BY_LINE = {"materiales": ("340", "a", "local"), "medidas": ("340", "b", ""), "linea_credito": ("524", "a", "")}
# At four bytes each, they still fit in a field.
_MAX_CHARACTERS = 2400
_FIXED_END = f"xx {'|' * 17}und d"


def write(form: str, file: IO[bytes], scope: Scope) -> list[InputError]:
    """Gives a warning for each record that it has had to abridge. One that is all that was asked for is refused."""
    warnings: list[InputError] = []

    def fitted(record: Record) -> Record:
        if form != "marc" or fits_in_marc(record.fields):
            return record
        detail = _("%s no cabe en ISO 2709. Expórtelo como MARCXML.") % record.values("001")[0]
        if scope.all_documents()[:2].count() == 1:
            raise InputError("fichero-grande", detail)
        record.fields, tags = _abridged(record.fields)
        warnings.append(InputError("registro-abreviado", f"{detail} {_('Va abreviado en: %s.') % tags}"))
        return record

    file.writelines(WRITERS[form](map(fitted, _records(scope)), Omitted()))
    return warnings


def is_own(record: Record) -> bool:
    """Whether Carnaval wrote it."""
    return any(text.endswith(_FIXED_END) for text in record.values("008"))


def own_texts(record: Record) -> dict[str, str]:
    """The object's fields and the credit line of a record that Carnaval wrote, with their own punctuation."""
    found = {}
    for name, (tag, code, source) in _BY_LINE.items():
        shape = re.compile(rf"\^{code}(.+)" + rf"\^2{source}" * bool(source))
        found[name] = "\n".join(line[1] for text in record.values(tag) if (line := shape.fullmatch(text)))
    return found


def _abridged(fields: list[Field]) -> tuple[list[Field], str]:
    """With a note of the tags that are affected. An element goes whole, so that no part is taken for all of it."""
    tags = {field[0] for field in fields if not fits_in_marc([field])}
    sizes = Counter[str]()
    for tag, _indicators, text in fields:
        sizes[tag] += len(text.encode()) * (tag != "245")
    while True:
        listed = ", ".join(sorted(tags))
        kept = [_title_alone(each) if each[0] in tags else each for each in fields if each[0] not in tags - {"245"}]
        note = _field("588", a=f"Descripción abreviada en {listed}: no cabe entera en ISO 2709.")
        if fits_in_marc(kept := sorted([*kept, note], key=lambda field: field[0])):
            return kept, listed
        tags.add(max(sizes.keys() - tags, key=lambda tag: (sizes[tag], tag)))


def _title_alone(field: Field) -> Field:
    title = subfields(field[2])[0][1]
    return _field(field[0], field[1], a=title if len(title) <= _MAX_CHARACTERS else f"{title[:_MAX_CHARACTERS]}…")


def _records(scope: Scope) -> Iterator[Record]:
    units = (unit for unit in arranged(scope) if unit.pk)
    while batch := list(islice(units, 1000)):
        held = _holdings([unit.pk for unit in batch], scope)
        for unit in batch:
            kind = _TYPES.get(unit["tipo_documento"], "p")
            level = "m" if unit["nivel_descripcion"] == NivelDescripcion.SIMPLE or kind != "p" else "c"
            fields = sorted([*_fields(unit, scope), *held[unit.pk]], key=lambda field: field[0])
            yield Record(unit.pk or 0, [each for each in fields if each[2]], f"00000n{kind}{level} a22000007c 4500")


def _field(tag: str, indicators: str = "  ", **parts: str | None) -> Field:
    return (
        tag,
        indicators,
        "".join(f"{MARK}{code}{' '.join(str(text).split())}" for code, text in parts.items() if text),
    )


def _heading(name: Name) -> dict[str, str]:
    """A person's dates tell them from their namesakes."""
    return {"a": name.text, "d": plain(name.record.fechas_existencia) if name.kind == PERSON else ""}


def _fields(unit: Unit, scope: Scope) -> Iterator[Field]:
    first, last = unit.years
    dates = "nuuuuuuuu" if not first else f"s{first}    " if first == last else f"i{first}{last or 'uuuu'}"
    yield "001", "", unit["codigo_referencia"]
    yield "008", "", f"{timezone.localdate():%y%m%d}{dates}{_FIXED_END}"
    for tag, indicators, listed in (
        ("020", "  ", "isbn"),
        ("024", "8 ", "otros_identificadores"),
        ("080", "  ", "cdu"),
    ):
        yield from (_field(tag, indicators, a=text) for text in lines(unit[listed]))
    for position, name in enumerate(unit.creators):
        yield _field(("7" if position else "1") + _NAMES[name.kind][0], _NAMES[name.kind][1], **_heading(name))
    for credit in unit.credits:
        tag, indicators = _NAMES[credit.name.kind]
        yield _field(f"7{tag}", indicators, **_heading(credit.name), e=credit.function, **{"4": credit.code})
    yield _field("245", "10" if unit.creators else "00", a=unit["titulo"], c=unit["productores"])
    yield _field("260", c=unit["fechas"] if unit["fechas"] != UNDATED else "")
    for element, (tag, indicators) in _NOTES.items():
        parts = (
            part for paragraph in unit[element].split("\n\n") for part in textwrap.wrap(paragraph, _MAX_CHARACTERS)
        )
        yield from (_field(tag, indicators, a=part) for part in parts)
    for element, (tag, code, source) in _BY_LINE.items():
        parts = (part for line in lines(unit[element]) for part in textwrap.wrap(line, _MAX_CHARACTERS))
        yield from (_field(tag, "  ", **{code: part, "2": source}) for part in parts)
    yield from (_field("541", "0 ", e=number) for number in unit.accessions)
    yield from (
        _field(f"6{_NAMES[name.kind][0]}", f"{_NAMES[name.kind][1][0]}4", **_heading(name)) for name in unit.subjects
    )
    yield from (_field("650", " 4", a=term) for term in (*unit.descriptors, *unit.themes))
    yield from (_field("651", " 4", a=term) for term in unit.places)
    yield _field("856", "40", u=unit["url"])
    yield _field("856", "42", u=scope.page(Documento, unit.pk or 0))
    yield _field("090", a=", ".join(filter(None, (unit[name] for name in LOCATION_FIELDS[:-1]))))


def _holdings(ids: list[int | None], scope: Scope) -> dict[int | None, list[Field]]:
    """Legal deposits and copies are private."""
    found: dict[int | None, list[Field]] = defaultdict(list)
    if scope.private:
        for pk, number in DepositoLegal.objects.filter(documento__in=ids).values_list("documento", "deposito_legal"):
            found[pk].append(_field("017", a=number))
        copies = Ejemplar.objects.filter(documentos__in=ids).exclude(estado__in=GONE).with_place().order_by("pk")
        for pk, number, place, kind in copies.values_list("documentos", "numero", "lugar", "tipo_ejemplar__nombre"):
            found[pk].append(_field("852", j=place, p=number, x=kind))
    return found
