"""The 26 elements of ISAD(G), and the seven areas that group them."""

from django.db import models
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from archivo.choices import NivelDescripcion

AREAS: dict[StrOrPromise, tuple[str, ...]] = {
    _("Identificación"): ("codigo_referencia", "titulo", "fechas", "nivel_descripcion", "volumen_soporte"),
    _("Contexto"): ("productores", "historia_institucional", "historia_archivistica", "forma_ingreso"),
    _("Contenido y estructura"): ("alcance_contenido", "valoracion", "nuevos_ingresos", "organizacion"),
    _("Condiciones de acceso y utilización"): (
        *("condiciones_acceso", "condiciones_reproduccion", "lengua"),
        *("caracteristicas_fisicas", "instrumentos_descripcion"),
    ),
    _("Documentación asociada"): (
        *("localizacion_originales", "localizacion_copias", "unidades_relacionadas", "nota_publicaciones"),
    ),
    _("Notas"): ("notas",),
    _("Control de la descripción"): ("nota_archivero", "reglas_normas", "fechas_descripcion"),
}

# Each element's number in the standard, such as "3.1.2" for the title.
ELEMENT_NUMBERS = {
    name: f"3.{area}.{element}"
    for area, names in enumerate(AREAS.values(), start=1)
    for element, name in enumerate(names, start=1)
}


def _prose(label: StrOrPromise, help_text: StrOrPromise) -> "models.TextField[str, str]":
    return models.TextField(label, blank=True, help_text=help_text)


class Description(models.Model):
    codigo_referencia = models.CharField(
        _("código de referencia"),
        max_length=255,
        help_text=_("Único en el archivo. Incluye la signatura de cada obra y pieza vinculada."),
    )
    titulo = models.TextField(_("título"), help_text=_("El que lleva el documento, o uno atribuido."))
    fechas = models.TextField(
        _("fechas"),
        help_text=_("Como se conozcan: «6 de febrero de 1943», «1936-39», «ca. 1960» o «Sin fecha»."),
    )
    nivel_descripcion = models.CharField(
        _("nivel de descripción"),
        max_length=40,
        choices=NivelDescripcion,
        help_text=_("Unidad compuesta si recoge obras enteras; simple si recoge una pieza."),
    )
    volumen_soporte = _prose(_("volumen y soporte"), _("Cuánto hay y en qué material: «1 libreto de 24 páginas»."))

    productores = _prose(_("productores"), _("Quién creó o reunió el documento."))
    historia_institucional = _prose(
        _("historia institucional o reseña biográfica"),
        _("Lo que conviene saber del productor para entenderlo."),
    )
    historia_archivistica = _prose(_("historia archivística"), _("Por qué manos pasó antes de llegar al archivo."))
    forma_ingreso = _prose(_("forma de ingreso"), _("Cómo, cuándo y de quién llegó: donación, compra, depósito…"))

    alcance_contenido = _prose(_("alcance y contenido"), _("Qué contiene y de qué trata, sin abreviaturas."))
    valoracion = _prose(
        _("valoración, selección y eliminación"),
        _("Qué se ha descartado o censurado, y qué se prevé conservar."),
    )
    nuevos_ingresos = _prose(_("nuevos ingresos"), _("Si se espera más material, cuánto y cuándo."))
    organizacion = _prose(_("organización"), _("Cómo está ordenado por dentro."))

    condiciones_acceso = _prose(_("condiciones de acceso"), _("Quién puede consultarlo, y qué normas lo limitan."))
    condiciones_reproduccion = _prose(
        _("condiciones de reproducción"),
        _("Si se puede copiar y de quién son los derechos. Si no se sabe, dígalo."),
    )
    lengua = _prose(_("lengua y escritura"), _("Idiomas y notaciones que usa, incluida la musical."))
    caracteristicas_fisicas = _prose(
        _("características físicas y requisitos técnicos"),
        _("Su estado, y el aparato o programa que hace falta."),
    )
    instrumentos_descripcion = _prose(
        _("instrumentos de descripción"), _("Inventarios, catálogos o registros en los que figura.")
    )

    localizacion_originales = _prose(
        _("existencia y localización de los originales"), _("Si es una copia, dónde está el original.")
    )
    localizacion_copias = _prose(_("existencia y localización de copias"), _("Qué copias hay, y dónde."))
    unidades_relacionadas = _prose(
        _("unidades de descripción relacionadas"),
        _("Otros documentos que lo completan, aquí o en otro archivo."),
    )
    nota_publicaciones = _prose(_("nota de publicaciones"), _("Libros, artículos o tesis que lo usan o lo estudian."))

    notas = _prose(_("notas"), _("Lo que no cabe en ningún otro elemento."))

    nota_archivero = _prose(_("nota del archivero"), _("Quién lo describió, y con qué fuentes."))
    reglas_normas = _prose(_("reglas o normas"), _("Las que sigue esta descripción, como ISAD(G)."))
    fechas_descripcion = _prose(_("fechas de la descripción"), _("Cuándo se redactó y cuándo se revisó."))

    class Meta:
        abstract = True
