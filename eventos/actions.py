from calendar import isleap
from datetime import date

from django.utils.translation import gettext as _

from carnaval.core.actions import locked, save_record
from carnaval.core.rules import Refusal, Violation, change
from entidades.models import AgrupacionAnio
from eventos.models import Concurso, Participacion, Sesion

CHANGE_YEAR_PERMISSIONS = ("eventos.change_concurso", "entidades.change_agrupacionanio")
MOVE_ENTRY_PERMISSIONS = ("eventos.change_participacion", "eventos.change_actuacion", "eventos.add_sesion")
MOVE_SESSION_PERMISSIONS = ("eventos.change_sesion", "eventos.change_actuacion", "eventos.add_participacion")

_LEAP_DAY = (2, 29)


def change_year(record: Concurso | AgrupacionAnio, anio: int, *, with_dates: bool = True) -> None:
    """Move a contest or a group to another year, with every contest and group that entries tie to it.

    A contest's dates, and its sessions', go along if the last of them is in the year that it leaves.
    """
    with change():
        for tied in tied_by_entries(record):
            years = anio - locked(tied).anio
            is_dated_wrong = with_dates and years and isinstance(tied, Concurso) and _last_year_of(tied) == tied.anio
            save_record(tied, {"anio": anio})
            if is_dated_wrong and isinstance(tied, Concurso):
                _shift_dates(tied, years)


def _last_year_of(contest: Concurso) -> int | None:
    days = (contest.fecha_inicio, contest.fecha_fin, *contest.sesiones.values_list("fecha", flat=True))
    return max((day.year for day in days if day), default=None)


def _shift_dates(contest: Concurso, years: int) -> None:
    save_record(contest, {n: _shifted(contest, getattr(contest, n), years) for n in ("fecha_inicio", "fecha_fin")})
    # In this order, none takes the date of one that has yet to move.
    for session in contest.sesiones.exclude(fecha=None).order_by("-fecha" if years > 0 else "fecha"):
        save_record(session, {"fecha": _shifted(session, session.fecha, years)})


def _shifted(record: Concurso | Sesion, day: date | None, years: int) -> date | None:
    if day is None:
        return None
    year = day.year + years
    if not date.min.year <= year <= date.max.year or ((day.month, day.day) == _LEAP_DAY and not isleap(year)):
        message = _("«%(record)s»: el %(day)s no existe en %(year)d. Corrija antes esa fecha.")
        details = {"record": record, "day": f"{day:%d/%m}", "year": year}
        raise Refusal([Violation("invalid", message % details, field="fechas")])
    return day.replace(year=year)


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


def enter(group: AgrupacionAnio, contest: Concurso) -> Participacion:
    """The group's entry in the contest, which is added if it has none."""
    values = {"agrupacion_anio": group, "concurso": contest}
    return Participacion.objects.filter(**values).first() or save_record(Participacion(), values)


def move_session(session: Sesion, contest: Concurso) -> None:
    """With its running order, whose groups are entered in that contest. Their former entries stay."""
    with change():
        save_record(locked(session), {"concurso": contest})
        for performance in session.actuaciones.select_related("participacion__agrupacion_anio"):
            save_record(performance, {"participacion": enter(performance.participacion.agrupacion_anio, contest)})


def move_entry(entry: Participacion, contest: Concurso) -> None:
    """With its performances. Each goes to the same session of that contest, which is added if it is not there."""
    with change():
        save_record(locked(entry), {"concurso": contest})
        for performance in entry.actuaciones.select_related("sesion"):
            save_record(performance, {"sesion": _session_like(performance.sesion, contest)})


def _session_like(model: Sesion, contest: Concurso) -> Sesion:
    """As `sesion-unica` tells them apart: by its number or, with none, by its date."""
    same = Sesion.objects.filter(concurso=contest, numero=model.numero).same_text(fase=model.fase)
    found = (same if model.numero else same.filter(fecha=model.fecha)).first()
    values = {"concurso": contest, "fase": model.fase, "numero": model.numero, "fecha": model.fecha}
    return found or save_record(Sesion(), values)
