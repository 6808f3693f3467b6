"""What an archivist does between two imports."""

from carnaval.core.actions import save_record
from carnaval.core.history.actors import acting
from carnaval.core.history.models import Via
from carnaval.core.rules import change
from intercambio.models import FilaOrigen


def by_hand():
    return acting(Via.ADMIN, "archivera")


def edit(record, **values):
    with by_hand():
        return save_record(type(record).objects.get(pk=record.pk), values)


def delete(record):
    with by_hand(), change():
        type(record).objects.get(pk=record.pk).delete()


def forget_rows():
    """As in an archive that an earlier release loaded."""
    FilaOrigen.objects.all().delete()


def codes(report):
    return [warning["code"] for warning in report["warnings"]]


def changes(report):
    return [(each["field"], each["before"], each["after"]) for each in report["changes"]]
