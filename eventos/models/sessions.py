from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from math import inf

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from archivo.models import Documento
from carnaval.core.fields import OrdinalField, ScoreField
from carnaval.core.models import KeepsColumns, Record
from carnaval.core.records.links import LinksField
from carnaval.core.rules import constraints_of
from carnaval.core.text import fold
from eventos.models.events import Concurso, Participacion


class Sesion(Record, KeepsColumns):
    """One evening of a contest. Those with the same `fase` make a phase. Rules: docs/rules.md#sesion"""

    concurso = models.ForeignKey(Concurso, models.CASCADE, verbose_name=_("concurso"), related_name="sesiones")
    fase = models.CharField(_("fase"), max_length=120, blank=True, help_text=_("Preliminares, semifinales, final…"))
    fecha = models.DateField(_("fecha"), null=True, blank=True)
    numero = OrdinalField(_("número"), null=True, blank=True, help_text=_("Dentro de su fase."))

    public_fields = ("concurso", "fase", "fecha", "numero")
    search_paths = ("concurso__nombre", "concurso__anio", "fase")
    label_relations = ("concurso",)

    class Meta:
        verbose_name = _("sesión")
        verbose_name_plural = _("sesiones")
        ordering = ["concurso_id", "fecha", "numero", "id"]
        constraints = constraints_of("eventos.Sesion")

    def __str__(self) -> str:
        return f"{self.short_label}: {self.concurso}"

    @property
    def short_label(self) -> str:
        """Enough within its contest."""
        number = self.numero and gettext("sesión %s") % self.numero
        return ", ".join(str(part) for part in (self.fase, number, self.fecha and f"{self.fecha:%d/%m/%Y}") if part)


def phases_of(sessions: Iterable[Sesion]) -> list[list[Sesion]]:
    """One contest's, by their first dates. Those with none come last, as they were entered."""
    phases = defaultdict(list)
    for session in sorted(sessions, key=lambda each: (each.fecha or date.max, each.pk)):
        phases[fold(session.fase)].append(session)
    return [sorted(each, key=_by_date if all(one.fecha for one in each) else _by_number) for each in phases.values()]


def _by_date(session: Sesion) -> tuple[date, float]:
    return session.fecha or date.max, session.numero or inf


def _by_number(session: Sesion) -> tuple[float, date]:
    return session.numero or inf, session.fecha or date.max


class Actuacion(Record, KeepsColumns):
    """A group on stage in one session. Rules: docs/rules.md#actuacion"""

    participacion = models.ForeignKey(
        Participacion, models.CASCADE, verbose_name=_("participación"), related_name="actuaciones"
    )
    sesion = models.ForeignKey(Sesion, models.PROTECT, verbose_name=_("sesión"), related_name="actuaciones")
    orden = OrdinalField(_("orden"), null=True, blank=True, help_text=_("Su turno en la sesión, si se sabe."))
    puntuacion = ScoreField(_("puntuación"))
    documentos = LinksField(Documento, protects="owner", related_name="actuaciones", blank=True, editable=False)

    public_fields = ("participacion", "sesion", "orden", "puntuacion")
    search_paths = (*(f"participacion__{path}" for path in Participacion.search_paths), "sesion__fase")
    label_relations = ("participacion", "sesion")

    class Meta:
        verbose_name = _("actuación")
        verbose_name_plural = _("actuaciones")
        ordering = ["sesion__fecha", "sesion__numero", "sesion_id", "orden", "id"]
        constraints = constraints_of("eventos.Actuacion")

    def __str__(self) -> str:
        return f"{self.participacion.agrupacion_anio.nombre}, {self.sesion}"
