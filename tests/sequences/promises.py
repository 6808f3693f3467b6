"""Takes one step, and checks that the catalogue then says what the archivist expects, and shows no more."""

import re
from collections import Counter
from contextlib import contextmanager
from itertools import product

from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule

from archivo.models import Documento
from carnaval.core.integrity.verification import verify
from tests.database import start_again
from tests.sequences import observing
from tests.sequences.archivist import Archivist, RefusedError
from tests.sequences.model import AUTOMATIC, DOCUMENT, GONE, KINDS, MARKS, YEAR, Model

_SYLLABLES = ["ba", "che", "di", "fo", "gu", "la", "me", "ño", "pi", "ro", "su", "te", "va", "zu"]

ACTIONS = {}


def action(choices, weight=1):
    """The method is given one of what `choices` finds in the machine, and waits while that finds nothing."""

    def register(method):
        ACTIONS[method] = (choices, weight)
        return method

    return register


def any_of(*kinds):
    return lambda self: self.model.having(*kinds)


class Promises(RuleBasedStateMachine):
    def __init__(self, folder, outcomes):
        super().__init__()
        start_again()
        self.archivist, self.outcomes = Archivist(folder), outcomes
        self.model, self.stored = Model(), {}
        # The model after each step, by the last operation in the history; and every copy that is kept of it.
        self.versions, self.copies = {}, []
        # What a visitor could not see when it was last in the catalogue.
        self.hidden = set()
        # The document that each code was given to, and the codes that went with a merge that was undone.
        self.codes, self.lapsed = {}, set()
        # The work or piece that each signatura was given to.
        self.stems = {}
        # The numbers that were erased, and whose they were.
        self.erased, self.forgotten = set(), set()
        self.data, self.action = None, "start"
        # Some sequences go through the actions in turn, so that the shortest run has them all.
        self.takes_turns, self._tries = False, Counter()
        self._words = map("".join, product(_SYLLABLES, repeat=3))

    @rule(data=st.data())
    def act(self, data):
        """One rule for all, since Hypothesis would leave most of several out of a short run."""
        self.data = data
        possible = {method: found for method, (choices, _weight) in ACTIONS.items() if (found := list(choices(self)))}
        weighted = [method for method in possible for _each in range(ACTIONS[method][1])]
        method = min(possible, key=self._tries.__getitem__) if self.takes_turns else self.pick(weighted)
        self._tries[method] += 1
        self.action = method.__name__
        method(self, self.pick(possible[method]))

    def teardown(self):
        assert verify() == []

    def pick(self, choices):
        choices = list(choices)
        return choices[self.data.draw(st.integers(0, len(choices) - 1))]

    def word(self):
        """Never the same one twice."""
        return next(self._words)[::-1].capitalize()

    def keep_copy(self):
        self.copies.append(self.model.copy())
        return self.copies[-1]

    @contextmanager
    def step(self, *, may_be_refused=False, publishes=False):
        """The block tells the model and the catalogue. Only a step that `publishes` may do so without a word."""
        before, self.archivist.was_told = self.model.copy(), False
        try:
            yield
        except RefusedError as refusal:
            assert may_be_refused or self.model.breaks_a_rule(), f"Refused for no reason: {refusal}"
            self.model = before
            self.outcomes[self.action, "refused"] += 1
        else:
            self.outcomes[self.action, "done"] += 1
        self.model.mark_people()
        self.versions[observing.last_operation()] = self.keep_copy()
        self.stored = observing.stored()
        self._says_what_is_expected()
        self._codes_follow_and_are_never_reused()
        self._only_publishing_publishes(publishes or self.archivist.was_told)
        for text in self.erased:
            assert observing.tables_holding(text) == [], f"{text} was erased"

    def new_key(self, kind, stored):
        """Ids are the one thing that the model cannot know beforehand."""
        new = [key for key in stored if key.kind == kind and key not in self.model]
        if kind == DOCUMENT:
            new = [key for key in new if stored[stored[key]["of"]]["documento"] != key]
        assert new, f"One of {kind} was not created"
        return new[0]

    def _says_what_is_expected(self):
        expected = set(self.model.having(*KINDS))
        assert {key: self.stored[key] for key in self.stored.keys() - expected} == {}, "These should not be there"
        assert expected - self.stored.keys() == set(), "These are lost"
        for key, fields in self.stored.items():
            names = self.model[key].keys() - {"state", *MARKS}
            wrong = {name: (fields[name], due) for name in names if fields[name] != (due := self._due(key, name))}
            assert not wrong, f"{key} has, and should have: {wrong}"
            if key.kind == YEAR:
                assert fields["miembros"] == self.model.members(key), f"The members of {key}"

    def _due(self, key, name):
        model, value, stored = self.model, self.model[key][name], self.stored[key][name]
        if name not in ("titulo", "fechas"):
            return value
        if key.kind == DOCUMENT and value is AUTOMATIC:
            return self._due(model[key]["of"], name) if model.is_principal(key) else stored
        if isinstance(value, str) and "{}" in value:
            # A title that must hold the group's name. It changes no more than it has to.
            group, (start, end) = model.year_of(key)["nombre"], value.split("{}")
            is_fit = stored.startswith(start) and stored.endswith(end) and group in stored
            return (
                stored if is_fit and stored.count(" de Cai") <= max(group.count(" de Cai"), 1) else value.format(group)
            )
        return model.shown(key, name, self.stored[key].get("signatura"))

    def _codes_follow_and_are_never_reused(self):
        for key in self.model.having(DOCUMENT):
            code, owner = self.stored[key]["codigo_referencia"], self.stored[self.model[key]["of"]]
            parts = [self.stored[owner["obra"]], owner] if "obra" in owner else [owner]
            stem = "ES.CA.ACC/" + ".".join(str(each["signatura"]) for each in parts)
            assert re.fullmatch(re.escape(stem) + r"(-\d+)?", code), f"{key} is {code}, and not {stem}"
            assert self.stems.setdefault(stem, self.model[key]["of"]) == self.model[key]["of"], f"{stem} is reused"
            first = self.codes.get(code, key)
            assert first == key or code in self.lapsed or self.model[first]["state"] == GONE, (
                f"{code} was {first}, and is {key}"
            )
            self.codes[code] = key
        for code, key in (each for each in self.codes.items() if each[0] not in self.lapsed):
            if self.model.is_stored(key := self.model.present(key)) and self.stored[key]["codigo_referencia"] != code:
                assert [each.pk for each in Documento.objects.with_code(code)] == [key.pk], f"{code} was {key}"

    def _only_publishing_publishes(self, was_meant):
        seen, due = observing.seen_by_a_visitor(), self.model.visibility()
        assert {each for each in seen if due.get(each, False) is False} == set(), "These should be hidden"
        assert {each for each in due if due[each]} - seen == set(), "These should be public"
        assert was_meant or not seen & self.hidden, f"Published in passing: {seen & self.hidden}"
        # A membership that a merge has passed on was published as the kept records'.
        passed_on = {
            each for each in self.hidden if type(each) is tuple and tuple(map(self.model.present, each)) in seen
        }
        # And a text that was replaced is as public as its lyric when it is put back.
        replaced = {each for each in self.hidden if type(each) is str} - {
            fields.get("transcripcion") for fields in self.model.values()
        }
        self.hidden = (self.hidden | due.keys()) - seen - passed_on - replaced
