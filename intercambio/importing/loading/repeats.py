"""Notices two rows that describe one record."""

from array import array
from collections import defaultdict

from django.utils.translation import gettext as _

from carnaval.core.models import Record
from intercambio.importing.kinds import Kind
from intercambio.importing.kinds.base import comparable
from intercambio.importing.kinds.row import CellValue, Row, RowKey
from intercambio.sheets.errors import InputError


class Repeats:
    """Keeps hashes and not values, so that it takes a hundred bytes or so for each row."""

    def __init__(self, kind: Kind[Record]) -> None:
        self._kind = kind
        self._order = {column.name: position for position, column in enumerate(kind.columns)}
        self._files: list[str] = []
        # By key: the file, the row, and a hash of each value that is not in the key.
        self._seen: dict[int, bytes] = {}
        # By the key of a record that rows share, and then by column: a hash of the value, and where it was first.
        self._shared: dict[int, dict[int, tuple[int, int]]] = {}
        # By the id of the record: the file and the row.
        self._described: dict[int, int] = {}
        # For each file, by the number of a row, the id of its record.
        self._records: dict[int, array[int]] = defaultdict(lambda: array("q"))
        # By its place, the row that is repeated by one with cells to keep.
        self._firsts: dict[int, int] = {}

    def start(self, file: str) -> None:
        self._files.append(file)
        if self._kind.is_archival:
            self._seen.clear()

    def check(self, row: Row) -> None:
        key = self._kind.key(row.values)
        # An exported row that was copied is meant to be another, so it must be told apart by its key.
        apart = None if row.is_copied else row.distinction
        hashes = {self._order[name]: _hash(value) for name, value in row.values.items() if name not in key}
        if (row.is_shared or self._shared) and not self._agrees(row, key, hashes):
            return
        own = array("q", [self._place(row), *(digest << 8 | column for column, digest in hashes.items())])
        first = array("q", self._seen.setdefault(hash((*key, comparable(list(key.values())), apart)), own.tobytes()))
        if first[0] == own[0]:
            return
        if differing := set(first[1:]) ^ set(own[1:]):
            column = min(self._kind.columns[part & 0xFF].name for part in differing)
            error = self._contradiction(first[0], column)
            if row.is_copied:
                error.detail += " " + _("Si es un registro nuevo, cambie o vacíe: %s.") % ", ".join(key)
            row.errors.append(error)
        else:
            row.repeats = first[0] >> 16 if first[0] & 0xFFFF == len(self._files) else 0
            if row.kept:
                self._firsts[self._place(row)] = first[0]
            detail = _("Es igual que %s: se carga una vez.")
            if row.fingerprint.unloaded and apart is None:
                detail = _("En las columnas que se cargan es igual que %s: se carga una vez.")
            row.warnings.append(InputError("fila-repetida", detail % self._name(first[0])))

    def _agrees(self, row: Row, key: RowKey, hashes: dict[int, int]) -> bool:
        """Rows that share a record may each leave out what another says, but not say otherwise."""
        kind = self._kind
        own = {name: value for name, value in key.items() if name not in kind.positional}
        record = hash((*own, comparable(list(own.values())), None))
        if not (row.is_shared or record in self._shared):
            return True
        if record not in self._shared:
            place, *parts = array("q", self._seen.get(record, bytes(8)))
            self._shared[record] = {part & 0xFF: (part >> 8, place) for part in parts}
        row.is_shared, said = True, self._shared[record]
        given = {at: digest for at, digest in hashes.items() if kind.columns[at].name not in kind.positional}
        for at in (at for at in given if at in said and said[at][0] != given[at]):
            name = kind.columns[at].name
            detail = _("Describe lo mismo que %s, pero dice otra cosa en esta columna.") % self._name(said[at][1])
            row.errors.append(
                InputError("fila-contradictoria", f"{detail} {kind.advice_on(name)}".strip(), column=name)
            )
            return False
        said.update((at, (digest, self._place(row))) for at, digest in given.items() if at not in said)
        return True

    def refuse_if_described(self, row: Row, batch: dict[int, int]) -> None:
        """Two different keys may still lead to one record: its code in one row, and its title in another."""
        if row.record is None:
            return
        pk = row.record.pk
        first = self._described.get(pk) or batch.setdefault(pk, self._place(row))
        if first != self._place(row) and row.wrote and not row.is_shared:
            raise self._contradiction(first, None)

    def refuse_if_edited(self, row: Row, batch: dict[tuple[int, str], int]) -> None:
        """Several exported rows may show one value, such as a group's town on each of its years."""
        for edit in row.turn.edits:
            first = batch.setdefault((hash((type(edit.record), edit.record.pk)), edit.field), self._place(row))
            if first != self._place(row):
                raise self._contradiction(first, edit.field)

    def remember(self, batch: dict[int, int]) -> None:
        self._described.update(batch)

    @property
    def file(self) -> int:
        """The number of the one that is being loaded. Rows that wait outlast it."""
        return len(self._files)

    def note_record(self, file: int, row: Row, pk: int) -> None:
        records = self._records[file]
        records.frombytes(bytes(records.itemsize * max(row.number + 1 - len(records), 0)))
        records[row.number] = pk

    def record_repeated_by(self, file: int, row: Row) -> int | None:
        number, other = divmod(self._firsts.get(row.number << 16 | file, 0), 1 << 16)
        return self._records[other][number] if number < len(self._records[other]) else None

    def _place(self, row: Row) -> int:
        return row.number << 16 | len(self._files)

    def _name(self, place: int) -> str:
        return _("la fila %(row)d de %(file)s") % {"row": place >> 16, "file": self._files[(place & 0xFFFF) - 1]}

    def _contradiction(self, place: int, column: str | None) -> InputError:
        detail = _("Describe lo mismo que %s, pero con otros datos. Deje una sola.") % self._name(place)
        return InputError("fila-contradictoria", detail, column=column)


def _hash(value: CellValue) -> int:
    return hash(str(value)) >> 9
