from collections.abc import Mapping
from typing import cast

from django.db.models import Exists, Field, OuterRef
from django.utils.translation import gettext as _

from carnaval.core.actions import lock, save_record
from carnaval.core.history import erasing
from carnaval.core.history.actors import acting
from carnaval.core.history.lookup import Records
from carnaval.core.history.merges import all_ids, present_id
from carnaval.core.records.duplicates import MERGED
from carnaval.core.rules import Refusal, Violation, change
from carnaval.core.visibility import privacy
from carnaval.core.visibility.requester import Requester
from entidades.choices import TipoRol
from entidades.models import Agrupacion, AgrupacionAnio, EntidadesDistintas, FusionEntidad, Persona, Rol

ERASE_PERMISSIONS = ("acceso.borrar_datos_privados",)


def start_year(group: Agrupacion, values: Mapping[str, object]) -> AgrupacionAnio:
    """A new group is stored with its first year, or not at all."""
    with change():
        if group.pk is None:
            save_record(group, {})
        return save_record(AgrupacionAnio(), {**values, "agrupacion": group})


def kind_of_member(values: Mapping[str, object]) -> TipoRol:
    if values.get("tipo_voz"):
        return TipoRol.VOZ
    return TipoRol.ORQUESTA if values.get("instrumento") else TipoRol.INTEGRANTE


def save_role(role: Rol, values: Mapping[str, object]) -> Rol:
    """An `integrante` who is given a voice or an instrument becomes that kind of role, unless `values` names one."""
    if role.tipo_rol == TipoRol.INTEGRANTE:
        values = {"tipo_rol": kind_of_member(values), **values}
    return save_record(role, values)


def previous_year(year: AgrupacionAnio, user: Requester) -> AgrupacionAnio | None:
    """The group's latest earlier year with known members: groups skip years, and archives have gaps."""
    with_members = Rol.objects.visible_to(user).filter(agrupacion_anio=OuterRef("pk"))
    earlier = AgrupacionAnio.objects.filter(Exists(with_members), agrupacion=year.agrupacion_id, anio__lt=year.anio)
    return earlier.order_by("anio", "pk").last()


def erase_private_data(person_id: int) -> None:
    """Blank a person's private fields, in the history too. A person already deleted is forgotten whole."""
    with acting(detail=_("Datos privados de la persona n.º %d borrados") % person_id), change():
        lock(Persona.objects.filter(pk=person_id))
        refuse_erasing_if_merged(person_id)
        person = Persona.objects.filter(pk=person_id).first()
        if person is None:
            keys = (
                (Rol, "persona"),
                (FusionEntidad, "conservado"),
                *((EntidadesDistintas, n) for n in ("uno", "otro")),
            )
            erasing.erase_deleted(Persona, person_id, [cast(Field, model._meta.get_field(key)) for model, key in keys])
            return
        # What keeps a person hidden is no datum of theirs, and stays.
        flags = (*Persona.marks, "publicada")
        own = (field for field in Persona._meta.local_concrete_fields if field.name not in flags)
        private = [field for field in own if not (field.primary_key or privacy.is_public(Persona, field.name))]
        values = {field.name: field.get_default() for field in private}
        # The address may have been what told this person from a namesake.
        values["identidad_incompleta"] = person.identidad_incompleta or not person.apellido2.strip()
        save_record(person, values)
        erasing.erase_columns(Persona, person_id, [str(field.column) for field in private])
        erasing.amend_deleted(Persona, all_ids(Persona, person_id), {"identidad_incompleta": True}, lacking="apellido2")


def refuse_erasing_if_merged(person_id: int) -> None:
    """Their data are now among another record's, which is not erased unless it is the one that was chosen."""
    if (kept := present_id(Persona, person_id)) != person_id:
        message = _(
            "Esta persona se fusionó con «%(name)s» (n.º %(pk)d), que tiene ahora sus datos. Borre los datos privados "
            "de esa ficha, o deshaga antes la fusión si no son la misma persona."
        )
        raise Refusal([Violation(MERGED, message % {"name": Records().label(Persona, kept), "pk": kept})])
