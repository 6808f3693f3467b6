from typing import ClassVar, Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from carnaval.core.fields import CountField
from carnaval.core.models import KeepsColumns, Kind, KindManager, Record
from carnaval.core.rules import constraints_of
from entidades.choices import TipoCargo, TipoRol, TipoVoz
from entidades.models.entities import NAME_FIELDS, Persona
from entidades.models.lookups import Instrumento
from entidades.models.years import AgrupacionAnio


class Rol(Record, KeepsColumns):
    """What a person did in a group. The four kinds share a table, so that an index keeps them apart.

    Rules: docs/rules.md#rol
    """

    agrupacion_anio = models.ForeignKey(
        AgrupacionAnio, models.CASCADE, verbose_name=_("agrupación"), related_name="roles"
    )
    persona = models.ForeignKey(Persona, models.PROTECT, verbose_name=_("persona"), related_name="roles")
    tipo_rol = models.CharField(_("tipo de rol"), max_length=20, choices=TipoRol)
    tipo_cargo = models.CharField(_("tipo de cargo"), max_length=30, choices=TipoCargo, blank=True)
    tipo_voz = models.CharField(_("tipo de voz"), max_length=20, choices=TipoVoz, blank=True)
    instrumento = models.ForeignKey(
        Instrumento,
        models.PROTECT,
        verbose_name=_("instrumento"),
        related_name="roles",
        null=True,
        blank=True,
    )
    observaciones = models.TextField(_("observaciones"), blank=True)

    public_fields = (
        "agrupacion_anio",
        "persona",
        "tipo_rol",
        "tipo_cargo",
        "tipo_voz",
        "instrumento",
        "observaciones",
    )
    search_paths = (
        *(f"persona__{name}" for name in NAME_FIELDS),
        "agrupacion_anio__nombre",
    )
    label_relations = ("persona", "agrupacion_anio", "instrumento")

    class Meta:
        verbose_name = _("rol")
        verbose_name_plural = _("roles")
        constraints = constraints_of("entidades.Rol")

    def __str__(self) -> str:
        return f"{self.persona}: {self.funcion}, {self.agrupacion_anio}"

    def keep_from(self, stored: Self) -> None:
        """An entry that only says that someone was a member leaves the voice or instrument that is known."""
        if self.tipo_rol == TipoRol.INTEGRANTE and (self.tipo_voz or self.instrumento_id):
            self.tipo_rol = stored.tipo_rol

    @property
    def funcion(self) -> str:
        known = self.get_tipo_cargo_display() or self.get_tipo_voz_display() or self.instrumento
        return str(known or (TipoRol.INTEGRANTE.label if self.tipo_rol == TipoRol.INTEGRANTE else ""))


class Cargo(Kind, Rol):
    """A post in a group. Rules: docs/rules.md#cargo"""

    kind = {"tipo_rol": TipoRol.CARGO}
    objects: ClassVar[KindManager[Self]] = KindManager()

    class Meta:
        proxy = True
        default_permissions = ()
        verbose_name = _("cargo")
        verbose_name_plural = _("cargos")


class Voz(Kind, Rol):
    """A singer in a group. Rules: docs/rules.md#voz"""

    kind = {"tipo_rol": TipoRol.VOZ}
    objects: ClassVar[KindManager[Self]] = KindManager()

    class Meta:
        proxy = True
        default_permissions = ()
        verbose_name = _("voz")
        verbose_name_plural = _("voces")


class Orquesta(Kind, Rol):
    """A player in a group. Rules: docs/rules.md#orquesta"""

    kind = {"tipo_rol": TipoRol.ORQUESTA}
    objects: ClassVar[KindManager[Self]] = KindManager()

    class Meta:
        proxy = True
        default_permissions = ()
        verbose_name = _("instrumentista")
        verbose_name_plural = _("orquesta")


class Integrante(Kind, Rol):
    """A member whose voice or instrument is unknown. Rules: docs/rules.md#integrante"""

    kind = {"tipo_rol": TipoRol.INTEGRANTE}
    objects: ClassVar[KindManager[Self]] = KindManager()

    class Meta:
        proxy = True
        default_permissions = ()
        verbose_name = _("integrante")
        verbose_name_plural = _("integrantes sin voz ni instrumento conocidos")


class UsoInstrumento(Record, KeepsColumns):
    """How many of an instrument a group used, counting those that its Orquesta roles play.

    Rules: docs/rules.md#usoinstrumento
    """

    agrupacion_anio = models.ForeignKey(
        AgrupacionAnio, models.CASCADE, verbose_name=_("agrupación"), related_name="usos_instrumento"
    )
    instrumento = models.ForeignKey(Instrumento, models.PROTECT, verbose_name=_("instrumento"), related_name="usos")
    total = CountField(_("total"), null=True, blank=True)

    public_fields = ("agrupacion_anio", "instrumento", "total")
    search_paths = ("agrupacion_anio__nombre", "instrumento__nombre")
    label_relations = ("agrupacion_anio", "instrumento")

    class Meta:
        verbose_name = _("total de un instrumento")
        verbose_name_plural = _("totales de instrumentos")
        constraints = constraints_of("entidades.UsoInstrumento")

    def __str__(self) -> str:
        return f"{self.instrumento}, {self.agrupacion_anio}"
