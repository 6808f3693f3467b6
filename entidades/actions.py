from collections.abc import Mapping

from django.db.models import Exists, OuterRef
from django.utils.translation import gettext as _

from carnaval.core.actions import locked, save_record
from carnaval.core.history import erasing
from carnaval.core.history.actors import acting
from carnaval.core.history.models import Accion, Cambio
from carnaval.core.rules import change
from carnaval.core.visibility import privacy
from carnaval.core.visibility.requester import Requester
from entidades.models import Agrupacion, AgrupacionAnio, FusionEntidad, Persona, Rol

ERASE_PERMISSIONS = ("acceso.borrar_datos_privados",)


def start_year(group: Agrupacion, values: Mapping[str, object]) -> AgrupacionAnio:
    """A new group is stored with its first year, or not at all."""
    with change():
        if group.pk is None:
            save_record(group, {})
        return save_record(AgrupacionAnio(), {**values, "agrupacion": group})


def previous_year(year: AgrupacionAnio, user: Requester) -> AgrupacionAnio | None:
    """The group's latest earlier year with known members: groups skip years, and archives have gaps."""
    with_members = Rol.objects.visible_to(user).filter(agrupacion_anio=OuterRef("pk"))
    earlier = AgrupacionAnio.objects.filter(Exists(with_members), agrupacion=year.agrupacion_id, anio__lt=year.anio)
    return earlier.order_by("anio", "pk").last()


def erase_private_data(person_id: int) -> None:
    """Blank a person's private fields, in the history too. A person already deleted is forgotten whole."""
    with acting(detail=_("Datos privados de la persona n.º %d borrados") % person_id), change():
        person = Persona.objects.filter(pk=person_id).first()
        if person is None:
            for pk in (person_id, *_once_merged_into(person_id)):
                parts = (Rol._meta.get_field("persona"), FusionEntidad._meta.get_field("conservado"))
                erasing.forget_deleted(Persona, pk, parts=parts)
            return
        own = Persona._meta.local_concrete_fields
        private = [field for field in own if not (field.primary_key or privacy.is_public(Persona, field.name))]
        values = {field.name: field.get_default() for field in private}
        # The address may have been what told this person from a namesake.
        values["identidad_incompleta"] = locked(person).identidad_incompleta or not person.apellido2.strip()
        save_record(person, values)
        # The history of those who were merged into this person is this person's too.
        for pk in (person_id, *person.fusiones.values_list("id_anterior", flat=True)):
            erasing.forget_columns(Persona, pk, [str(field.column) for field in private])


def _once_merged_into(person_id: int) -> list[int]:
    """The ids that led to a deleted person, and whose records have not come back."""
    gone = Cambio.objects.filter(tabla=FusionEntidad._meta.db_table, accion=Accion.BAJA, relacionado=person_id)
    ids = {deletion.antes["id_anterior"] for deletion in gone}
    return sorted(ids - set(Persona.objects.filter(pk__in=ids).values_list("pk", flat=True)))
