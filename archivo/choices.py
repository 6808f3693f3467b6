from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _

from carnaval.core.visibility.rights import Rights

UNDATED = "Sin fecha"


class TipoDocumento(TextChoices):
    TEXTO = "texto", _("Texto")
    IMAGEN = "imagen", _("Imagen")
    AUDIO = "audio", _("Audio")
    VIDEO = "video", _("Vídeo")
    OBJETO = "objeto", _("Objeto")
    EXPEDIENTE = "expediente", _("Expediente")
    SERIE = "serie", _("Serie")
    FONDO = "fondo", _("Fondo")
    COLECCION = "coleccion", _("Colección")
    OTRO = "otro", _("Otro")


class TipoSoporte(TextChoices):
    NO_DISPONIBLE = "no_disponible", _("No disponible")
    PAPEL = "papel", _("Papel")
    LIBRO = "libro", _("Libro")
    ELECTRONICO = "electronico", _("Electrónico")
    FOTOGRAFIA = "fotografia", _("Fotografía")
    NEGATIVO = "negativo", _("Negativo")
    CASETE = "casete", _("Casete")
    CD = "cd", _("CD")
    VINILO_SP = "vinilo_sp", _("Vinilo SP")
    VINILO_LP = "vinilo_lp", _("Vinilo LP")
    VHS = "vhs", _("VHS")
    DVD = "dvd", _("DVD")
    OBJETO = "objeto", _("Objeto")
    OTRO = "otro", _("Otro")
    DESCONOCIDO = "desconocido", _("Desconocido")


class NivelDescripcion(TextChoices):
    FONDO = "fondo", _("Fondo")
    COLECCION = "coleccion", _("Colección")
    SUBFONDO = "subfondo", _("Subfondo")
    SERIE = "serie", _("Serie")
    SUBSERIE = "subserie", _("Subserie")
    COMPUESTA = "unidad_documental_compuesta", _("Unidad documental compuesta")
    SIMPLE = "unidad_documental_simple", _("Unidad documental simple")


class Conservacion(TextChoices):
    BUENO = "bueno", _("Bueno")
    REGULAR = "regular", _("Regular")
    MALO = "malo", _("Malo")


# The type that a document with no other sign takes from its level.
TYPE_OF_LEVEL: dict[str, str] = {
    NivelDescripcion.FONDO: TipoDocumento.FONDO,
    NivelDescripcion.SUBFONDO: TipoDocumento.FONDO,
    NivelDescripcion.COLECCION: TipoDocumento.COLECCION,
    NivelDescripcion.SERIE: TipoDocumento.SERIE,
    NivelDescripcion.SUBSERIE: TipoDocumento.SERIE,
    NivelDescripcion.COMPUESTA: TipoDocumento.EXPEDIENTE,
}

TOP_LEVELS = (NivelDescripcion.FONDO.value, NivelDescripcion.COLECCION.value)
ITEM_LEVELS = (NivelDescripcion.COMPUESTA.value, NivelDescripcion.SIMPLE.value)
# Any one of these, or a file, says where a real document is.
LOCATION_FIELDS = ("ubicacion", "deposito", "estante", "contenedor", "url")
RECORDING_FIELDS = ("duracion", "fecha_grabacion", "fecha_emision")
LIBRARY_FIELDS = ("isbn", "cdu")
OBJECT_FIELDS = ("materiales", "medidas")
ENTITY_LINKS = ("entidades_productoras", "entidades_tratadas")
URL_RIGHTS = Rights("url_")
