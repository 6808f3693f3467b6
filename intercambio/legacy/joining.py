"""Joins two catalogues on a link field. The second waits in a temporary database, so neither needs to fit in memory."""

import json
import re
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing

from django.utils.translation import gettext as _

from intercambio.sheets.errors import InputError
from intercambio.standards.marc.records import Catalogue, Record, number_in, tag_of


class Join:
    def __init__(self, master: Catalogue, other: Catalogue, on: str) -> None:
        found = re.fullmatch(r"([\w-]+)(?:[$^](\w))?=([\w-]+)(?:[$^](\w))?", on.replace(" ", ""))
        if not found:
            raise InputError("enlace", _("El enlace se escribe como 10=20, o con subcampos como 26^a=20^b."))
        self.other = other
        self._links = [(master, tag_of(found[1]), found[2] or ""), (other, tag_of(found[3]), found[4] or "")]

    def joined(
        self, records: Iterable[Record], others: Iterable[Record], tell: Callable[[str], None]
    ) -> Iterator[Record]:
        """Each master record, with the fields of all that match it. One that has no match stays as it is."""
        with closing(sqlite3.connect("")) as waiting:
            waiting.execute("CREATE TABLE record (number INTEGER PRIMARY KEY, fields, used DEFAULT 0)")
            waiting.execute("CREATE TABLE link (key, number, PRIMARY KEY (key, number)) WITHOUT ROWID")
            for record in others:
                waiting.execute("INSERT INTO record VALUES (?, ?, 0)", (record.number, json.dumps(record.fields)))
                waiting.executemany(
                    "INSERT INTO link VALUES (?, ?)", ((k, record.number) for k in self._keys(record, 1))
                )
            for record in records:
                query = "SELECT number, fields FROM link JOIN record USING (number) WHERE key = ?"
                matches = {row[0]: row[1] for key in self._keys(record, 0) for row in waiting.execute(query, (key,))}
                if not matches:
                    tell(_("El registro %d del maestro no tiene pareja: va solo.") % record.number)
                waiting.executemany("UPDATE record SET used = 1 WHERE number = ?", ((each,) for each in matches))
                record.fields += [tuple(field) for number in sorted(matches) for field in json.loads(matches[number])]
                yield record
            for (number,) in waiting.execute("SELECT number FROM record WHERE NOT used ORDER BY number"):
                tell(_("El registro %d de la segunda base no tiene pareja: queda fuera.") % number)

    def _keys(self, record: Record, side: int) -> set[str]:
        catalogue, tag, code = self._links[side]
        values = record.values(tag, code.lower())
        items = (item for value in values for item in (value.split(";") if catalogue.has_lists else [value]))
        return set(filter(None, map(number_in, items)))
