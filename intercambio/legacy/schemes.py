"""A reformat scheme: each line says where a subfield of the new record comes from."""

import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import zip_longest

from django.utils.translation import gettext as _

from intercambio.sheets.errors import InputError
from intercambio.standards.marc.records import MARK, Field, Record, subfields, tag_of, with_carets
from intercambio.standards.marc.serialising import Omitted

MAX_BYTES = 2**20

_WHOLE = "*"
_LINE = re.compile(
    r"([0-9]{1,3}) ([a-z0-9*#-]) (\S+) ([0-9]{1,4}|\*|[\^$][a-z0-9]) ([0-9a-z#]) ([0-9a-z#])", re.IGNORECASE | re.ASCII
)


@dataclass(frozen=True)
class _Line:
    code: str
    source: str
    # A position between semicolons, a subfield as "^a", or the whole field.
    part: str

    def applied(self, text: str) -> str:
        if self.part == _WHOLE and self.code == _WHOLE:
            return text if text[0] == MARK else f"{MARK}a{text}"
        if self.part == _WHOLE:
            values = [" ".join(value for _code, value in subfields(text))]
        elif self.part.isdigit():
            values = with_carets(text).split(";")[int(self.part) :][:1]
        else:
            values = [value for code, value in subfields(text) if code == self.part[1]]
        return "".join(MARK + self.code + value.strip() for value in values if value.strip())


class Scheme:
    def __init__(self, content: bytes) -> None:
        if len(content) > MAX_BYTES:
            raise InputError("esquema", _("El esquema pasa de 1 MB."))
        # Each makes one field, or one for each time that its sources repeat.
        self._groups: list[tuple[str, str, list[_Line]]] = []
        self._parts: dict[str, set[str]] = defaultdict(set)
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")
        for number, line in enumerate(text.splitlines(), start=1):
            if line.strip() and not line.lstrip().startswith("#"):
                self._add(" ".join(line.split()), number)
        if not self._groups:
            raise InputError("esquema", _("El esquema no tiene ninguna línea."))
        self._groups.sort(key=lambda group: group[0])

    def _add(self, text: str, number: int) -> None:
        found = _LINE.fullmatch(text)
        tag = tag_of(found[1]) if found else "000"
        if not found or tag == "000" or (tag >= "010" and not (found[2].isalnum() or found[2] == found[4] == _WHOLE)):
            detail = _("Cada línea del esquema es como «997 a 800 0 # #», y la %(number)d dice «%(text)s».")
            raise InputError("esquema", detail % {"number": number, "text": text[:80]})
        part = str(int(found[4])) if found[4].isdigit() else found[4].lower().replace("$", "^")
        line = _Line(found[2].lower(), tag_of(found[3]), part)
        indicators = (found[5] + found[6]).replace("#", " ")
        self._parts[line.source].add(part)
        alike = [lines for own, theirs, lines in self._groups if (own, theirs) == (tag, indicators)]
        # A subfield that the field has already starts another, such as a second author's.
        if alike and line.code != _WHOLE and all(each.code not in (line.code, _WHOLE) for each in alike[-1]):
            alike[-1].append(line)
        else:
            self._groups.append((tag, indicators, [line]))

    def apply(self, record: Record, omitted: Omitted) -> Record:
        texts = defaultdict(list)
        for tag, _indicators, text in record.fields:
            if text:
                texts[tag].append(text)
                self._count_left_out(tag, text, omitted)
        fields: list[Field] = []
        for tag, indicators, lines in self._groups:
            for parts in zip_longest(*(map(line.applied, texts[line.source]) for line in lines), fillvalue=""):
                if (text := "".join(parts)) and tag < "010":
                    fields.append((tag, "", " ".join(value for _code, value in subfields(text))))
                elif text:
                    fields.append((tag, indicators, text))
        return Record(record.number, fields, record.leader)

    def _count_left_out(self, tag: str, text: str, omitted: Omitted) -> None:
        used = self._parts.get(tag, set())
        if _WHOLE in used:
            return
        if not used:
            missed = [tag]
        elif any(map(str.isdigit, used)):
            parts = enumerate(text.split(";"))
            missed = [f"{tag}[{position}]" for position, part in parts if part.strip() and str(position) not in used]
        else:
            missed = [f"{tag}^{code}" for code, _value in subfields(text) if f"^{code}" not in used]
        omitted.update((name, _("el esquema no lo recoge")) for name in missed)
