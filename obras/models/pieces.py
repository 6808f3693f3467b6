import re
from functools import cache
from typing import ClassVar, Self, cast

from django.db import models
from django.db.models import F, Q, Value
from django.db.models.functions import Coalesce, Concat
from django.utils import translation
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from archivo.models import Tema
from archivo.models.dated import YEAR_FIELDS
from carnaval.core.expressions import SortKey
from carnaval.core.fields import AmountField, CountField, OrdinalField
from carnaval.core.models import KeepsColumns, Record
from carnaval.core.records.links import LinksField
from carnaval.core.rules import constraints_of
from carnaval.core.visibility import rights
from entidades.choices import DESCONOCIDO
from entidades.models import Entidad
from obras.choices import TRANSCRIPTION_RIGHTS, GeneroLetra, GeneroMusica, TipoDisenio
from obras.models.described import Described
from obras.models.works import Obra

_PUBLIC = ("obra", "signatura", "autor", "coautores", "titulo", "fechas", *YEAR_FIELDS, "documento")
_SIGNATURA_HELP = _("Dentro de su obra. En blanco, se asigna sola.")


class Componente(Described):
    """A piece of a work."""

    obra = models.ForeignKey(Obra, models.PROTECT, verbose_name=_("obra"), related_name="%(class)ss")
    autor = models.ForeignKey(Entidad, models.PROTECT, verbose_name=_("autor"), related_name="%(class)ss")
    coautores = LinksField(Entidad, verbose_name=_("coautores"), related_name="%(class)ss_como_coautor", blank=True)

    search_paths: ClassVar[tuple[str, ...]] = (*("titulo", "documento__codigo_referencia", "obra__titulo"),)
    numbered_within = {"signatura": "obra_id"}
    # The field that says what sort of piece this is.
    genre_field: ClassVar[str]

    class Meta:
        abstract = True

    @property
    def work(self) -> Obra:
        return self.obra

    @property
    def full_signatura(self) -> tuple[str, ...]:
        return (str(self.obra.signatura), str(self.signatura))

    def stand_in(self) -> Self:
        """The other rules do not depend on an author who is yet to be given."""
        other = super().stand_in()
        if self._state.adding and other.autor_id is None:
            other.autor_id = DESCONOCIDO
        return other

    @classmethod
    def genre_labels(cls) -> dict[str, StrOrPromise]:
        return dict(cast("models.CharField[str, str]", cls._meta.get_field(cls.genre_field)).flatchoices)

    def genre_label(self) -> str:
        return str(getattr(self, f"get_{self.genre_field}_display")())

    def attributed_title(self) -> str:
        return self.title_for(getattr(self, self.genre_field), self.signatura, self.obra.quoted_name)

    @property
    def stands_for_all(self) -> bool:
        """It credits the whole repertoire. A lyric with a title or a text is only one whose genre is not known."""
        if getattr(self, self.genre_field) != GeneroLetra.SIN_DETERMINAR:
            return False
        return not isinstance(self, Letra) or (self.has_attributed_title and not self.transcripcion)

    @classmethod
    def standing_for_all(cls) -> Q:
        """`stands_for_all`, for a query."""
        found = Q(**{cls.genre_field: GeneroLetra.SIN_DETERMINAR})
        if not issubclass(cls, Letra):
            return found
        before, after = map(Value, cls.title_for(GeneroLetra.SIN_DETERMINAR, "", "|").split("|"))
        name = Coalesce("obra__agrupacion_anio__nombre", "obra__titulo", output_field=models.TextField())
        return found & Q(transcripcion="", titulo=Concat(before, name, after, output_field=models.TextField()))

    def attributed_dates(self) -> str:
        return self.obra.attributed_dates() if self.obra.agrupacion_anio else str(self.obra.fechas)

    @classmethod
    def title_for(cls, genre: str, signatura: object, work_title: str) -> str:
        sort, genres = _spanish_names(cls)
        if genre == GeneroLetra.SIN_DETERMINAR:
            return f"{sort.capitalize()} del repertorio de «{work_title}»"
        return f"{genres.get(genre, genre)} de «{work_title}» ({sort} {signatura})"

    @classmethod
    def name_quoted_in(cls, title: str) -> str | None:
        """If the title has the form of an attributed one, of any genre and signatura."""
        sort, genres = _spanish_names(cls)
        genre = "|".join(map(re.escape, genres.values()))
        match = re.fullmatch(
            rf"(?:{genre}) de «(.+)» \({sort} \w+\)|{sort.capitalize()} del repertorio de «(.+)»", title
        )
        return match[1] or match[2] if match else None

    @classmethod
    def complete_fixture(cls) -> None:
        """In an older dump, an attributed title quotes the work's document and not the group."""
        super().complete_fixture()
        grouped = cls.objects.exclude(obra__agrupacion_anio=None).exclude(
            obra__titulo=F("obra__agrupacion_anio__nombre")
        )
        for piece in grouped.filter(titulo__contains=F("obra__titulo")).select_related("obra__agrupacion_anio"):
            if piece.titulo == cls.title_for(getattr(piece, cls.genre_field), piece.signatura, piece.obra.titulo):
                cls.objects.filter(pk=piece.pk).update(titulo=piece.attributed_title())


@cache
def _spanish_names(model: type[Componente]) -> tuple[str, dict[str, str]]:
    """For stored text, which is the same whatever the language of whoever typed the piece."""
    with translation.override("es"):
        genres = model.genre_labels().items()
        return str(model._meta.verbose_name), {value: str(label) for value, label in genres}


class Letra(Componente):
    """A lyric: a piece of a literary work. Rules: docs/rules.md#letra"""

    signatura = CountField(_("signatura"), blank=True, help_text=_SIGNATURA_HELP)
    genero_letra = models.CharField(_("género"), max_length=20, choices=GeneroLetra)
    transcripcion = models.TextField(_("transcripción"), blank=True)
    transcripcion_acceso = rights.access_field(_("acceso a la transcripción"), rights.Acceso.PUBLICO)
    transcripcion_embargo_hasta = rights.embargo_field()
    transcripcion_titular = rights.holder_field()
    transcripcion_derechos = rights.statement_field()
    temas = LinksField(Tema, verbose_name=_("temas"), related_name="letras", blank=True)
    pagina = OrdinalField(
        _("página del libreto"),
        null=True,
        blank=True,
        help_text=_("Contando desde la primera imagen, cubierta incluida."),
    )

    public_fields = (*_PUBLIC, "genero_letra", "transcripcion", *TRANSCRIPTION_RIGHTS.names, "temas", "pagina")
    restricted = {"transcripcion": TRANSCRIPTION_RIGHTS}
    search_paths = (*Componente.search_paths, "transcripcion")
    genre_field = "genero_letra"

    class Meta:
        verbose_name = _("letra")
        verbose_name_plural = _("letras")
        constraints = constraints_of("obras.Letra")
        indexes = [models.Index(SortKey("titulo"), name="letra_orden_titulo")]

    @property
    def public_transcription(self) -> str:
        return "" if self.closed_fields() else self.transcripcion


class Musica(Componente):
    """A tune: a piece of a musical work. Rules: docs/rules.md#musica"""

    signatura = models.CharField(_("signatura"), max_length=20, blank=True, help_text=_SIGNATURA_HELP)
    genero_musica = models.CharField(_("género"), max_length=20, choices=GeneroMusica)

    public_fields = (*_PUBLIC, "genero_musica")
    genre_field = "genero_musica"

    class Meta:
        verbose_name = _("música")
        verbose_name_plural = _("músicas")
        constraints = constraints_of("obras.Musica")
        indexes = [models.Index(SortKey("titulo"), name="musica_orden_titulo")]


class Disenio(Componente):
    """A costume, a prop or a backdrop: a piece of a graphic work. Rules: docs/rules.md#disenio"""

    signatura = models.CharField(_("signatura"), max_length=20, blank=True, help_text=_SIGNATURA_HELP)
    tipo_disenio = models.CharField(_("tipo de diseño"), max_length=20, choices=TipoDisenio)
    temas = LinksField(Tema, verbose_name=_("temas"), related_name="disenios", blank=True)

    public_fields = (*_PUBLIC, "tipo_disenio", "temas")
    genre_field = "tipo_disenio"

    class Meta:
        verbose_name = _("diseño")
        verbose_name_plural = _("diseños")
        constraints = constraints_of("obras.Disenio")
        indexes = [models.Index(SortKey("titulo"), name="disenio_orden_titulo")]


Piece = Letra | Musica | Disenio
PIECE_MODELS: dict[str, type[Piece]] = {
    "letra": Letra,
    "musica": Musica,
    "disenio": Disenio,
}


class Creacion(Record, KeepsColumns):
    """Who made a design, as opposed to who thought of it. Rules: docs/rules.md#creacion"""

    disenio = models.ForeignKey(Disenio, models.CASCADE, verbose_name=_("diseño"), related_name="creaciones")
    entidad = models.ForeignKey(Entidad, models.PROTECT, verbose_name=_("entidad"), related_name="creaciones")
    coste = AmountField(_("coste"))
    observaciones = models.TextField(_("observaciones"), blank=True)

    public_fields = ("disenio", "entidad", "observaciones")
    search_paths = ("disenio__titulo", *(f"entidad__{path}" for path in Entidad.search_paths))
    label_relations = ("disenio", "entidad")

    class Meta:
        verbose_name = _("creación")
        verbose_name_plural = _("creaciones")
        constraints = constraints_of("obras.Creacion")

    def __str__(self) -> str:
        return f"{self.entidad}: {self.disenio}"
