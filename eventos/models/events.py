from collections.abc import Mapping
from typing import ClassVar, Self

from django.db import models
from django.db.models import Exists, OuterRef, Prefetch, Value
from django.db.models.functions import Coalesce, Concat
from django.utils.formats import number_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from archivo.models import Documento
from carnaval.core.expressions import SortKey
from carnaval.core.fields import AmountField, OrdinalField, ScoreField
from carnaval.core.models import KeepsColumns, Kind, Record, RecordQuerySet
from carnaval.core.records.links import LinksField
from carnaval.core.rules import constraints_of
from entidades.models import AgrupacionAnio, Modalidad
from eventos.choices import Moneda, TipoEvento


class Evento(Record, KeepsColumns):
    """A contest, an award, a tribute or an anniversary. Rules: docs/rules.md#evento"""

    nombre = models.CharField(_("nombre"), max_length=255)
    anio = models.IntegerField(_("año"))
    tipo_evento = models.CharField(_("tipo de evento"), max_length=20, choices=TipoEvento)
    fecha_inicio = models.DateField(_("fecha de inicio"), null=True, blank=True)
    fecha_fin = models.DateField(_("fecha de fin"), null=True, blank=True, help_text=_("Si duró más de un día."))
    localidad = models.CharField(_("localidad"), max_length=120)
    provincia = models.CharField(_("provincia"), max_length=120)
    ubicacion = models.CharField(
        _("ubicación"), max_length=255, blank=True, help_text=_("El teatro, la plaza o la peña.")
    )
    descripcion = models.TextField(_("descripción"), blank=True)
    documentos = LinksField(Documento, protects="owner", related_name="eventos", blank=True, editable=False)

    public_fields: ClassVar[tuple[str, ...]] = (
        *("nombre", "anio", "tipo_evento", "localidad", "provincia", "ubicacion", "descripcion"),
        *("fecha_inicio", "fecha_fin"),
    )
    search_paths = ("nombre", "anio", "localidad")

    class Meta:
        verbose_name = _("evento")
        verbose_name_plural = _("eventos")
        constraints = constraints_of("eventos.Evento")

    def __str__(self) -> str:
        return f"{self.nombre} ({self.localidad}, {self.anio})"

    @classmethod
    def label_order(cls) -> SortKey:
        """Every edition of a contest has the same name."""
        label = Concat("nombre", Value(" "), "localidad", Value(" "), "anio", output_field=models.TextField())
        return SortKey(label)


class Concurso(Kind, Evento):
    """An event with prizes and entries, for one category. Rules: docs/rules.md#concurso"""

    categoria = models.CharField(
        _("categoría"),
        max_length=120,
        help_text=_("Cada categoría es un concurso aparte, con su propio nombre."),
    )

    public_fields = (*Evento.public_fields, "categoria")
    kind = {"tipo_evento": TipoEvento.CONCURSO}

    class Meta:
        verbose_name = _("concurso")
        verbose_name_plural = _("concursos")


class _PremioQuerySet(RecordQuerySet["Premio"]):
    def get_or_create(self, defaults: Mapping[str, object] | None = None, **kwargs: object) -> tuple["Premio", bool]:
        """An automatic prize does not count as found, or the `defaults` would be lost."""
        return RecordQuerySet.get_or_create(self.filter(automatico=False), defaults, **kwargs)


class Premio(Record, KeepsColumns):
    """What a contest gives for one place in one modalidad. Rules: docs/rules.md#premio"""

    concurso = models.ForeignKey(Concurso, models.CASCADE, verbose_name=_("concurso"), related_name="premios")
    modalidad = models.ForeignKey(Modalidad, models.PROTECT, verbose_name=_("modalidad"), related_name="premios")
    puesto = OrdinalField(_("puesto"))
    cuantia = AmountField(_("cuantía"))
    moneda = models.CharField(_("moneda"), max_length=10, choices=Moneda, blank=True)
    accesit = models.BooleanField(_("accésit"), default=False)
    desierto = models.BooleanField(_("desierto"), default=False)
    observaciones = models.TextField(_("observaciones"), blank=True)
    # Only a first place gave it, and it lasts while that does: see `eventos.first_prizes`.
    automatico = models.BooleanField(_("automático"), default=False, db_default=False, editable=False)

    public_fields = (
        "concurso",
        "modalidad",
        "puesto",
        "cuantia",
        "moneda",
        "accesit",
        "desierto",
        "observaciones",
    )
    search_paths = ("concurso__nombre", "concurso__anio", "modalidad__nombre")
    label_relations = ("concurso", "modalidad")

    objects: ClassVar = _PremioQuerySet.as_manager()

    class Meta:
        verbose_name = _("premio")
        verbose_name_plural = _("premios")
        constraints = constraints_of("eventos.Premio")

    def __str__(self) -> str:
        return f"{self.rango}, {self.modalidad}: {self.concurso}"

    @property
    def rango(self) -> str:
        pattern = gettext("Accésit (puesto %(puesto)s)") if self.accesit else gettext("Premio %(puesto)s.º")
        return pattern % {"puesto": self.puesto}

    @property
    def importe(self) -> str:
        if self.cuantia is None:
            return ""
        return f"{number_format(self.cuantia, 2, force_grouping=True)} {self.get_moneda_display().lower()}"


def won(prizes: models.QuerySet[Premio], prefix: str = "") -> models.Q:
    """The entry at `prefix` won one of these."""
    paths = {"concurso": "concurso", "modalidad": "agrupacion_anio__modalidad", "puesto": "puesto"}
    same = {name: OuterRef(prefix + path) for name, path in paths.items()}
    return models.Q(Exists(prizes.filter(**same, desierto=False)))


class ParticipacionQuerySet(RecordQuerySet["Participacion"]):
    def winning(self, prizes: models.QuerySet[Premio]) -> Self:
        return self.filter(won(prizes))

    def ranked(self) -> Self:
        """By modalidad, the best first."""
        score = Coalesce("puntuacion", "puntos", output_field=models.DecimalField())
        return self.order_by("agrupacion_anio__modalidad", "puesto", score.desc(nulls_last=True), "pk")

    def as_results(self) -> Self:
        """Ready to show under their groups."""
        return self.select_related("concurso", "agrupacion_anio").with_prizes().order_by("concurso", "pk")

    def with_prizes(self) -> Self:
        return self.prefetch_related(Prefetch("concurso__premios", Premio.objects.select_related("modalidad")))


class Participacion(Record, KeepsColumns):
    """A group's entry in a contest. Rules: docs/rules.md#participacion"""

    agrupacion_anio = models.ForeignKey(
        AgrupacionAnio, models.CASCADE, verbose_name=_("agrupación"), related_name="participaciones"
    )
    concurso = models.ForeignKey(Concurso, models.PROTECT, verbose_name=_("concurso"), related_name="participaciones")
    fase = models.CharField(_("fase"), max_length=120, blank=True)
    puntos = models.IntegerField(_("puntos"), null=True, blank=True)
    puntuacion = ScoreField(_("puntuación"), help_text=_("El total, si lleva decimales: 295,54."))
    puesto = OrdinalField(_("puesto"), null=True, blank=True, help_text=_("En su modalidad. Decide el premio."))
    clasificacion = models.CharField(_("clasificación"), max_length=255, blank=True)

    public_fields = ("agrupacion_anio", "concurso", "fase", "puntos", "puntuacion", "puesto", "clasificacion", "premio")
    search_paths = ("agrupacion_anio__nombre", "concurso__nombre", "concurso__anio")
    label_relations = ("agrupacion_anio", "concurso")

    objects: ClassVar = ParticipacionQuerySet.as_manager()

    class Meta:
        verbose_name = _("participación")
        verbose_name_plural = _("participaciones")
        constraints = constraints_of("eventos.Participacion")

    def __str__(self) -> str:
        return f"{self.agrupacion_anio.nombre}: {self.concurso}"

    @property
    def premio(self) -> Premio | None:
        if self.puesto is None:
            return None
        won = (self.agrupacion_anio.modalidad_id, self.puesto)
        prizes = self.concurso.premios.all()
        return next((p for p in prizes if (p.modalidad_id, p.puesto) == won and not p.desierto), None)
