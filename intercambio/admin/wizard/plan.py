"""A sheet's mapping, as the wizard edits it: by the sheet's headings, and by answers."""

from collections.abc import Iterable
from dataclasses import replace

from intercambio.importing import understanding
from intercambio.importing.kinds import Kind
from intercambio.importing.mapping import Mapping, Recipe
from intercambio.importing.recognising import data_headings
from intercambio.importing.understanding.planning import proposed
from intercambio.importing.understanding.recipes import is_deduced
from intercambio.sheets.cells import key_of
from intercambio.sheets.sheet import Sheet

# What a heading may be for, besides a kind's columns. None of those starts with a dash.
KEEP, IGNORE = "-aparte", "-fuera"
# What a file's own name says of these is worth more than what was true of another file.
_OF_ITS_FILE = ("anio", "obra")


class Plan:
    """It accounts for every heading: each fills some columns, or is kept aside, or is left out."""

    def __init__(self, sheet: Sheet, kind: Kind, title: str, given: Mapping | None = None) -> None:
        self.sheet, self.kind, self.title = sheet, kind, title
        self.headings = list(dict.fromkeys(data_headings(sheet).values()))
        self._given = given or self._proposal({})
        self._by_key = {key_of(heading): heading for heading in self.headings}
        self.recipes = {name: self._own(recipe) for name, recipe in self._given.columns.items()}
        self._kept, self._ignored = (self._spelt(each) for each in (self._given.keep, self._given.ignore))
        self._adapts = self._given.adapt
        for heading in self.headings:
            if key_of(heading) not in self._given.headings and (name := self.named_by(heading)):
                self.recipes.setdefault(name, Recipe([heading]))

    @property
    def mapping(self) -> Mapping:
        used = {source for recipe in self.recipes.values() for source in recipe.sources}
        accounted = {*used, *self._kept, *self._ignored}
        keep = [*self._kept, *(heading for heading in self.headings if heading not in accounted)]
        columns = dict(self.recipes)
        return replace(self._given, columns=columns, keep=keep, ignore=list(self._ignored), adapt=self._adapts)

    def named_by(self, heading: str) -> str | None:
        """The column that an import takes a heading for, if its mapping does not mention it."""
        column = self.kind.column_headed(heading) or self.kind.stand_in_for(heading, self.headings)
        if column and column.needs:
            present = {*self.recipes, *(each.name for each in map(self.kind.column_headed, self.headings) if each)}
            return None if present.isdisjoint(column.needs) else column.name
        return column.name if column else None

    def uses(self) -> dict[str, list[str]]:
        """By heading, what it is for, with the main thing first."""
        mapping = self.mapping
        main, found = understanding.choices_of(mapping), {}
        for heading in self.headings:
            fed = sorted(_fed_by(heading, self.recipes), key=lambda name: name != main.get(heading))
            found[heading] = fed + [KEEP] * (self.kind.keeps_columns and heading in mapping.keep) or [IGNORE]
        return found

    def answers(self) -> dict[str, str]:
        """By column, the value of every row, or of those that lack one."""
        return {name: value for name, each in self.recipes.items() if (value := each.constant or each.default)}

    def unanswered(self) -> Mapping:
        columns = {name: replace(recipe, default="") for name, recipe in self.recipes.items() if recipe.sources}
        return replace(self.mapping, columns=columns)

    def put(self, name: str, recipe: Recipe) -> None:
        """An empty one leaves the column out."""
        before = self.recipes.get(name, Recipe()).sources
        if recipe.sources or recipe.constant:
            self.recipes[name] = self._own(recipe)
            taken = set(self.recipes[name].sources) - set(before)
            self._kept, self._ignored = _without(self._kept, taken), _without(self._ignored, taken)
        else:
            self.recipes.pop(name, None)

    def use_for(self, heading: str, main: str) -> None:
        """In place of all that it was for."""
        chosen = {each: "" if uses[0] in (KEEP, IGNORE) else uses[0] for each, uses in self.uses().items()}
        fresh = self._mapping_for({**chosen, heading: "" if main in (KEEP, IGNORE) else main})
        for name in _fed_by(heading, self.recipes):
            # A conversion is for just those headings, so what is left of them is worked out again.
            if self.recipes[name].conversion:
                left = fresh.columns.get(name, Recipe())
                self._take(name, left if left.sources else Recipe())
            else:
                self.stop_using(heading, name)
        self._kept, self._ignored = _without(self._kept, [heading]), _without(self._ignored, [heading])
        if main in (KEEP, IGNORE):
            (self._kept if main == KEEP else self._ignored).append(heading)
            return
        for name in _fed_by(heading, fresh.columns):
            if name == main or not self.recipes.get(name, Recipe()).sources:
                self._take(name, fresh.columns[name])
        self.use_also(heading, main)
        self._adapts |= fresh.adapt
        self._kept += [heading] * (heading in fresh.keep)

    def use_also(self, heading: str, name: str) -> None:
        if name == KEEP:
            self._kept = [*_without(self._kept, [heading]), heading]
        elif not (present := self.recipes.get(name, Recipe())).sources:
            alone = self._mapping_for({heading: name}).columns.get(name, Recipe())
            self._take(name, alone if heading in alone.sources else Recipe([heading]))
        elif heading not in present.sources:
            self.put(name, replace(present, sources=[*present.sources, heading]))

    def stop_using(self, heading: str, name: str) -> None:
        if name == KEEP:
            self._kept = _without(self._kept, [heading])
        elif recipe := self.recipes.get(name):
            self.put(name, replace(recipe, sources=_without(recipe.sources, [heading])))

    def answer(self, name: str, value: str) -> None:
        """It may give a meaning to other columns, as a contest does to dates and points."""
        others = {each: text for each, text in self._constants().items() if each != name}
        before, after = (
            self._proposal({**others, name: text} if text else others) for text in (self.answers().get(name), value)
        )
        uses = self.uses()
        for each in dict.fromkeys([*before.columns, *after.columns]):
            old, new = before.columns.get(each), after.columns.get(each, Recipe())
            is_untouched = self.recipes.get(each) == old and all(
                set(uses.get(source, ())) - {KEEP} == set(_fed_by(source, before.columns)) for source in new.sources
            )
            if each != name and old != new and is_untouched:
                self.put(each, new)
        recipe = self.recipes.get(name, Recipe())
        self.put(name, replace(recipe, default=value) if recipe.sources else replace(recipe, constant=value))

    def learn_from(self, proposal: "Plan") -> None:
        """For another sheet's mapping: these cells may say what those did not, as «Chirigota infantil» does."""
        own, other, mapping = self.uses(), proposal.uses(), proposal.mapping
        for name, recipe in proposal.recipes.items():
            if recipe.sources and all(own[source][0] == other[source][0] for source in recipe.sources):
                present = self.recipes.get(name, Recipe())
                if present == Recipe(recipe.sources) or (not present.sources and is_deduced(mapping, name)):
                    self._take(name, recipe)
        for name, value in proposal.answers().items():
            if name in _OF_ITS_FILE and name in self.answers():
                self.answer(name, value)

    def translate(self, name: str, old: str, new: str | None) -> None:
        """None leaves it as it comes."""
        if recipe := self.recipes.get(name):
            pairs = {text: value for text, value in recipe.translate.items() if text != old}
            self.put(name, replace(recipe, translate=pairs if new is None else {**pairs, old: new}))

    def _take(self, name: str, recipe: Recipe) -> None:
        """What was answered still fills the gaps."""
        self.put(name, replace(recipe, default=self.answers().get(name) or recipe.default))

    def _constants(self) -> dict[str, str]:
        return {name: recipe.constant for name, recipe in self.recipes.items() if recipe.constant}

    def _proposal(self, constants: dict[str, str]) -> Mapping:
        return proposed(self.sheet, self.kind, self.title, constants)

    def _mapping_for(self, chosen: dict[str, str]) -> Mapping:
        constants = {name: value for name, value in self._constants().items() if name not in chosen.values()}
        return understanding.mapping_for(self.sheet, self.kind, chosen, self.title, constants)

    def _own(self, recipe: Recipe) -> Recipe:
        return replace(recipe, sources=self._spelt(recipe.sources))

    def _spelt(self, headings: Iterable[str]) -> list[str]:
        """As this sheet spells them."""
        return [each if each in self.headings else self._by_key.get(key_of(each), each) for each in headings]


def _fed_by(heading: str, recipes: dict[str, Recipe]) -> list[str]:
    return [name for name, recipe in recipes.items() if heading in recipe.sources]


def _without(headings: list[str], dropped: Iterable[str]) -> list[str]:
    gone = set(dropped)
    return [heading for heading in headings if heading not in gone]
