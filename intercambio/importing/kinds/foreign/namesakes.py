"""Which person a heading of an old catalogue stands for. Where that is doubtful, the row says so."""

import re
from collections import defaultdict
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

from django.db.models import F
from django.utils.translation import gettext as _

from archivo.models import RegistroOrigen
from carnaval.core.expressions import AnyOf
from carnaval.core.text import fold, lines
from entidades.models import Persona
from intercambio.importing.draft import Draft
from intercambio.importing.kinds import names
from intercambio.importing.kinds.foreign import access_points
from intercambio.importing.kinds.row import Row
from intercambio.sheets.errors import InputError
from intercambio.standards.crosswalk import PERSON
from intercambio.standards.marc.headings import Heading, name_fields, tokens
from intercambio.standards.marc.records import Record

AUTHORS, SUBJECTS = "entidades_productoras", "entidades_tratadas"
_MAX_DATES = 255


class Mention(NamedTuple):
    # As the mapping gives it.
    name: str
    heading: Heading


class Roll:
    """The qualified headings of a whole file, so that a row knows of the namesakes that come after it."""

    def __init__(self) -> None:
        self._headings: dict[tuple[str, ...], set[Heading]] = defaultdict(set)
        # By a person's id and name. The draft would read an author's every record again for each batch.
        self.sources: dict[tuple[int, tuple[str, ...]], list[Heading]] = {}

    def add(self, heading: Heading) -> None:
        if heading != Heading(heading.entry):
            self._headings[tokens(heading.entry)].add(heading)

    def like(self, heading: Heading) -> set[Heading]:
        return self._headings.get(tokens(heading.entry), set())


class Namesakes:
    """The people who have one heading's name."""

    def __init__(self, row: Row, draft: Draft, roll: Roll, mention: Mention, column: str) -> None:
        self._row, self._draft, self._column = row, draft, column
        self.name, self.heading = mention
        heading = self.heading
        self._of_file, self._known_sources = roll.like(heading), roll.sources
        self._named = {each: _stored(each, heading) for each in self._called(heading.name, heading.full_name)}
        # An earlier import may have left out the numeral, or taken the dates for part of the name.
        unnumbered = self._called(heading.entry, self.name)
        forms = {names.natural(text) for text in (heading.full_name, heading.name, heading.entry, self.name)}
        renamed = (each for form in sorted(forms) for each in draft.formerly(Persona, names.PERSON_NAME, form))
        self.people = list(dict.fromkeys([*self._named, *unnumbered, *renamed]))

    def credited(self, present: list[int]) -> Persona | None:
        """For a heading that its document had already. Whoever is linked stays, and as they are."""
        linked = [each for each in self.people if each.pk in present]
        if not linked:
            return None
        person = max(linked, key=lambda each: (self._is_exact(each), self._fits(each)))
        if person in self._named:
            lacks_something = any(self.heading.qualifiers) and not self._is_exact(person)
            is_mixed = lacks_something and self._is_vague(self._named[person])
        else:
            is_mixed = any(_differ(self.heading, each) for each in self._of_file)
        if is_mixed:
            self._warn_of_mixture(person)
        return person

    def find(self, present: list[int], *, is_public: bool, may_create: bool) -> Persona | None:
        """Only a public record adds to what is said of a person."""
        if not access_points.may_be_linked(self.heading.full_name):
            return None
        exact = [each for each in self.people if self._is_exact(each)]
        if len(same := [each for each in exact if each.pk in present] or exact) == 1:
            if not any(self.heading.qualifiers) and (len(self._fitting()) > 1 or self._is_vague(self.heading)):
                self._warn(_("Hay varias personas que pueden ser «%s»: se enlaza la que no tiene más datos."))
            elif not any(self.heading.qualifiers) and self._is_mixed(same[0]):
                self._warn_of_mixture(same[0])
            return same[0]
        if same:
            self._warn(_("Hay varias personas que pueden ser «%s»: no se enlaza ninguna, y queda en las notas."))
            return None
        if person := self._loaded_before(is_public=is_public):
            return person
        # Someone whom this import set apart for lack of details is no reason to doubt a heading that has them.
        new = self._draft.new_entities
        fitting = [each for each in self._fitting() if not (each.pk in new and self._is_vague(self._named[each]))]
        likely = [each for each in fitting if self._named[each].shares_a_qualifier(self.heading)] or fitting
        if len(likely) == 1 and not self._is_doubtful(likely[0]):
            return self._take(likely[0], is_public=is_public)
        person = self._create() if may_create else None
        is_replaced = any(each.pk in present for each in self._named)
        if likely or (not any(self.heading.qualifiers) and self._is_vague(self.heading)) or is_replaced:
            self._warn(
                _("«%s» podría ser otra de las personas que se llaman así: se crea aparte. Si lo es, fusiónelas.")
                if person
                else _("Hay varias personas que pueden ser «%s»: no se enlaza ninguna, y queda en las notas.")
            )
        return person

    def _called(self, *texts: str) -> list[Persona]:
        forms = dict.fromkeys(form for text in texts for form in (text, names.natural(text)))
        found = (each for form in forms for each in access_points.known(self._draft, PERSON, form))
        return [each for each in dict.fromkeys(found) if isinstance(each, Persona)]

    def _is_exact(self, person: Persona) -> bool:
        return self._fits(person) and self._named[person].qualifiers == self.heading.qualifiers

    def _fits(self, person: Persona) -> bool:
        if person not in self._named or self._named[person].excludes(self.heading):
            return False
        born = f"{person.fec_nac.year}-" if person.fec_nac and not person.fechas_existencia else ""
        return not Heading("", dates=born).excludes(Heading("", dates=self.heading.dates))

    def _fitting(self) -> list[Persona]:
        fitting = filter(self._fits, self._named)
        return [each for each in fitting if not any(_differ(self.heading, old) for old in self._sources(each))]

    def _is_vague(self, heading: Heading) -> bool:
        """Whether it fits two who are known to be different, in the file or in the archive."""
        of_file = (each for each in self._of_file if tokens(each.name) == tokens(heading.name))
        fitting = [each for each in {*of_file, *self._named.values()} if not each.excludes(heading)]
        return any(one.excludes(other) for one, other in combinations(fitting, 2))

    def _is_doubtful(self, person: Persona) -> bool:
        return self._is_vague(self.heading) or self._is_vague(self._named[person])

    def _sources(self, person: Persona) -> list[Heading]:
        """How their documents' records name them. That outlasts a correction, and older imports stored no more."""
        if person.pk in self._draft.new_entities:
            return []
        entry, misses = tokens(self.heading.entry), self._draft.misses
        if (person.pk, entry) in self._known_sources:
            return self._known_sources[person.pk, entry]
        records = self._draft.lookup("headings", person.pk, _read_headings)
        alike = ([each for each in record if tokens(each.entry) == entry] for record in records)
        # A record that names two namesakes does not say which is which.
        sources = list(dict.fromkeys(found[0] for found in alike if len(found) == 1))
        if self._draft.misses == misses:
            self._known_sources[person.pk, entry] = sources
        return sources

    def _is_mixed(self, person: Persona) -> bool:
        return any(_differ(one, other) for one, other in combinations(self._sources(person), 2))

    def _loaded_before(self, *, is_public: bool) -> Persona | None:
        heading = self.heading
        if heading == Heading(heading.entry):
            return None
        found = [each for each in self.people if any(is_same(heading, old) for old in self._sources(each))]
        if len(found) != 1:
            return None
        if self._is_mixed(found[0]):
            self._warn_of_mixture(found[0])
        elif is_public and self._fits(found[0]):
            self._complete(found[0])
        return found[0]

    def _take(self, person: Persona, *, is_public: bool) -> Persona:
        if any(self.heading.qualifiers) and not self._named[person].shares_a_qualifier(self.heading):
            self._warn(_("«%s» se toma por la única persona que se llama así. Compruebe que es ella."))
        if is_public:
            self._complete(person)
        return person

    def _complete(self, person: Persona) -> None:
        heading, stored = self.heading, self._named[person]
        values = {name: text for name, text in _details(heading).items() if not getattr(person, name)}
        if heading.closes(stored):
            values["fechas_existencia"] = heading.dates[:_MAX_DATES]
        if heading.fuller and not stored.fuller:
            values["variantes"] = "\n".join([*lines(person.variantes), names.natural(heading.full_name)])
        self._draft.update(person, values)

    def _create(self) -> Persona | None:
        heading = self.heading
        # So that the name alone still finds them.
        variant = {"variantes": names.natural(heading.name)} if heading.fuller else {}
        with suppress(InputError):
            name = {**names.new_person(heading.name, ""), **variant}
            if heading.fuller:
                name["nombre"] = f"{name['nombre']} ({heading.fuller})"
            return self._draft.create(Persona, {**name, **_details(heading)})
        return None

    def _warn_of_mixture(self, person: Persona) -> None:
        detail = _("«%(heading)s» se enlaza con «%(person)s», que puede reunir a varios homónimos. Revíselo.")
        detail %= {"heading": self.heading, "person": person}
        self._row.warnings.append(InputError("coincidencia-dudosa", detail, column=self._column))

    def _warn(self, detail: str) -> None:
        self._row.warnings.append(InputError("coincidencia-dudosa", detail % self.heading, column=self._column))


def is_same(one: Heading, other: Heading) -> bool:
    return (tokens(one.name), one.qualifiers) == (tokens(other.name), other.qualifiers)


def _differ(one: Heading, other: Heading) -> bool:
    return tokens(one.name) != tokens(other.name) or one.excludes(other)


def _details(heading: Heading) -> dict[str, str]:
    values = {"fechas_existencia": heading.dates[:_MAX_DATES], "funciones": heading.title}
    return {name: text for name, text in values.items() if text}


def _stored(person: Persona, like: Heading) -> Heading:
    """The heading that their record would have."""
    own = re.findall(r"\(([^()]+)\)", "\n".join([person.nombre, person.variantes]))
    fuller = next((each for each in own if fold(f"({each})") not in fold(like.name)), "")
    return Heading(like.name, fuller, person.funciones, person.fechas_existencia)


def _read_headings(ids: list[int]) -> dict[int, list[frozenset[Heading]]]:
    found: dict[int, set[frozenset[Heading]]] = defaultdict(set)
    for link in (AUTHORS, SUBJECTS):
        records = RegistroOrigen.objects.annotate(person=F(f"documento__{link}")).filter(AnyOf("person", ids))
        for person, text in records.values_list("person", "contenido").iterator():
            found[person].add(frozenset(each.heading for each in name_fields(Record.from_text(text))))
    return {person: list(records) for person, records in found.items()}
