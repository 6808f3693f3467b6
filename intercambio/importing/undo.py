"""Takes a stored import back, through the history of what it changed."""

from django.db import connection
from django.utils.translation import gettext as _

from carnaval.core.history.actors import acting
from carnaval.core.history.models import Via
from carnaval.core.history.undoing.reverting import revert
from carnaval.core.rules import Refusal, Violation, change
from carnaval.core.visibility.publishing import Lookout
from intercambio.importing.disclosing import disclosures, is_agreed
from intercambio.importing.pipeline import ONE_AT_A_TIME
from intercambio.models import Estado, Importacion
from intercambio.sheets.errors import Problem


def undo_import(pk: int, user: str = "", *, seen: str | None = None) -> list[Problem]:
    """Take back what an import created and what it changed, or raise a `Refusal` that lists what is in the way.

    It gives what has become public. `seen` is as in `Options`.
    """
    with acting(Via.IMPORTACION, user, _("Importación %d deshecha") % pk), change():
        connection.cursor().execute(ONE_AT_A_TIME)
        done = Importacion.objects.defer("informe").filter(pk=pk).first()
        if done is None:
            raise Refusal([Violation("does_not_exist", _("No existe la importación %d.") % pk)])
        if done.estado not in (Estado.CARGADA, Estado.POR_DESHACER):
            details = {"pk": pk, "state": done.get_estado_display().lower()}
            raise Refusal([Violation("estado", _("La importación %(pk)d no está cargada: %(state)s.") % details)])
        lookout = Lookout()
        if done.operacion:
            revert(done.operacion)
        if not is_agreed(disclosed := disclosures(lookout, done.ficheros), seen):
            raise Refusal([Violation(each.code, each.detail) for each in disclosed])
        done.filas.all().delete()
        Importacion.objects.filter(pk=pk).update(estado=Estado.DESHECHA, impedimentos=[])
    return disclosed
