"""What a catalogue's tags hold, and a mapping to start from."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from carnaval.core.text import fold
from intercambio.legacy import abies, brs
from intercambio.standards.marc.records import Catalogue, Record, with_carets

KIND = "fichas-antiguas"

_EXAMPLES = 3
_MAX_TAGS = 5000
# By a field's name, or else its tag.
_HINTS = {
    "titulo": r"tit(ulo|le|re|l|u)?|ttl|ti|nombre de la revista",
    "fechas": r"fechas?|dates?|año|year|gisd",
    "autores": r"(personal )?aut(or|hor|eur)(e?s)?( pers\w*)?|aut?|innm",
    "instituciones": r"autores inst\w*|corporate bod\w+|asnm",
    "materias": r"keywords|palabras clave|descriptor(es)?|materias?|subjects?",
    "volumen_soporte": r"collation|paginas|extension|unidad de descripcion",
    "alcance_contenido": r"resumen|abstract|abpr|sinopsis|alcance y contenido",
    "productores": r"nombre del productor",
    "isbn": r"isbn",
    "cdu": r"cdu|udc",
    "deposito_legal": r"deposito legal",
    "ubicacion": r"sign\w* topografica|signatura",
    "identificador": r"docn|document number|wku",
}


@dataclass
class Tag:
    records: int = 0
    occurrences: int = 0
    longest: int = 0
    examples: list[str] = field(default_factory=list)


class Profile:
    def __init__(self, catalogue: Catalogue, records: Iterable[Record]) -> None:
        self._catalogue = catalogue
        self.tags: dict[str, Tag] = defaultdict(Tag)
        self.families: Counter[str] = Counter()
        for record in records:
            self.families[record.family] += 1
            fields = [each for each in record.fields if each[0] in self.tags or len(self.tags) < _MAX_TAGS]
            for name in {each[0] for each in fields}:
                self.tags[name].records += 1
            for name, _indicators, text in fields:
                tag = self.tags[name]
                tag.occurrences += 1
                tag.longest = max(tag.longest, len(text))
                if len(tag.examples) < _EXAMPLES and (example := _example(text)) not in tag.examples:
                    tag.examples.append(example)

    def lines(self) -> Iterator[str]:
        yield _("Registros: %d") % self.families.total()
        yield "{:<10}{:>10}{:>10}{:>10}  {}".format(
            _("Etiqueta"), _("Registros"), _("Veces"), _("Longitud"), _("Nombre")
        )
        for name, tag in sorted(self.tags.items(), key=lambda each: (len(each[0]), each[0])):
            label = self._catalogue.names.get(name, "")
            yield f"{name:<10}{tag.records:>10}{tag.occurrences:>10}{tag.longest:>10}  {label}".rstrip()
            yield from (f"{'':10}{example}" for example in tag.examples)

    def mapping(self, family: str | None = None) -> dict[str, object]:
        """One that comes with Carnaval, or else one from the fields' names."""
        if name := self._shipped(
            max(self.families, key=self.families.__getitem__, default="") if family is None else family
        ):
            shipped: dict[str, Any] = json.loads((Path(__file__).parent / "mappings" / f"{name}.json").read_bytes())
            return shipped
        columns = {}
        for column, hint in _HINTS.items():
            if tags := [tag for tag in self.tags if re.fullmatch(hint, self._bare_name(tag))]:
                # Of several titles or dates, the one that most records have comes first.
                columns[column] = {"from": sorted(tags, key=lambda tag: -self.tags[tag].records)}
        return {"format": 1, "kind": KIND, "columns": columns}

    def _bare_name(self, tag: str) -> str:
        return " ".join(re.findall(r"[a-zñ]+", re.sub(r"\(.*?\)", "", fold(self._catalogue.names.get(tag, tag)))))

    def _shipped(self, family: str) -> str:
        if self._catalogue.format == brs.FORMAT and "A529" in self.tags:
            return (
                "ivac-titulos"
                if self.tags.keys().isdisjoint({"REST", "A530", "BALD", "NCAJ", "A533"})
                else "ivac-copias"
            )
        return "abiesweb" if self._catalogue.format == abies.FORMAT else family


def _example(text: str) -> str:
    line = " ".join(with_carets(text[:200]).split())[:100]
    return "".join(sign if sign.isprintable() else "?" for sign in line)
