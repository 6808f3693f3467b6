from collections.abc import Iterator

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from archivo.models import Documento, Tema
from carnaval.core.expressions import SortKey
from carnaval.core.fields import SecondsField
from carnaval.core.models import KeepsColumns, Notice, Record
from carnaval.core.records.links import LinksField
from carnaval.core.rules import constraints_of
from carnaval.core.text.timecodes import clock
from entidades.models import Persona
from eventos.models import Actuacion
from medios.models.files import Fichero
from obras.models import Letra, Musica


class Segmento(Record, KeepsColumns):
    """A stretch of a recording. It points to the piece performed, and changes none of the document's links.

    Rules: docs/rules.md#segmento
    """

    documento = models.ForeignKey(Documento, models.CASCADE, verbose_name=_("documento"), related_name="segmentos")
    fichero = models.ForeignKey(
        Fichero,
        models.SET_NULL,
        verbose_name=_("fichero"),
        related_name="segmentos",
        null=True,
        blank=True,
        help_text=_("Si hay varios, como las dos caras de una cinta. En blanco, el primero."),
    )
    # The id of the deleted file that it was on. Left only blank, it would play another side of the tape.
    fichero_borrado = models.BigIntegerField(_("fichero borrado"), null=True, blank=True, editable=False)
    inicio = SecondsField(_("inicio"))
    fin = SecondsField(_("fin"), null=True, blank=True)
    titulo = models.CharField(_("título"), max_length=255, blank=True)
    resumen = models.TextField(_("resumen"), blank=True)
    personas = LinksField(Persona, verbose_name=_("personas"), related_name="segmentos", blank=True)
    temas = LinksField(Tema, verbose_name=_("temas"), related_name="segmentos", blank=True)
    letra = models.ForeignKey(
        Letra, models.PROTECT, verbose_name=_("letra"), related_name="segmentos", null=True, blank=True
    )
    musica = models.ForeignKey(
        Musica, models.PROTECT, verbose_name=_("música"), related_name="segmentos", null=True, blank=True
    )
    actuacion = models.ForeignKey(
        Actuacion, models.PROTECT, verbose_name=_("actuación"), related_name="segmentos", null=True, blank=True
    )

    public_fields = (
        *("documento", "inicio", "fin", "titulo", "resumen", "personas", "temas", "letra", "musica", "actuacion"),
    )
    search_paths = ("titulo", "resumen", "documento__titulo", "documento__codigo_referencia")

    class Meta:
        verbose_name = _("segmento")
        verbose_name_plural = _("segmentos")
        ordering = ["documento_id", "inicio", "id"]
        constraints = constraints_of("medios.Segmento")

    def __str__(self) -> str:
        return self.titulo or gettext("Segmento sin título")

    @classmethod
    def label_order(cls) -> SortKey:
        return SortKey("titulo")

    def clean(self) -> None:
        super().clean()
        if self.fichero_id:
            self.fichero_borrado = None

    def notices(self) -> Iterator[Notice]:
        if self.fichero_borrado and not self.fichero_id:
            message = gettext("Su fichero se borró, y no se puede reproducir. Recupérelo de la papelera, o elija otro.")
            yield Notice("segmento-sin-fichero", "fichero", message)

    @property
    def starts_at(self) -> str:
        return clock(self.inicio // 1)

    @property
    def query(self) -> str:
        """Opens the document's page here."""
        return f"?segmento={self.pk}#grabacion"

    def mentions(self) -> list[Letra | Musica | Persona | Tema]:
        """Its people must have been fetched for the viewer: some may be hidden."""
        return [*filter(None, [self.letra, self.musica]), *self.personas.all(), *self.temas.all()]
