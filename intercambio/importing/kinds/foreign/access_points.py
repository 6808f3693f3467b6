"""Finds, or creates, the entities and terms that another archive's description names."""

from contextlib import suppress
from typing import TypeVar

from archivo.models import Descriptor
from carnaval.core.models import Term
from carnaval.core.text import fold
from entidades.choices import RESERVED_AUTHORS, UNKNOWN, TipoEmpresa
from entidades.credits import Credit, is_ditto
from entidades.credits.single import is_full_name
from entidades.models import Agrupacion, Empresa, Persona
from intercambio.importing.draft import Draft
from intercambio.importing.kinds import names, references
from intercambio.sheets.errors import InputError
from intercambio.standards.crosswalk import BODY, FAMILY, PERSON

MAX_NAME = 200

_T = TypeVar("_T", bound=Term)

# An entity as its own sort, which is what has an authority record.
Named = Persona | Empresa | Agrupacion

_MODELS: dict[str, tuple[type[Named], ...]] = {
    PERSON: (Persona,),
    BODY: (Empresa, Agrupacion),
    FAMILY: (Empresa,),
    "": (Persona, Empresa, Agrupacion),
}
_RESERVED = set(map(fold, RESERVED_AUTHORS.values()))


def known(draft: Draft, kind: str, name: str) -> list[Named]:
    """A group also goes by the name of any of its years."""
    found = [each for each in names.known_as(draft, name, _MODELS[kind]) if isinstance(each, _MODELS[kind])]
    if not found and Agrupacion in _MODELS[kind]:
        groups = dict.fromkeys(year.agrupacion_id for year in references.years_called(draft, name))
        return list(filter(None, (draft.get(Agrupacion, pk) for pk in groups)))
    return found


def may_be_linked(name: str) -> bool:
    return len(name) <= MAX_NAME and fold(name) not in _RESERVED


def dated(draft: Draft, kind: str, name: str) -> Credit | None:
    """For a person's name that ends in their life dates, and is no one's name as it stands."""
    if kind in (PERSON, "") and any(map(str.isdigit, name)):
        credit = names.as_one_person(draft, name)
        # A body has dates too.
        if credit.dates and (kind or credit.name.count(",") == 1 or is_full_name(credit.name)):
            return credit
    return None


def entity(
    draft: Draft, kind: str, name: str, present: list[int], *, may_create: bool, is_verbatim: bool = False
) -> Named | None:
    """None if it is unclear who it is, or if it is new and may not, or cannot, be created."""
    if not may_be_linked(name):
        return None
    found = known(draft, kind, name)
    if not (found or is_verbatim) and (credit := dated(draft, kind, name)):
        # Earlier versions made no one of a name whose sort is not given.
        may_create = may_create and bool(kind or not draft.edits.turn.is_repeat)
        return _dated_person(draft, credit, present, may_create=may_create)
    if found or not (kind and may_create) or (is_ditto(name) and not is_verbatim):
        found = [each for each in found if each.pk in present][:1] or found
        return found[0] if len(found) == 1 else None
    if kind == PERSON:
        with suppress(InputError):
            return draft.create(Persona, names.new_person(name, ""))
        return None
    sort = TipoEmpresa.FAMILIA if kind == FAMILY else TipoEmpresa.INSTITUCION
    return draft.create(Empresa, {"nombre": name, "tipo_empresa": sort, "localidad": UNKNOWN, "provincia": UNKNOWN})


def _dated_person(draft: Draft, credit: Credit, present: list[int], *, may_create: bool) -> Persona | None:
    """Only a record that may create people adds to what is said of one."""
    found = names.may_be(draft, credit)
    found = [each for each in found if each.pk in present][:1] or found
    if len(found) == 1 and may_create and not (found[0].fechas_existencia or draft.edits.turn.is_repeat):
        return draft.update(found[0], {"fechas_existencia": credit.dates})
    if found or not may_create:
        return found[0] if len(found) == 1 else None
    with suppress(InputError):
        return draft.create(Persona, {**names.as_written(credit, ""), "funciones": credit.role})
    return None


def descriptor(draft: Draft, name: str, *, may_create: bool) -> Descriptor | None:
    return term(draft, Descriptor, name, may_create=may_create)


def term(draft: Draft, model: type[_T], name: str, *, may_create: bool) -> _T | None:
    with suppress(InputError):
        if fold(name) and len(name) <= MAX_NAME:
            found = references.term(draft, model, name)
            return found or (draft.create(model, {"nombre": name}) if may_create else None)
    return None
