"""Converts a catalogue to MARC. The command and the admin both run this."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from django.utils.translation import gettext as _

from intercambio.legacy import abies
from intercambio.legacy.joining import Join
from intercambio.legacy.schemes import Scheme
from intercambio.sheets.errors import InputError
from intercambio.standards.marc.records import Catalogue, Record
from intercambio.standards.marc.serialising import WRITERS, Omitted


@dataclass
class Conversion:
    catalogue: Catalogue
    # Gets each line of the report.
    tell: Callable[[str], None]
    scheme: Scheme | None = None
    join: Join | None = None
    written: int = 0
    damaged: int = 0

    def write(self, file: IO[bytes], form: str) -> None:
        omitted, scheme = Omitted(), self.scheme
        if scheme is None and self.catalogue.format == abies.FORMAT and form != "jsonl":
            scheme = Scheme(Path(__file__).with_name("abies.scheme").read_bytes())
        records = self.records()
        file.writelines(
            WRITERS[form]((scheme.apply(each, omitted) for each in records) if scheme else records, omitted)
        )
        for (tag, cause), count in sorted(omitted.items()):
            name = f" ({self.catalogue.names[tag]})" if tag in self.catalogue.names else ""
            details = {"field": tag + name, "count": count, "cause": cause}
            self.tell(_("Queda fuera el campo %(field)s, %(count)d veces: %(cause)s.") % details)
        self.tell(_("Registros escritos: %(written)d. Dañados: %(damaged)d.") % vars(self))

    def records(self) -> Iterator[Record]:
        records = self._sound(self.catalogue)
        if self.join:
            records = self.join.joined(records, self._sound(self.join.other, _("Segunda base: ")), self.tell)
        for record in records:
            self.written += 1
            yield record
        if not self.written:
            raise InputError("sin-filas", _("No hay ningún registro que se pueda leer."))

    def _sound(self, catalogue: Catalogue, prefix: str = "") -> Iterator[Record]:
        for line in (_("Leído como %s.") % catalogue, *catalogue.warnings):
            self.tell(prefix + line)
        for record in catalogue.read():
            if isinstance(record, Record):
                yield record
            else:
                self.damaged += 1
                self.tell(f"{prefix}{record}")
