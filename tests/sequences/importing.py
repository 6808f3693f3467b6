"""Sheets that are imported for the first time, and imports that are undone."""

from dataclasses import dataclass, field
from functools import partial

from tests.sequences import observing
from tests.sequences.editing import YEARS
from tests.sequences.going_back import GoingBack
from tests.sequences.model import (
    ADULTS,
    AUTOMATIC,
    CHILDREN,
    DOCUMENT,
    LYRIC,
    MARKS,
    PERSON,
    ROLE,
    SURNAMES,
    WORK,
    YEAR,
    Key,
    Model,
    translated,
)
from tests.sequences.promises import action, any_of
from tests.support import snapshot

MEMBERS = "integrantes"
_TOLD = ("nombre", "titulo", "fechas", "transcripcion", "profesion", "telefono", "categoria", "transcripcion_acceso")


@dataclass
class Row:
    kind: str
    cells: dict
    # The record that it describes.
    key: Key | None = None


@dataclass
class Import:
    pk: int
    before: Model
    after: Model
    # The rows of each file, if it was their first time.
    sheets: dict = field(default_factory=dict)
    # The row, the column and the cell as it was, if it loaded a correction.
    corrected: tuple | None = None


class Importing(GoingBack):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.imports, self._members = [], set()

    @action(lambda self: [(0, 0), (1, 0), (0, 1), (1, 1)], 2)
    def import_sheets(self, counts):
        """So many new groups and people, and members and lyrics for those or for a group that is there."""
        model = self.model
        groups = [self._group() for _each in range(counts[0] or not model.having(YEAR))]
        people = [self._person() for _each in range(counts[1] or not model.having(PERSON))]
        names = [each["nombre"] + SURNAMES for each in (*people, *map(model.get, model.having(PERSON)))]
        rows = [*(Row(PERSON, cells) for cells in people), *(Row(YEAR, cells) for cells in groups)]
        for group in groups or [model[self.pick(model.having(YEAR))]]:
            of_group = {"agrupacion": group["nombre"], "anio": group["anio"]}
            # A row that was loaded once is not loaded again, whatever has become of its role.
            if member := self.pick([*(name for name in names if (group["nombre"], name) not in self._members), None]):
                self._members.add((group["nombre"], member))
                rows.append(Row(MEMBERS, {**of_group, "persona": member, "voz": "tenor"}))
            genres = self.pick([["cuple", "cuple"], ["cuple"], ["pasodoble", "cuple"]])
            for genre in [*genres, *["presentacion"] * bool(groups and self.pick([True, False]))]:
                text = self.pick(["", self.text()]) if genre == "presentacion" else self.text()
                own = {"genero_letra": genre, "titulo": self.pick(["", "", self.word()]), "transcripcion": text}
                rows.append(Row(LYRIC, {**of_group, **own, "autor": self.pick(names)}))
        self._load_first(self._as_sheets(rows))

    @action(any_of(LYRIC))
    def import_videos(self, first):
        rows = []
        for lyric in (first, self.pick(self.model.having(LYRIC))):
            year = self.model.year_of(lyric)
            anchor = {"agrupacion": year["nombre"], "anio": year["anio"], "letra": self.stored[lyric]["signatura"]}
            rows.append(Row(DOCUMENT, {**anchor, **self.as_typed(lyric, self.document_values(lyric))}))
        self._load_first(self._as_sheets(rows))

    def _person(self):
        private = self.pick([{"profesion": self.word(), "telefono": self.phone()}, {"profesion": "", "telefono": ""}])
        surnames = dict(zip(("apellido1", "apellido2"), SURNAMES.split(), strict=True))
        return {"nombre": self.word(), **surnames, **private}

    def _group(self):
        own = {"nombre": f"Los {self.word()}", "anio": YEARS[0], "categoria": self.pick([ADULTS, ADULTS, CHILDREN])}
        return {**own, "modalidad": "chirigota", "localidad": "Cádiz", "provincia": "Cádiz"}

    def _as_sheets(self, rows):
        kinds = dict.fromkeys(row.kind for row in rows)
        return {self.archivist.new_file(kind): [row for row in rows if row.kind == kind] for kind in kinds}

    def load(self, sheets, *options):
        """Now and then after a dry run, which stores nothing and tells the same."""
        cells = {name: [row.cells for row in rows] for name, rows in sheets.items()}
        rehearsed = None
        if len(self.imports) % 4 == 3:
            rows, rehearsed = snapshot(), self.archivist.load(cells, "--dry-run", *options)
            assert snapshot() == rows
        report = self.archivist.load(cells, *options)
        assert rehearsed in (None, {**report, "id": None})
        self.imports.append(Import(report["id"], self.keep_copy(), Model()))
        return report

    def finish(self, report):
        """Once the model is up to date. The report tells of each value that was replaced, if any was."""
        before, stored = self.imports[-1].before, observing.stored()
        after = self.imports[-1].after = self.keep_copy()
        replaced = {
            (self.stored[key][name], stored[key][name])
            for key in self.stored
            for name in _TOLD
            if before[key].get(name) not in (AUTOMATIC, "", after[key].get(name))
        }
        told = {(each["before"], each["after"]) for each in report["changes"]}
        assert replaced <= told
        assert before != after or not told

    def _load_first(self, sheets):
        with self.step():
            report, stored = self.load(sheets), observing.stored()
            for name, rows in sheets.items():
                for number, row in enumerate(rows, start=2):
                    told = {
                        each["code"] for each in report["warnings"] if (each["file"], each["row"]) == (name, number)
                    }
                    row.key = self._expect(row, stored, told)
            self.finish(report)
            self.imports[-1].sheets = sheets

    def _expect(self, row, stored, told):
        """What may be another record's twin is kept apart, and starts as hidden as that. The row is `told` so."""
        may_be_hidden = "creado-oculto" in told
        model, cells, new_key = self.model, row.cells, partial(self.new_key, stored=stored)

        def given(*names):
            return {name: cells[name] for name in names}

        def with_placeholder(kind):
            return (key := new_key(kind)), stored[key]["documento"]

        if row.kind == PERSON:
            return model.add(new_key(PERSON), **given("nombre", "profesion", "telefono"), **dict.fromkeys(MARKS, False))
        if row.kind == YEAR:
            return model.add(new_key(YEAR), **given("nombre", "anio", "categoria"))
        year = model.named(YEAR, cells["agrupacion"])
        if row.kind == MEMBERS:
            model.add_role(year, model.named(PERSON, cells["persona"]))
            return None
        if not model.having(WORK, agrupacion_anio=year):
            model.add_described(*with_placeholder(WORK), agrupacion_anio=year)
        [work] = model.having(WORK, agrupacion_anio=year)
        if row.kind == DOCUMENT:
            [lyric] = (key for key in model.having(LYRIC, obra=work) if stored[key]["signatura"] == cells["letra"])
            values = {**given("titulo", "fechas", "url"), **({"publicado": False} if may_be_hidden else {})}
            return model.add_document(
                lyric, partial(new_key, DOCUMENT), is_apart="coincidencia-dudosa" in told, **values
            )
        own = {**given("genero_letra", "transcripcion"), "titulo": cells["titulo"] or AUTOMATIC}
        key = model.add_lyric(*with_placeholder(LYRIC), obra=work, autor=model.named(PERSON, cells["autor"]), **own)
        if may_be_hidden:
            self.may_hide_more([key], stored)
        return key

    def _written_by(self, done):
        return [
            key for key in done.after if key not in done.before or _facts(done.before, key) != _facts(done.after, key)
        ]

    def _is_untouched(self, done):
        written, model = self._written_by(done), self.model
        created = [key for key in written if key not in done.before]
        users = {user for key in created for user in (*model.users_of(key), *model.having(ROLE, year=key))}
        # A group's new name was written in all its titles too.
        is_renaming = any(key.kind == YEAR and key not in created for key in written)
        if _merged(model) != _merged(done.after) or (is_renaming and _all_facts(model) != _all_facts(done.after)):
            return False
        return users <= set(written) and all(_facts(self.model, key) == _facts(done.after, key) for key in written)

    def _undoable(self):
        """Those that must be undone, and two that may be refused."""
        writing = [done for done in reversed(self.imports) if self._written_by(done)]
        return [*filter(self._is_untouched, writing), *[done for done in writing if not self._is_untouched(done)][:2]]

    @action(_undoable, 3)
    def undo_an_import(self, done):
        model, expected = self.model, self.model.copy()
        created = [key for key in done.after if key not in done.before and model.is_stored(key)]
        edited = [key for key in created if _facts(model, key) != _facts(done.after, key, model)]
        expected.take_back(done.before, done.after, keeping=MARKS)
        is_clear = expected.recover_needed() and self._is_untouched(done)
        with self.step(may_be_refused=not is_clear):
            self.model = expected
            self.archivist.undo(done.pk)
            assert edited == [], "Their edits are lost"
            self.imports = [each for each in self.imports if each is not done]
            if done.corrected:
                row, name, row.cells[name] = done.corrected
        # Loaded afresh, it would bring back what was erased or hidden meanwhile.
        if (
            is_clear
            and done.sheets
            and not self.erased
            and self.model is expected
            and _all_facts(expected) == _all_facts(done.before)
        ):
            self._load_first(done.sheets)


def _facts(model, key, since=None):
    """Without the marks, which follow by themselves. `since` is a later model, whose merges are applied."""
    fields = {name: value for name, value in model[key].items() if name not in MARKS}
    return {name: translated(value, since.present) for name, value in fields.items()} if since else fields


def _all_facts(model):
    return {key: _facts(model, key) for key in model if model.is_stored(key)}


def _merged(model):
    return {key: model.present(key) for key in model if model.present(key) != key}
