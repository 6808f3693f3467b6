"""Turns a catalogue into sheets, with a column for each heading that its mapping asks for."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from django.utils.translation import gettext as _

from intercambio.importing.mapping import Mapping, Recipe
from intercambio.legacy.profile import KIND, Profile
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Rows, Sheet
from intercambio.standards.crosswalk import plain
from intercambio.standards.marc.records import MARK, Catalogue, Record, subfields, tag_of, unpunctuated
from intercambio.standards.marc.status import withdrawal_of

# The columns that say where a record comes from, for the kinds that keep it.
SOURCE = ("origen_fichero", "origen_formato", "origen_numero", "origen_registro")

_HEADING = re.compile(r"(.+?)(?:[$^]([a-z0-9|]+)([:-]?))?")
_SEPARATORS = {"": ", ", ":": " : ", "-": " -- "}
_MAX_LISTED = 200


def sheets_of(catalogue: Catalogue, path: Path, mapping: Mapping | None) -> list[Sheet]:
    """With no mapping, MARC 21 and UNIMARC each get theirs."""
    damaged: list[InputError] = []
    left_out: set[int] = set()

    def sound() -> Iterator[Record]:
        for record in catalogue.read():
            if isinstance(record, Record):
                if mapping and _is_left_out(record, mapping.kind):
                    left_out.add(record.number)
                yield record
            else:
                damaged.append(InputError("registro-danado", str(record), row=record.number))

    profile = Profile(catalogue, sound())
    if not profile.families:
        raise damaged[0] if damaged else InputError("sin-filas", _("No hay ningún registro que se pueda leer."))
    mappings = {None: mapping} if mapping else {each: Mapping.parse(profile.mapping(each)) for each in profile.families}
    sheets = [_sheet(catalogue, path, each, family) for family, each in mappings.items()]
    warnings = [InputError("formato-deducido", _("Leído como %s.") % catalogue), *damaged]
    warnings += [InputError("referencia-rota", text) for text in catalogue.warnings]
    if numbers := sorted(left_out | catalogue.deleted):
        detail = _(
            "No se cargan los registros borrados u ocultos en su catálogo (%(count)d): %(numbers)s. "
            "Si alguno se cargó antes, sigue como estaba: retírelo usted."
        )
        listed = ", ".join(map(str, numbers[:_MAX_LISTED])) + "…" * (len(numbers) > _MAX_LISTED)
        warnings.append(InputError("registro-retirado", detail % {"count": len(numbers), "numbers": listed}))
    if not mapping and any(each.kind == KIND and "titulo" not in each.columns for each in mappings.values()):
        detail = _("No se sabe qué campo es el título. Haga un mapeo a partir de «convert_records --profile».")
        warnings.append(InputError("sin-mapeo", detail))
    known = {*profile.tags, *catalogue.names.values(), "LDR"}
    for heading in (
        sorted({source for recipe in mapping.columns.values() for source in recipe.sources}) if mapping else ()
    ):
        if _Column(heading, {}).tag not in known:
            warnings.append(InputError("columna-ausente", _("Ningún registro tiene este campo."), column=heading))
    sheets[0].warnings = warnings
    return sheets


def _is_left_out(record: Record, kind: str) -> bool:
    """Only the kind that remembers its records can keep a withdrawn one, or take it back."""
    return kind != KIND and withdrawal_of(record) is not None


def _sheet(catalogue: Catalogue, path: Path, mapping: Mapping, family: str | None) -> Sheet:
    headings = list(dict.fromkeys(source for recipe in mapping.columns.values() for source in recipe.sources))
    tags = {name: tag for tag, name in catalogue.names.items()}
    columns = [_Column(heading, tags) for heading in headings]
    recipes = {name: replace(recipe, joins_lines=True) for name, recipe in mapping.columns.items()}
    if mapping.kind in (KIND, "ejemplares"):
        recipes.update({name: Recipe([name]) for name in SOURCE})
    whole = Mapping(mapping.kind, recipes, list(SOURCE))
    rows = partial(_rows, catalogue, path.stem, columns, family, mapping.kind)
    return Sheet([*headings, *SOURCE], 0, rows, family or path.stem, kind=mapping.kind, mapping=whole)


def _rows(catalogue: Catalogue, name: str, columns: list["_Column"], family: str | None, kind: str) -> Rows:
    for record in catalogue.read():
        if isinstance(record, Record) and family in (None, record.family) and not _is_left_out(record, kind):
            texts = defaultdict(list, LDR=[record.leader])
            for tag, _indicators, text in record.fields:
                texts[tag].append(text)
            is_marc = bool(record.family)
            cells = [column.cell(texts, is_marc=is_marc) for column in columns]
            source = [name, record.family or catalogue.format, str(record.number), record.as_text().replace("\0", " ")]
            yield record.number, [*cells, *source]


class _Column:
    """A tag, and perhaps some of its subfields: `245$ab`. Each occurrence is a line."""

    def __init__(self, heading: str, tags: dict[str, str]) -> None:
        found = _HEADING.fullmatch(tags.get(heading, heading))
        name, codes, separator = found.groups("") if found else (heading, "", "")
        self.tag, self._separator = tag_of(tags.get(name, name)), _SEPARATORS[separator]
        self._groups = codes.split("|") if codes else []

    def cell(self, texts: dict[str, list[str]], *, is_marc: bool) -> str:
        lines = []
        for text in texts.get(self.tag, ()):
            if MARK not in text and not self._groups:
                keywords = re.findall(r"<([^<>]+)>", text) if re.search(r"<[^<>]+> ?<[^<>]+>", text) else None
                lines += keywords or [text]
                continue
            parts = subfields(text)
            groups = [self._among(group, parts) for group in self._groups]
            lines.append("|".join(map(partial(self._joined, is_marc=is_marc), groups or [[v for _c, v in parts]])))
        return plain("\n".join(line for line in lines if line.strip("| ")))

    def _among(self, codes: str, parts: list[tuple[str, str]]) -> list[str]:
        """In the record's order; but the parts of a copy's location go as the heading lists them."""
        found = [part for part in parts if part[0] and part[0] in codes]
        if len(self._groups) > 1:
            found.sort(key=lambda part: codes.index(part[0]))
        return [value for _code, value in found]

    def _joined(self, values: list[str], *, is_marc: bool) -> str:
        """A cataloguer's own punctuation is enough between two parts, and is dropped at the end."""
        text = ""
        for value in filter(None, map(str.strip, values)):
            is_punctuated = text[-1:] in tuple(",:;/=.") or value[0] in ",:;/=("
            text += (" " if is_punctuated and self._separator != " -- " else self._separator) * bool(text) + value
        text = unpunctuated(text) if is_marc else text
        return " ".join(text.split()).replace("|", "/") if len(self._groups) > 1 else text
