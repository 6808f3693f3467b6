from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar

from django.apps import apps
from django.db import models
from django.db.models import OuterRef, Subquery, Value
from django.db.models.functions import Coalesce, Concat, NullIf
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise
from stdnum.es import dni, nie, nif

from carnaval.core.expressions import Fold, SortKey
from carnaval.core.fields import NamesField
from carnaval.core.models import KeepsColumns, Kind, Notice, Record
from carnaval.core.records.links import LinksField
from carnaval.core.rules import constraints_of
from entidades import rules
from entidades.choices import RESERVED_AUTHORS, TipoEmpresa, TipoEntidad
from entidades.models.authority import AUTHORITY_FIELDS, Authority
from entidades.models.lookups import Actividad

if TYPE_CHECKING:
    from django.db.models.fields.related_descriptors import ManyRelatedManager

FULL_NAME = Concat("nombre", Value(" "), "apellido1", Value(" "), "apellido2")
NAME_FIELDS = ("nombre", "apellido1", "apellido2", "alias", "variantes")


def _flag(label: StrOrPromise, help_text: StrOrPromise) -> "models.BooleanField[bool, bool]":
    return models.BooleanField(label, default=False, db_default=False, help_text=help_text)


class Entidad(Record):
    """Anyone who can be an author or a maker. Rules: docs/rules.md#entidad"""

    tipo_entidad = models.CharField(_("tipo de entidad"), max_length=20, choices=TipoEntidad, editable=False)

    # The other ends of links that a later app declares.
    documentos_producidos: "ManyRelatedManager[Record, models.Model]"
    documentos_sobre: "ManyRelatedManager[Record, models.Model]"

    public_fields: ClassVar[tuple[str, ...]] = ("tipo_entidad", "persona", "empresa", "agrupacion")
    search_paths: ClassVar[tuple[str, ...]] = (
        *(f"persona__{name}" for name in NAME_FIELDS),
        *("empresa__nombre", "empresa__variantes"),
        *("agrupacion__alias", "agrupacion__variantes", "agrupacion__anios__nombre"),
    )
    label_relations: ClassVar[tuple[str, ...]] = ("persona", "empresa", "agrupacion")

    class Meta:
        verbose_name = _("entidad")
        verbose_name_plural = _("entidades")

    def __str__(self) -> str:
        subtype = getattr(self, self.tipo_entidad, None)
        return str(subtype) if subtype else gettext("Entidad %s") % self.pk

    def may_have(self, relation: str) -> bool:
        """Spares a prepared query the search for a subtype that it is not of."""
        return relation == self.tipo_entidad or relation not in Entidad.label_relations

    def delete(self, using: str | None = None, keep_parents: bool = False) -> tuple[int, dict[str, int]]:
        # Before their pieces protect them: reassigning those would not help.
        if self.pk in RESERVED_AUTHORS:
            raise rules.RESERVED_AUTHORS_STAY.refusal()
        return super().delete(using, keep_parents)

    @classmethod
    def label_order(cls) -> SortKey:
        name = Concat(_person_name("persona__"), "empresa__nombre", _group_name("agrupacion__"))
        return SortKey(name)


class Persona(Kind, Authority, Entidad, KeepsColumns):
    """An author, a maker or a member of a group. Rules: docs/rules.md#persona"""

    nombre = models.CharField(_("nombre"), max_length=200, blank=True)
    apellido1 = models.CharField(_("primer apellido"), max_length=120, blank=True)
    apellido2 = models.CharField(_("segundo apellido"), max_length=120, blank=True)
    alias = models.CharField(_("alias"), max_length=200, blank=True)
    variantes = NamesField()
    identidad_incompleta = models.BooleanField(
        _("identidad incompleta"),
        default=False,
        help_text=_("Márquelo si solo se conoce un apodo, o un nombre sin los dos apellidos."),
    )
    dni = models.CharField(_("DNI"), max_length=30, blank=True)
    telefono = models.CharField(_("teléfono"), max_length=120, blank=True)
    domicilio = models.CharField(_("domicilio"), max_length=255, blank=True)
    localidad = models.CharField(_("localidad"), max_length=120, blank=True)
    provincia = models.CharField(_("provincia"), max_length=120, blank=True)
    # Text: as a number, 08001 would lose its zero.
    cp = models.CharField(_("código postal"), max_length=12, blank=True)
    profesion = models.CharField(_("profesión"), max_length=200, blank=True)
    fec_nac = models.DateField(_("fecha de nacimiento"), null=True, blank=True)
    loc_nac = models.CharField(_("localidad de nacimiento"), max_length=120, blank=True)
    prov_nac = models.CharField(_("provincia de nacimiento"), max_length=120, blank=True)
    observaciones = models.TextField(_("observaciones"), blank=True)
    menor = _flag(
        _("consta como menor"),
        _(
            "Se marca sola con un rol en una agrupación infantil, juvenil o júnior, y ya no se quita. El público no "
            "verá a esta persona mientras no tenga un rol de adultos, firme una pieza pública o usted la publique."
        ),
    )
    reservada = _flag(
        _("reservada"),
        _(
            "Se marca sola si solo consta como cedente de un ingreso o en registros sin publicar, y ya no se quita. "
            "El público no verá a esta persona mientras no la nombre un registro público o usted la publique."
        ),
    )
    publicada = _flag(
        _("publicada expresamente"),
        _("El público verá su ficha aunque conste como menor o esté reservada. Sus roles de menor siguen ocultos."),
    )

    # The database sets them, and lets no write clear them: see `entidades.privacy`.
    marks: ClassVar[tuple[str, ...]] = ("menor", "reservada")
    public_fields = (
        *("tipo_entidad", "nombre", "apellido1", "apellido2", "alias", "variantes", "identidad_incompleta"),
        *("localidad", "provincia", "profesion", "loc_nac", "prov_nac", *AUTHORITY_FIELDS),
    )
    search_paths = (*NAME_FIELDS, "dni")
    label_relations = ()
    label_fields = ("tipo_entidad", "nombre", "apellido1", "apellido2", "alias")
    kind = {"tipo_entidad": TipoEntidad.PERSONA}

    class Meta:
        verbose_name = _("persona")
        verbose_name_plural = _("personas")
        constraints = constraints_of("entidades.Persona")
        indexes = [
            models.Index(Fold(FULL_NAME), name="persona_nombre_completo"),
            models.Index(Fold("alias"), name="persona_alias"),
        ]

    def __str__(self) -> str:
        name = self.nombre_completo
        return f"{name} «{self.alias}»" if name and self.alias else name or self.alias

    @property
    def nombre_completo(self) -> str:
        return " ".join(filter(None, [self.nombre, self.apellido1, self.apellido2]))

    @classmethod
    def label_order(cls) -> SortKey:
        return SortKey(_person_name())

    def notices(self) -> Iterator[Notice]:
        yield from super().notices()
        number = self.dni.replace(".", "")
        if number and not any(kind.is_valid(number.zfill(9)) or kind.is_valid(number) for kind in (dni, nie)):
            yield Notice("dni-dudoso", "dni", gettext("La letra del DNI falta o no corresponde al número."))


class Empresa(Kind, Authority, Entidad, KeepsColumns):
    """A company, an institution or a family. Rules: docs/rules.md#empresa"""

    nombre = models.CharField(_("nombre"), max_length=255)
    variantes = NamesField()
    tipo_empresa = models.CharField(
        _("clase"), max_length=20, choices=TipoEmpresa, default=TipoEmpresa.EMPRESA, db_default=TipoEmpresa.EMPRESA
    )
    localidad = models.CharField(_("localidad"), max_length=120)
    provincia = models.CharField(_("provincia"), max_length=120)
    cif = models.CharField(_("CIF"), max_length=30, blank=True)
    domicilio = models.CharField(_("domicilio"), max_length=255, blank=True)
    telefono = models.CharField(_("teléfono"), max_length=120, blank=True)
    contacto = models.TextField(_("contacto"), blank=True)
    actividades = LinksField(Actividad, verbose_name=_("actividades"), related_name="empresas", blank=True)
    reservada = _flag(
        _("reservada"),
        _(
            "Se marca sola si es cedente de un ingreso y nada público la nombra, y ya no se quita. El público no verá "
            "su ficha mientras no la nombre un registro público o usted la publique."
        ),
    )
    publicada = _flag(_("publicada expresamente"), _("El público verá su ficha aunque esté reservada."))

    marks: ClassVar[tuple[str, ...]] = ("reservada",)
    public_fields = (
        *("tipo_entidad", "nombre", "variantes", "tipo_empresa", "localidad", "provincia", "cif", "domicilio"),
        *("actividades", *AUTHORITY_FIELDS),
    )
    search_paths = ("nombre", "variantes", "localidad", "cif")
    label_relations = ()
    label_fields = ("tipo_entidad", "nombre")
    kind = {"tipo_entidad": TipoEntidad.EMPRESA}

    class Meta:
        verbose_name = _("empresa")
        verbose_name_plural = _("empresas")
        constraints = constraints_of("entidades.Empresa")

    def __str__(self) -> str:
        return self.nombre

    @classmethod
    def label_order(cls) -> SortKey:
        return SortKey("nombre")

    def notices(self) -> Iterator[Notice]:
        yield from super().notices()
        if self.cif and not nif.is_valid(self.cif.replace(".", "")):
            yield Notice("cif-dudoso", "cif", gettext("El carácter de control del CIF falta o no corresponde."))


class Agrupacion(Kind, Authority, Entidad):
    """A group across its years. Each year's name and members are an AgrupacionAnio. Rules: docs/rules.md#agrupacion"""

    alias = models.CharField(
        _("alias"), max_length=200, blank=True, help_text=_("Cómo se conoce al grupo de un año para otro.")
    )
    variantes = NamesField()
    localidad = models.CharField(_("localidad"), max_length=120, help_text=_("Si no se sabe, «Desconocida»."))
    provincia = models.CharField(_("provincia"), max_length=120, help_text=_("Si no se sabe, «Desconocida»."))
    contacto = models.TextField(_("contacto"), blank=True)
    observaciones = models.TextField(_("observaciones"), blank=True)

    public_fields = (
        *("tipo_entidad", "alias", "variantes", "localidad", "provincia", "observaciones", "anios"),
        *AUTHORITY_FIELDS,
    )
    search_paths = ("alias", "variantes", "localidad", "anios__nombre", "anios__variantes")
    label_relations = ()
    kind = {"tipo_entidad": TipoEntidad.AGRUPACION}

    class Meta:
        verbose_name = _("agrupación")
        verbose_name_plural = _("agrupaciones")
        indexes = [models.Index(Fold("alias"), name="agrupacion_alias")]

    def __str__(self) -> str:
        return self.alias or self._latest_name() or gettext("Agrupación de %s") % self.localidad

    def _latest_name(self) -> str | None:
        if hasattr(self, "ultimo_nombre"):
            return self.ultimo_nombre
        return self.anios.order_by("-anio", "-pk").values_list("nombre", flat=True).first() if self.pk else None

    @classmethod
    def label_annotations(cls) -> dict[str, models.Expression | Subquery]:
        return {"ultimo_nombre": _latest_name()}

    @classmethod
    def label_order(cls) -> SortKey:
        return SortKey(_group_name())


def _person_name(path: str = "") -> Concat:
    nombre, apellido1, apellido2, alias = (path + name for name in ("nombre", "apellido1", "apellido2", "alias"))
    return Concat(nombre, Value(" "), apellido1, Value(" "), apellido2, Value(" "), alias)


def _group_name(path: str = "") -> Coalesce:
    return Coalesce(NullIf(f"{path}alias", Value("")), _latest_name())


def _latest_name() -> Subquery:
    years = apps.get_model("entidades.AgrupacionAnio").objects.filter(agrupacion=OuterRef("pk"))
    return Subquery(years.order_by("-anio", "-pk").values("nombre")[:1])
