"""Failures that are no fault of the program's or the request's: a full disk, a database that is away, overload."""

import errno
import logging
from dataclasses import dataclass

from django.db import InterfaceError, OperationalError
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from carnaval.home import DiskFull, FolderGone, SetupError

# Connection exceptions, too many connections, and a server that is stopping or starting.
_AWAY_STATES = ("08", "28", "3D", "53300", "57P")
# As after a failover, when the address leads to a replica.
_READ_ONLY = "25006"
# A read that gave up waiting, as for a restore to end.
_LOCKED = "55P03"


class Busy(Exception):
    """More requests than the server can take."""


@dataclass(frozen=True)
class Outage:
    status: int
    code: str
    message: StrOrPromise


DISK_FULL = Outage(507, "disco-lleno", _("El disco está lleno. Libere espacio, y repita lo último que hizo."))
DATABASE_AWAY = Outage(
    503, "base-de-datos", _("La base de datos no responde. Cuando vuelva, compruebe si se guardó lo último que hizo.")
)
BUSY = Outage(503, "ocupado", _("El archivo está muy ocupado. Repita lo último que hizo dentro de unos segundos."))
FOLDER_GONE = Outage(
    503,
    "carpeta-de-datos",
    _(
        "La carpeta de datos se ha movido o borrado. Devuélvala a su sitio, "
        "o cierre Carnaval y dé la nueva en CARNAVAL_HOME."
    ),
)


def outage_behind(error: BaseException | None) -> Outage | None:
    state = getattr(getattr(error, "__cause__", None), "sqlstate", None)
    if isinstance(error, FolderGone):
        return FOLDER_GONE
    if state == _LOCKED:
        return BUSY
    if isinstance(error, DiskFull) or state == "53100" or getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT):
        return DISK_FULL
    if isinstance(error, OperationalError) and (state is None or state.startswith(_AWAY_STATES)):
        return DATABASE_AWAY
    return DATABASE_AWAY if state == _READ_ONLY or isinstance(error, InterfaceError | SetupError) else None


class Brief(logging.Filter):
    """Logs an outage as its cause, with no traceback."""

    def filter(self, record: logging.LogRecord) -> bool:
        if record.exc_info and (outage := outage_behind(error := record.exc_info[1])):
            record.msg, record.args, record.exc_info = "%s %s", (outage.message, error), None
        return True
