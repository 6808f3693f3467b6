"""A group's members from a bare list of names, as a libreto or a newspaper gives them."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

from django.db.models import Q
from django.utils.translation import gettext as _

from carnaval.core.actions import locked, save_record
from carnaval.core.expressions import AnyOf, Fold, has_line
from carnaval.core.rules import Refusal, Violation, change
from carnaval.core.text import fold, lines, without_controls, words
from carnaval.core.visibility.privacy import may, sees_private
from carnaval.core.visibility.requester import Requester
from entidades import names
from entidades.choices import RESERVED_AUTHORS, Categoria, TipoCargo, TipoRol, TipoVoz
from entidades.models import AgrupacionAnio, Instrumento, Integrante, Persona, Rol
from entidades.models.entities import FULL_NAME

MAX_NAMES = 500
_LONGEST_NAME = 200
# A bullet, Word's own among them, or a number: «1.», «2)», «3.-», «4.º».
_MARK = re.compile(r"^(?:[-–—•·*+>▪●○◦■□➢\uf0b7\uf0a7\s]|\(?[0-9]{1,3}(?:\.?[ºª°]|(?=[-.):\s]))[.):]*)+")
# A name has one comma at most, after its surnames.
_SEVERAL = re.compile(r"[;\t]|,.*,")
# «Ortega y Lasso» is one person's surnames.
_TWO_PEOPLE = re.compile(r"\w+ \w+.* [ye] \w+ \w+")
_ASIDE = re.compile(r"[,(]| [-–—/] ")
_PARTS = (
    *(part.replace("_", " ") for part in (*TipoCargo.values, *TipoVoz.values)),
    *("directora", "direccion", "orquesta", "voces", "integrante", "componente", "miembro", "persona", "nombre"),
)


@dataclass(frozen=True)
class Listed:
    line: int
    name: str
    # Those whom the name may mean.
    known: tuple[Persona, ...] = ()
    # The one of them who is a member already.
    present: Persona | None = None
    # The earlier line that has the same name.
    repeats: int | None = None

    @property
    def is_pending(self) -> bool:
        return not (self.present or self.repeats)

    @property
    def parts(self) -> names.Split:
        return names.split(self.name)


def is_more_than_a_name(line: str, is_instrument: Callable[[str], object]) -> bool:
    """A heading such as «Tenores», a name with what its owner sings or plays, or two people."""

    def is_a_part(text: str) -> bool:
        said = " ".join(words(text))
        forms = {said, said.removesuffix("s"), said.removesuffix("es")}
        return any(form in _PARTS or is_instrument(form) for form in forms if form.count(" ") < 2)

    pieces = _ASIDE.split(line)
    return line.endswith(":") or any(is_a_part(piece) or _TWO_PEOPLE.search(piece) for piece in pieces)


def may_list_members(user: Requester, year: AgrupacionAnio) -> bool:
    """Whoever cannot see a children's group's members cannot be told who is among them already."""
    return may(user, "add", Rol) and (year.categoria == Categoria.ADULTOS or sees_private(user))


def read_members(year: AgrupacionAnio, text: str, user: Requester) -> list[Listed]:
    """Who each line may be, among the people that this user sees. It stores nothing."""
    listed = list(_names_in(text))
    if not 1 <= len(listed) <= MAX_NAMES:
        raise Refusal([Violation("invalid", _("Escriba entre 1 y %d nombres.") % MAX_NAMES, field="lista")])
    people = _People({form for each in listed for form in (fold(each.name), *_folded(each.parts))}, user)
    members = set(year.roles.exclude(tipo_rol=TipoRol.CARGO).values_list("persona", flat=True))
    first: dict[object, int] = {}
    found = []
    instruments = {fold(name) for name in Instrumento.objects.values_list("nombre", flat=True)}
    for each in listed:
        known = people.called(each)
        if not people.have(each.name) and is_more_than_a_name(each.name, instruments.__contains__):
            cause = _(
                "«%s» parece más que un nombre. Deje uno en cada línea, sin su voz ni su instrumento, "
                "y escriba los apodos entre comillas."
            )
            raise Refusal([_at(each.line, cause % each.name)])
        likely = [person for person in known if not _goes_by_another_nickname(person, each)]
        earlier = first.setdefault(likely[0] if len(likely) == 1 else _folded(each.parts), each.line)
        present = next((person for person in likely if person.pk in members), None)
        found.append(replace(each, known=known, present=present, repeats=earlier if earlier != each.line else None))
    return found


def add_members(year: AgrupacionAnio, text: str, chosen: Mapping[int, Persona | None], user: Requester) -> list[Rol]:
    """`chosen` says, by line, who it is, or None for someone new. Other lines, and those who are in, are left out."""
    with change():
        added: dict[int, Rol] = {}
        for each in read_members(locked(year), text, user):
            if each.is_pending and each.line in chosen:
                try:
                    person = chosen[each.line] or _new_person(each)
                    if person.pk not in added:
                        added[person.pk] = save_record(Integrante(), {"agrupacion_anio": year, "persona": person})
                except Refusal as refusal:
                    raise Refusal([_at(each.line, v.text(), v.code) for v in refusal.violations]) from refusal
    return list(added.values())


def _goes_by_another_nickname(person: Persona, listed: Listed) -> bool:
    """A father and his son may be in one group, and only that tells them apart."""
    nickname, own = fold(listed.parts.alias), fold("\n".join([person.alias, person.variantes, person.nombre]))
    return bool(nickname and person.alias and nickname not in own and fold(listed.name) not in own)


def _new_person(listed: Listed) -> Persona:
    return save_record(Persona(), listed.parts.as_values(listed.name, "", has_address=False))


def _names_in(text: str) -> Iterator[Listed]:
    for number, line in enumerate(without_controls(text).splitlines(), start=1):
        name = _MARK.sub("", line[: 10 * _LONGEST_NAME]).strip().rstrip(",;")
        if not any(character.isalpha() for character in name):
            continue
        if len(name) > _LONGEST_NAME or _SEVERAL.search(name) or ":" in name:
            raise Refusal([_at(number, _("Escriba un solo nombre en cada línea, sin nada más."))])
        name = " ".join(name.split())
        # A full stop may end the list, or an initial.
        name = name if names.is_initial(names.tokens(name)[-1]) else name.rstrip(".")
        if fold(name) in map(fold, RESERVED_AUTHORS.values()):
            raise Refusal([_at(number, _("«%s» no es el nombre de nadie. Quite esa línea.") % name)])
        yield Listed(number, name)


def _at(line: int, cause: str, code: str = "invalid") -> Violation:
    return Violation(code, _("Línea %(number)d: %(cause)s") % {"number": line, "cause": cause}, field="lista")


def _folded(parts: names.Split) -> tuple[str, str]:
    """The name in its natural order, and the nickname."""
    return fold(f"{parts.nombre} {parts.apellido1} {parts.apellido2}"), fold(parts.alias)


class _People:
    """Those who go by any of some folded names, read at once."""

    def __init__(self, wanted: set[str], user: Requester) -> None:
        wanted -= {""}
        named = Q(AnyOf(Fold(FULL_NAME), wanted)) | Q(AnyOf(Fold("alias"), wanted)) | has_line("variantes", wanted)
        self._by_name: dict[str, list[Persona]] = defaultdict(list)
        for person in Persona.objects.visible_to(user).filter(named).order_by("pk"):
            for name in {*map(fold, (person.nombre_completo, person.alias, *lines(person.variantes)))} - {""}:
                self._by_name[name].append(person)

    def have(self, name: str) -> bool:
        return fold(name) in self._by_name

    def called(self, listed: Listed) -> tuple[Persona, ...]:
        name, alias = _folded(listed.parts)
        if as_written := self._by_name.get(fold(listed.name)):
            return tuple(as_written)
        by_name, by_alias = self._by_name.get(name, []), self._by_name.get(alias, [])
        # Many share a nickname. Alone, it only tells someone of whom no other name is known.
        nameless = [person for person in by_alias if not (name and person.nombre_completo)]
        return tuple([person for person in by_name if person in by_alias] or by_name or nameless)
