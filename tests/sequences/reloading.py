"""Sheets that are imported again, and exported sheets that are loaded back."""

from hypothesis import strategies as st
from hypothesis.stateful import initialize

from tests.intercambio.importing.again.working import codes
from tests.sequences import observing
from tests.sequences.importing import Importing, Row
from tests.sequences.model import CHILDREN, DOCUMENT, GONE, LYRIC, PERSON, RESTRICTED, SURNAMES, WORK, YEAR
from tests.sequences.promises import action
from tests.support import snapshot

# The cells that replace a correction, by the kind of their rows.
_PLAIN = {PERSON: ("profesion", "telefono"), LYRIC: ("transcripcion",), DOCUMENT: ("fechas",)}
# Those that are edited in an exported sheet.
_EDITED = {
    LYRIC: ("titulo", "fechas", "transcripcion", "transcripcion_acceso", "autor"),
    PERSON: ("nombre", "profesion", "telefono"),
    YEAR: ("nombre",),
    DOCUMENT: ("titulo", "fechas"),
}


def _rows_of(done):
    return [row for rows in done.sheets.values() for row in rows]


class Reloading(Importing):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.exports = []

    @initialize(data=st.data())
    def start(self, data):
        self.data = data
        self.takes_turns = self.pick(range(5)) == 0
        self.import_sheets((2, 3))
        self.export(LYRIC)

    def _loaded(self):
        """Someone who was deleted and erased is unknown, so a sheet that names them makes them anew."""
        forgotten = [key for key in self.model if self.model[self.model.present(key)]["state"] == GONE]
        names = {each[key]["nombre"] for each in self.copies for key in each if key.kind == PERSON and key in forgotten}
        loaded = (done for done in self.imports if done.sheets)
        return [done for done in loaded if not any(name in str(done.sheets) for name in names)]

    @action(_loaded, 2)
    def import_again_keeping_edits(self, done):
        with self.step():
            rows, report = snapshot(), self.load(done.sheets, "--keep-edits")
            assert (snapshot(), report["created"], report["updated"]) == (rows, 0, 0)
            self.finish(report)

    @action(_loaded, 2)
    def import_again(self, done):
        """A cell takes back a correction, with a warning. Names, titles, restrictions and erasures stay."""
        model = self.model
        with self.step():
            report, stored = self.load(done.sheets), observing.stored()
            for row in filter(self._is_still_described, _rows_of(done)):
                given = {name: row.cells[name] for name in _PLAIN[row.kind] if row.cells[name]}
                if row.key in map(model.present, self.forgotten):
                    given.pop("telefono", None)
                model[row.key].update(given)
                if row.kind == LYRIC and {stored[row.key]["autor"], *stored[row.key]["coautores"]} != model.credits(
                    row.key
                ):
                    model[row.key].update(autor=model.present(done.after[row.key]["autor"]), coautores=frozenset())
            for row in _rows_of(done):
                if model.is_stored(row.key) and row.cells.get("categoria") == CHILDREN:
                    model[row.key]["categoria"] = CHILDREN
            self.finish(report)
            assert not report["changes"] or "correccion-sustituida" in codes(report)

    def _is_still_described(self, row):
        return row.kind in _PLAIN and self.model.is_stored(row.key) and self.model[row.key].get("url") != ""

    @action(
        lambda self: [(done, row) for done in self._loaded() for row in _rows_of(done) if self._is_still_described(row)]
    )
    def import_a_corrected_sheet(self, choice):
        done, row = choice
        name = _PLAIN[row.kind][0]
        former = row.cells[name]
        row.cells[name] = f"{former} {self.word()}".strip()
        with self.step():
            report = self.load(done.sheets, "--keep-edits")
            self.model[row.key][name] = row.cells[name]
            self.finish(report)
            self.imports[-1].corrected = (row, name, former)

    @action(lambda self: [kind for kind in _EDITED if self.model.having(kind) and len(self.exports) < 2], 2)
    def export(self, kind):
        with self.step():
            rows = [Row(kind, cells, self._record_of(kind, cells)) for cells in self.archivist.export(kind)]
            self.exports.append((rows, self.keep_copy(), self.stored))

    def _record_of(self, kind, cells):
        model = self.model
        if kind in (YEAR, PERSON):
            return model.named(kind, cells["nombre"])
        if kind == DOCUMENT:
            return self.codes.get(cells["codigo_referencia"])
        [work] = model.having(WORK, agrupacion_anio=model.named(YEAR, cells["agrupacion"]))
        return {str(self.stored[key]["signatura"]): key for key in model.having(LYRIC, obra=work)}[cells["signatura"]]

    @action(lambda self: range(len(self.exports)), 2)
    def load_back(self, position):
        """With up to two cells edited. Each is applied, unless the catalogue has changed there: then it is reported."""
        model, (rows, exported, was_stored) = self.model, self.exports.pop(position)
        editable = [row for row in rows if row.key and (row.kind != DOCUMENT or exported.is_a_video(row.key))]
        chosen = [(row := self.pick(editable), self.pick(_EDITED[row.kind])) for _each in range(2) if editable]
        edits = {(row.key, name): self._edit_cell(row, name) for row, name in chosen}
        edits = {(key, name): new for (key, name), new in edits.items() if not new.items() <= exported[key].items()}
        with self.step():
            report, stored = self.load({self.archivist.new_file("devuelta"): rows}), observing.stored()
            told = [each for each in report["warnings"] if each["code"] in ("cambio-simultaneo", "cambio-no-aplicado")]
            for (key, name), values in edits.items():
                is_applied = key in stored and values.items() <= stored[key].items()
                is_reported = any(rows[each["row"] - 2].key == key for each in told)
                assert is_applied or is_reported
                if key in stored and _cell(self.stored, key, name) == _cell(was_stored, key, name):
                    model[key].update(values)
            self.finish(report)

    def _edit_cell(self, row, name):
        """It gives what the record will say."""
        if name == "autor" and (people := self.model.having(PERSON)):
            author = self.pick(people)
            row.cells[name] = self.model[author]["nombre"] + SURNAMES
            return {name: author, "coautores": frozenset()}
        if name != "autor":
            row.cells[name] = {"telefono": self.phone(), "transcripcion_acceso": RESTRICTED}.get(name, self.word())
            return {name: row.cells[name]}
        return {}


def _cell(stored, key, name):
    if name == "autor":
        return stored[stored[key][name]]["nombre"], {stored[each]["nombre"] for each in stored[key]["coautores"]}
    return stored[key][name]
