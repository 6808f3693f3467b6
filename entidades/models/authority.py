"""What ISAAR(CPF) says of any entity, and its identifiers in other catalogues."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from carnaval.core.models import Notice


@dataclass(frozen=True)
class Registry:
    name: str
    site: str
    # What comes before an identifier in its URI.
    base: str
    shape: str

    def identifier_in(self, text: str) -> str:
        """People paste the address as often as the identifier."""
        address = rf"https?://(?:\w+\.)?{re.escape(self.site)}/(?:[\w-]+/)*"
        found = re.fullmatch(rf"(?:{address})?({self.shape})(?:\.html)?/?(?:#.*)?", text.strip())
        return found[1] if found else ""


REGISTRIES = {
    "wikidata": Registry("Wikidata", "wikidata.org", "http://www.wikidata.org/entity/", "Q[1-9][0-9]*"),
    "viaf": Registry("VIAF", "viaf.org", "http://viaf.org/viaf/", "[1-9][0-9]*"),
    "bne": Registry("BNE", "bne.es", "https://datos.bne.es/resource/", "XX[0-9]+"),
}
AUTHORITY_PROSE = ("historia", "lugares", "funciones", "notas_autoridad")
AUTHORITY_FIELDS = ("fechas_existencia", *AUTHORITY_PROSE, *REGISTRIES)


def _line(label: StrOrPromise, help_text: StrOrPromise) -> "models.CharField[str, str]":
    return models.CharField(label, max_length=255, blank=True, default="", db_default="", help_text=help_text)


def _prose(label: StrOrPromise, help_text: StrOrPromise = "") -> "models.TextField[str, str]":
    return models.TextField(label, blank=True, default="", db_default="", help_text=help_text)


class Authority(models.Model):
    fechas_existencia = _line(_("fechas de existencia"), _("Son públicas: «1921-1998», «Desde 1975»."))
    historia = _prose(_("historia"))
    lugares = _prose(_("lugares"), _("Dónde vivió o actuó."))
    funciones = _prose(_("funciones y actividades"))
    notas_autoridad = _prose(_("notas de autoridad"), _("Son públicas: fuentes, estatuto jurídico, relaciones…"))
    wikidata = _line("Wikidata", _("Como Q42, o su dirección."))
    viaf = _line("VIAF", _("Su número, o su dirección."))
    bne = _line("BNE", _("Como XX1718747, o su dirección en datos.bne.es."))

    class Meta:
        abstract = True

    @property
    def external_links(self) -> list[tuple[str, str]]:
        """The name of each registry that it is in, and its URI there."""
        found = ((registry, registry.identifier_in(getattr(self, name))) for name, registry in REGISTRIES.items())
        return [(registry.name, registry.base + identifier) for registry, identifier in found if identifier]

    def notices(self) -> Iterator[Notice]:
        for name, registry in REGISTRIES.items():
            if (text := getattr(self, name)) and not registry.identifier_in(text):
                message = gettext("No parece un identificador de %s. Se conserva, pero no se mostrará como enlace.")
                yield Notice("identificador-dudoso", name, message % registry.name)
