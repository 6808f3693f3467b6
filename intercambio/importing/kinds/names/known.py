"""Finds, or creates, the entity that has exactly this name."""

import re
from collections.abc import Callable, Container, Sequence
from functools import cache, lru_cache, partial
from typing import TypeVar

from django.utils.translation import gettext as _

from carnaval.core.text import fold
from entidades.choices import RESERVED_AUTHORS
from entidades.models import Agrupacion, Empresa, Entidad, Persona
from intercambio.importing.draft import Draft
from intercambio.importing.draft.records import FieldValues, field_of
from intercambio.importing.kinds.again import by_former_name
from intercambio.importing.kinds.naming import name_of
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError

# Whichever sorts are asked for, a name may turn out to be a person's.
_E = TypeVar("_E", bound=Entidad)

RESERVED = {fold(name): pk for pk, name in RESERVED_AUTHORS.items()}
# A surname, with the particles that belong to it: "de la Prida".
_SURNAME = re.compile(r"(?:(?:de|del|la|las|los|san|van|von) )*\S+", re.IGNORECASE)
PERSON_NAME = ("nombre", "apellido1", "apellido2")
_NAMED_BY: dict[type[Entidad], list[tuple[str, ...]]] = {
    Persona: [PERSON_NAME, ("alias",)],
    Empresa: [("nombre",)],
    Agrupacion: [("alias",)],
}
_KEYS: dict[type[Entidad], tuple[str, ...]] = {
    Persona: ("nombre", "alias"),
    Empresa: ("nombre",),
    Agrupacion: ("alias",),
}
_WHOLE_NAMES = ((Persona, "nombre"), (Persona, "variante"))
WITH_ID = re.compile(r"(.*) \[id ([0-9]{1,18})\]")


def entity(
    draft: Draft,
    name: str,
    column: str,
    models: tuple[type[_E | Persona], ...] = (Persona,),
    present: Container[int] = (),
) -> _E | Persona:
    if with_id := WITH_ID.fullmatch(name):
        name = with_id[1]
        if found := numbered(draft, int(with_id[2]), name, models):
            return found
    if fold(name) in RESERVED:
        return reserved(draft, RESERVED[fold(name)])
    known = candidates(draft, name, models, present)
    if len(known) > 1:
        raise ambiguous(draft, name, known, column)
    return known[0] if known else draft.create(Persona, new_person(name, column))


def reserved(draft: Draft, pk: int) -> Persona:
    return draft.get(Persona, pk) or Persona(pk=pk)


def candidates(draft: Draft, name: str, models: tuple[type[_E], ...], present: Container[int]) -> list[_E | Persona]:
    """`present` are the ids credited so far: among namesakes, it is one of those."""
    known = known_as(draft, name, models)
    if present and not any(each.pk in present for each in known):
        # The one that is credited may have been renamed, and its name have gone to another.
        known = [each for each in _once_known_as(name, models, draft.formerly) if each.pk in present] or known
    return ([each for each in known if each.pk in present] or known) if len(known) > 1 else known


def numbered(draft: Draft, pk: int, name: str, models: tuple[type[_E], ...]) -> _E | None:
    """The entity with this id, if it has this name: the sheet may come from another archive."""
    records = (draft.get(model, draft.renumbered.get(pk, pk)) for model in models)
    return next((found for found in records if found and fold(name_of(found)) == fold(name)), None)


def known_as(draft: Draft, name: str, models: tuple[type[_E], ...]) -> list[_E | Persona]:
    found: dict[int, _E | Persona] = draft.called(_keys_of(models), name)
    if "," in name:
        turned = draft.called(_WHOLE_NAMES, natural(name))
        found = found or dict(turned)
    return list(found.values()) or _once_known_as(name, models, partial(by_former_name, draft))


@cache
def _keys_of(models: tuple[type[_E], ...]) -> list[tuple[type[_E], str]]:
    return [(model, key) for model in models for key in (*_KEYS[model], "variante")]


def _once_known_as(
    name: str, models: tuple[type[_E], ...], find: Callable[..., Sequence[_E | Persona]]
) -> list[_E | Persona]:
    forms = dict.fromkeys([name, natural(name)])
    found = (each for model in models for by in _NAMED_BY[model] for form in forms for each in find(model, by, form))
    return list(dict.fromkeys(found))


def ambiguous(draft: Draft, name: str, known: Sequence[Entidad], column: str) -> InputError:
    # The id of an entity that this import creates would differ between a dry run and the real one.
    labels = (f"{each} [id {each.pk}]" if each.pk not in draft.new_entities else str(each) for each in known[:10])
    details = {"name": name, "known": "; ".join(labels)}
    message = _("«%(name)s» puede ser: %(known)s. Escriba su alias, o añada al nombre su «[id …]».")
    return InputError("nombre-ambiguo", message % details, column=column)


def new_person(name: str, column: str) -> FieldValues:
    parts = parts_of(name)
    values = {part: fitted(Persona, part, text, column) for part, text in parts.items()}
    return {**values, "identidad_incompleta": "apellido2" not in parts}


def fitted(model: type[Entidad], field: str, text: str, column: str) -> str:
    """If the field cannot hold the text, that is the column's fault."""
    try:
        return str(cells.reader_for(field_of(model, field))(text))
    except InputError as error:
        raise InputError(error.code, error.detail, column=column) from None


def parts_of(name: str) -> dict[str, str]:
    """Only "Apellidos, Nombre" says where the surnames start. Any other name is kept whole."""
    surnames, _comma, given = (part.strip() for part in name.partition(","))
    if name.count(",") != 1 or not surnames or not given:
        return {"nombre": name}
    separate = _SURNAME.findall(surnames)
    if len(separate) == 2:
        return {"nombre": given, "apellido1": separate[0], "apellido2": separate[1]}
    return {"nombre": given, "apellido1": surnames}


@lru_cache(maxsize=8192)
def natural(name: str) -> str:
    return " ".join(parts_of(name).values())
