"""Merges, and the ways back from them, from a deletion and from an edit."""

from hypothesis import note

from tests.sequences import observing
from tests.sequences.editing import Editing
from tests.sequences.model import (
    DOCUMENT,
    HIDING,
    IN_BIN,
    KINDS,
    LYRIC,
    MARKS,
    PERSON,
    ROLE,
    STORED,
    WORK,
    YEAR,
    translated,
)
from tests.sequences.promises import action


class GoingBack(Editing):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        # By the absorbed record: the model before and after, and the codes that there were.
        self.merges = {}

    def _pairs(self, kind):
        keys = self.model.having(kind)
        pairs = [(one, other) for one in keys for other in keys if one != other]
        return [pair for pair in pairs if len({self.model[key].get("anio") for key in pair}) == 1]

    @action(lambda self: self._pairs(PERSON), 2)
    def merge_people(self, pair):
        self._merge(*pair, twins=[])

    @action(lambda self: self._pairs(YEAR), 2)
    def merge_years(self, years):
        """With them, the works that both have, and their presentaciones."""
        model = self.model
        works = [work for year in years for work in model.having(WORK, agrupacion_anio=year)]
        openings = [each for work in works for each in model.having(LYRIC, obra=work, genero_letra="presentacion")]
        self._merge(*years, twins=[pair for pair in (openings, works) if len(pair) == 2])

    def _merge(self, kept, absorbed, twins):
        model, before = self.model, self.keep_copy()
        with self.step(may_be_refused=any(map(self._disagree, twins))):
            self.archivist.merge(kept, absorbed)
            stored = observing.stored()
            for one, other in [*twins, (kept, absorbed)]:
                _join(model[one], model[other])
                model.absorb(one, other)
                if (document := model[other].get("documento")) and document not in stored:
                    assert not model[document]["url"], f"{document} is lost"
                    model.absorb(model[one]["documento"], document)
            model.mark_people()
            self.merges[absorbed] = (before, self.keep_copy(), set(self.codes))

    def _disagree(self, pair):
        model = self.model
        shown = {(model.is_published(key), model[model[key]["documento"]]["publicado"]) for key in pair}
        typed = ({model[key].get(name) for key in pair} - {"", None} for name in ("transcripcion", "titulo", "fechas"))
        return any(len(values) > 1 for values in (shown, *typed))

    @action(lambda self: [key for key in self.merges if self.model.is_stored(self.model.present(key))], 4)
    def unmerge(self, absorbed):
        before, after, codes = self.merges[absorbed]
        kept, expected = after[absorbed]["state"], self.model.copy()
        expected.take_back(before, after)
        if not expected.recover_needed():
            return
        with self.step(may_be_refused=absorbed != list(self.merges)[-1]):
            self.model = expected
            self.archivist.unmerge(absorbed)
            del self.merges[absorbed]
            self.lapsed |= self.codes.keys() - codes
            for version in self.versions.values():
                if absorbed in version and version[absorbed]["state"] == kept:
                    version.take_back(before, after)
            # What was hidden while they were one may stay so in both.
            self.may_hide_more([key for key in after if before[key] != after[key]], observing.stored())

    def may_hide_more(self, keys, stored):
        for key in {*keys, *(self.model[key].get("documento") for key in keys)} & stored.keys():
            self.model[key].update({name: HIDING[name] for name in HIDING if _hides(stored[key], name)})

    @action(lambda self: self.model.having(*KINDS, state=IN_BIN), 3)
    def recover(self, key):
        expected = self.model.copy()
        expected[key]["state"] = STORED
        if expected.recover_needed():
            with self.step():
                self.model = expected
                self.archivist.recover(key)

    def _version(self, operation):
        return next(version for last, version in self.versions.items() if last >= operation)

    def _edited(self):
        def differs(key):
            return any(each.is_stored(key) and each[key] != self.model[key] for each in self.versions.values())

        return filter(differs, self.model.having(*KINDS))

    @action(_edited, 4)
    def restore(self, key):
        offered = [each for each in self.archivist.versions_of(key) if self._version(each).is_stored(key)]
        operation = self.pick(offered[:-1] or offered)
        version, now, expected = self._version(operation), self.model[key], self.model.copy()
        # A restriction stays. A category or a fonds is more than that, so the admin asks.
        staying = {"state", *MARKS, *(name for name in ("publicado", "transcripcion_acceso") if _hides(now, name))}
        old = {name: version[key][name] for name in now.keys() - staying}
        for role in expected.having(ROLE, year=key, noted_in=key.pk):
            expected[role]["state"] = STORED if version.is_stored(role) else IN_BIN
        for role in filter(version.is_stored, expected.having(ROLE, state=IN_BIN, year=key, noted_in=key.pk)):
            if expected[role]["person"] not in expected.members(key):
                expected[role]["state"] = STORED
        if key.kind == DOCUMENT and not (old["url"] or now["url"]) and expected.is_principal(key):
            # A placeholder's title and dates are its record's.
            expected[now["of"]].update({name: version[old["of"]][name] for name in ("titulo", "fechas")})
        expected[key].update({name: translated(value, expected.present) for name, value in old.items()})
        expected.credit_once()
        if expected.recover_needed():
            note(f"Restore {key} to {version[key]}")
            with self.step():
                self.model = expected
                self.archivist.restore(key, operation)


def _join(kept, absorbed):
    if absorbed.get("transcripcion") and not (kept["transcripcion"] and _hides(kept, "transcripcion_acceso")):
        kept["transcripcion_acceso"] = absorbed["transcripcion_acceso"]
    for name in kept.keys() & {"profesion", "telefono", "transcripcion", "titulo", "fechas", *MARKS}:
        kept[name] = kept[name] or absorbed[name]
    if "autor" in kept:
        kept["coautores"] |= {absorbed["autor"], *absorbed["coautores"]}


def _hides(fields, name):
    return name in fields and fields[name] == HIDING[name]
