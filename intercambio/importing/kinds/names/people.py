"""Which known person a credit stands for, by its name, its nickname and its life dates."""

from collections.abc import Container, Iterator
from dataclasses import replace
from itertools import combinations

from carnaval.core.text import fold, lines
from entidades.choices import RESERVED_AUTHORS
from entidades.credits import Credit, Doubt, Sort, read_credits
from entidades.credits.forms import is_only_given, nickname_forms, nickname_key, without_article
from entidades.models import Persona
from intercambio.importing.draft import Draft
from intercambio.importing.draft.records import FieldValues
from intercambio.importing.draft.roll import Roll
from intercambio.importing.kinds.names.known import fitted, known_as, natural, new_person, parts_of
from intercambio.standards.marc.headings import Heading

# More people than this with one name or nickname are not told apart by their rows.
_MAX_ALIKE = 20


def note(roll: Roll, credit: Credit) -> None:
    """So that the rows before it know of its nickname and dates."""
    name = fold(natural(credit.name))
    keys = [] if is_only_given(name) else [name]
    if credit.nickname:
        keys += [_as_nickname(credit.nickname), f"{name} {fold(without_article(credit.nickname))}"]
    for key in keys:
        alike, own = roll.qualified[key], Credit("", credit.name, credit.nickname, credit.dates)
        if own not in alike and len(alike) < _MAX_ALIKE:
            alike.append(own)


def _as_nickname(text: str) -> str:
    return f"«{nickname_key(text)}»"


def completed(roll: Roll, credit: Credit) -> Credit | None:
    """With what the rest of its sheet says of that person. None if the sheet has two whom it may be."""
    if not roll.qualified:
        return credit
    alike = roll.qualified.get(fold(natural(credit.name)))
    if not (alike or credit.nickname or is_only_given(credit.name)):
        alike = roll.qualified.get(_as_nickname(credit.name))
        if alike and len({fold(natural(each.name)) for each in alike}) > 1:
            return None
    fitting = [each for each in alike or () if not _differ(credit, each)]
    if any(_differ(*pair) for pair in combinations(fitting, 2)):
        return None
    for each in fitting:
        name = credit.name if fold(natural(credit.name)) == fold(natural(each.name)) else each.name
        credit = replace(credit, name=name, nickname=credit.nickname or each.nickname, dates=credit.dates or each.dates)
    return credit


def _differ(one: Credit, other: Credit) -> bool:
    nicknames = {nickname_key(each.nickname) for each in (one, other)}
    return bool(one.nickname and other.nickname and len(nicknames) > 1) or dates_differ(one.dates, other.dates)


def dates_differ(one: str, other: str) -> bool:
    return bool(one and other) and Heading("", dates=one).excludes(Heading("", dates=other))


def lived_at_another_time(person: Persona, dates: str) -> bool:
    born = f"{person.fec_nac.year}-" if person.fec_nac and "-" in dates[1:] else ""
    return dates_differ(person.fechas_existencia or born, dates)


def as_one_person(draft: Draft, text: str) -> Credit:
    """With its nickname and dates apart, unless someone has all that for a name."""
    credit, *others = read_credits(text)
    is_read = not others and credit.sort is Sort.PERSON and credit.doubt in (None, Doubt.CUT) and credit.name != text
    return credit if is_read and not known_as(draft, text, (Persona,)) else Credit(text, text)


def may_be(draft: Draft, credit: Credit) -> list[Persona]:
    return People(draft, credit, ()).by_name()


def details(credit: Credit, column: str) -> dict[str, str]:
    given = {"alias": credit.nickname, "fechas_existencia": credit.dates}
    return {name: fitted(Persona, name, text, column) for name, text in given.items() if text}


def as_written(credit: Credit, column: str) -> FieldValues:
    """For a new person."""
    doubt = {"identidad_incompleta": True} if credit.doubt else {}
    return {**new_person(credit.name, column), **details(credit, column), **doubt}


class People:
    """The known people whom one credit may mean."""

    def __init__(self, draft: Draft, credit: Credit, present: Container[int]) -> None:
        self._draft, self._credit, self._present = draft, credit, present
        self.namesakes = known_as(draft, credit.name, (Persona,))

    def by_name(self) -> list[Persona]:
        """Those whom nothing contradicts. The best, if some have more in common with it than the name."""
        credit = self._credit
        whole = f"{natural(credit.name)} {credit.nickname}"
        spaced = self._draft.having(Persona, "nombre", whole) if credit.nickname else []
        named = dict.fromkeys([*self.namesakes, *spaced])
        fitting = [each for each in named if each.pk not in RESERVED_AUTHORS and self._fits(each)]
        best = [each for each in fitting if self._shares(each) or each in spaced]
        if is_only_given(credit.name) and credit.nickname:
            fitting = best
        credited = [each for each in fitting if each.pk in self._present]
        if not credited and self._draft.edits.turn.is_repeat:
            # Their alias or dates have been corrected since the cell was loaded.
            credited = [each for each in named if each.pk in self._present]
        return credited or best or fitting

    def by_nickname(self) -> list[Persona]:
        """Those of whom nothing else is known. Many share a nickname, so it tells no one who has another name."""
        found = called(self._draft, self._credit.nickname) if self._credit.nickname else []
        return [each for each in found if self._is_nameless(each) and self._fits(each)]

    def sharing_nickname(self) -> list[Persona]:
        """Those who have its nickname, and of whose name its own is the end, or the other way round."""
        own = fold(natural(self._credit.name))
        found = called(self._draft, self._credit.nickname) if self._credit.nickname else []
        named = ((each, fold(each.nombre_completo)) for each in found[:_MAX_ALIKE])
        return [each for each, name in named if name.endswith(f" {own}") or own.endswith(f" {name}")]

    def _is_nameless(self, person: Persona) -> bool:
        credit, gains = self._credit, self._draft.roll.gains.get(person.pk, ())
        own = fold(parts_of(credit.name)["nombre"])
        is_named_by_another = any(fold(values.get("nombre", own)) != own for _mention, values in gains)
        is_nickname = nickname_key(person.nombre) in ("", nickname_key(credit.nickname))
        return is_nickname and not (person.apellido1 or is_named_by_another)

    def _said(self, person: Persona, field: str) -> str:
        """Or what an earlier row is going to add."""
        gained = (values[field] for _mention, values in self._draft.roll.gains.get(person.pk, ()) if field in values)
        return next(gained, str(getattr(person, field)))

    def _fits(self, person: Persona) -> bool:
        credit, alias = self._credit, self._said(person, "alias")
        if lived_at_another_time(person, credit.dates) or dates_differ(
            self._said(person, "fechas_existencia"), credit.dates
        ):
            return False
        # Someone who is found by their alias may be written with yet another.
        return not (credit.nickname and alias) or self._goes_by(person) or fold(alias) == fold(credit.name)

    def _goes_by(self, person: Persona) -> bool:
        own = (*self._said(person, "alias").split(", "), *lines(person.variantes))
        return nickname_key(self._credit.nickname) in map(nickname_key, filter(None, own))

    def _shares(self, person: Persona) -> bool:
        credit = self._credit
        return bool(
            (credit.nickname and self._goes_by(person)) or (credit.dates and self._said(person, "fechas_existencia"))
        )


def called(draft: Draft, nickname: str) -> list[Persona]:
    """With or without its article."""
    found = (draft.having(Persona, key, form) for form in nickname_forms(nickname) for key in ("alias", "nombre"))
    return list(dict.fromkeys(each for people in found for each in people if each.pk not in RESERVED_AUTHORS))


def unmarked_nickname(draft: Draft, name: str) -> Iterator[Persona]:
    """Those whose alias a plain name is, but for an article; or ends with: «David Erizo»."""
    before, _space, last = without_article(name).rpartition(" ")
    if not before:
        yield from () if is_only_given(name) else called(draft, name)
    elif last.isalpha():
        yield from (each for each in draft.having(Persona, "alias", last) if fold(each.nombre_completo) == fold(before))
