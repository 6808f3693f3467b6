"""Finds, or creates, the entity that a name in a sheet stands for."""

import re
from typing import Any

from django.db.models import Value
from django.db.models.functions import Concat
from django.utils.translation import gettext as _

from carnaval.core.text import fold
from entidades.choices import RESERVED_AUTHORS
from entidades.models import Agrupacion, Empresa, Entidad, Persona
from intercambio.report import InputError
from intercambio.row import Row

_OWN_GROUP = "la agrupacion"
# A surname, with the particles that belong to it: "de la Prida".
_SURNAME = re.compile(r"(?:(?:de|del|la|las|los|san|van|von) )*\S+", re.IGNORECASE)


def authors(row: Row, column: str, group: Agrupacion) -> list[Entidad]:
    found = (
        group if fold(name) == _OWN_GROUP else _entity(row, column, name, people_only=False)
        for name in row.values[column]
    )
    return [Entidad.objects.get(pk=entity.pk) for entity in found]


def people(row: Row, column: str) -> list[Persona]:
    return [_entity(row, column, name, people_only=True) for name in row.values[column]]


def _entity(row: Row, column: str, name: str, *, people_only: bool) -> Any:
    for pk, reserved in RESERVED_AUTHORS.items():
        if fold(name) == fold(reserved):
            return Persona.objects.get(pk=pk)
    parts = _parts_of(name)
    natural = " ".join(parts.get(field, "") for field in ("nombre", "apellido1", "apellido2"))
    known = _known_as(name, people_only) or (_known_as(natural, people_only) if "," in name else [])
    if len(known) > 1:
        details = {"name": name, "known": "; ".join(f"{entity} (id {entity.pk})" for entity in known)}
        message = _("«%(name)s» puede ser: %(known)s. Dé un alias a quien corresponda y escriba ese alias.")
        raise InputError("nombre-ambiguo", message % details, column=column)
    return known[0] if known else row.save(Persona(), {**parts, "identidad_incompleta": "apellido2" not in parts})


def _known_as(name: str, people_only: bool) -> list[Entidad]:
    full_name = Concat("nombre", Value(" "), "apellido1", Value(" "), "apellido2")
    candidates = [
        Persona.objects.alias(full=full_name).same_text(full=name),
        Persona.objects.same_text(alias=name),
    ]
    if not people_only:
        candidates += [Empresa.objects.same_text(nombre=name), Agrupacion.objects.same_text(alias=name)]
    return sorted({entity for rows in candidates for entity in rows}, key=lambda entity: entity.pk)


def _parts_of(name: str) -> dict[str, str]:
    """Only "Apellidos, Nombre" says where the surnames start. Any other name is kept whole."""
    surnames, _comma, given = (part.strip() for part in name.partition(","))
    if name.count(",") != 1 or not surnames or not given:
        return {"nombre": name}
    separate = _SURNAME.findall(surnames)
    if len(separate) == 2:
        return {"nombre": given, "apellido1": separate[0], "apellido2": separate[1]}
    return {"nombre": given, "apellido1": surnames}
