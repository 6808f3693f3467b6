from carnaval.core.actions import locked, save_record
from carnaval.core.rules import change
from entidades.models import AgrupacionAnio
from eventos.models import Concurso

CHANGE_YEAR_PERMISSIONS = ("eventos.change_concurso", "entidades.change_agrupacionanio")


def change_year(record: Concurso | AgrupacionAnio, anio: int) -> None:
    """Move a contest or a group to another year, with every contest and group that entries tie to it."""
    with change():
        for tied in tied_by_entries(record):
            save_record(locked(tied), {"anio": anio})


def tied_by_entries(record: Concurso | AgrupacionAnio) -> list[Concurso | AgrupacionAnio]:
    contests = {record.pk} if isinstance(record, Concurso) else set()
    groups = set() if contests else {record.pk}
    while True:
        size = len(contests) + len(groups)
        groups.update(
            AgrupacionAnio.objects.filter(participaciones__concurso__in=contests).values_list("pk", flat=True)
        )
        contests.update(
            Concurso.objects.filter(participaciones__agrupacion_anio__in=groups).values_list("pk", flat=True)
        )
        if size == len(contests) + len(groups):
            return [
                *Concurso.objects.filter(pk__in=contests).order_by("pk"),
                *AgrupacionAnio.objects.filter(pk__in=groups).order_by("pk"),
            ]
