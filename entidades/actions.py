from django.utils.translation import gettext as _

from carnaval.core import privacy
from carnaval.core.actions import locked, save_record
from carnaval.core.history import erasing
from carnaval.core.history.actors import acting
from carnaval.core.rules import change
from entidades.models import Persona, Rol

ERASE_PERMISSIONS = ("acceso.borrar_datos_privados",)


def erase_private_data(person_id: int) -> None:
    """Blank a person's private fields, in the history too. A person already deleted is forgotten whole."""
    with acting(detail=_("Datos privados de la persona n.º %d borrados") % person_id), change():
        person = Persona.objects.filter(pk=person_id).first()
        if person is None:
            erasing.forget_deleted(Persona, person_id, parts=[Rol._meta.get_field("persona")])
            return
        own = Persona._meta.local_concrete_fields
        private = [field for field in own if not (field.primary_key or privacy.is_public(Persona, field.name))]
        values = {field.name: field.get_default() for field in private}
        # The address may have been what told this person from a namesake.
        values["identidad_incompleta"] = locked(person).identidad_incompleta or not person.apellido2.strip()
        save_record(person, values)
        erasing.forget_columns(Persona, person_id, [str(field.column) for field in private])
