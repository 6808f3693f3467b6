from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from archivo.choices import LOCATION_FIELDS, TipoSoporte
from archivo.rules import DOCUMENTO_LOCALIZADO
from carnaval.core.rules import Check, Declared, Guard, Rule, Watch
from medios.choices import FILE_RIGHTS, RECORDINGS

FILE_RIGHTS.hold("medios.Fichero")

_HAS_FILE = "EXISTS (SELECT FROM medios_fichero WHERE documento_id = s.id)"
_IS_UNAVAILABLE = f"s.tipo_soporte = '{TipoSoporte.NO_DISPONIBLE}'"
_HAS_NO_PLACE = " AND ".join(f"carnaval_fold(s.{name}) = ''" for name in LOCATION_FIELDS)
_FILES = Watch("medios_fichero", "documento_id")

DOCUMENTO_LOCALIZADO.extend(
    Check(
        "archivo.Documento",
        _(
            "Diga dónde está el documento (URL, ubicación, depósito, estante o contenedor), adjunte su fichero, "
            "o elija «No disponible»."
        ),
        field="tipo_soporte",
        name="sin_lugar",
        broken=f"CASE WHEN {_IS_UNAVAILABLE} THEN false ELSE {_HAS_NO_PLACE} AND NOT {_HAS_FILE} END",
        columns=("tipo_soporte", *LOCATION_FIELDS),
        watch=(_FILES,),
    ),
    Check(
        "archivo.Documento",
        _("Un documento con ficheros no puede figurar como «No disponible». Elija su soporte, o quítelos antes."),
        field="tipo_soporte",
        name="con_fichero",
        broken=f"{_IS_UNAVAILABLE} AND {_HAS_FILE}",
        columns=("tipo_soporte", *LOCATION_FIELDS),
        watch=(_FILES,),
    ),
)

FICHERO_REPETIDO = Rule(
    "fichero-repetido",
    Declared("medios.Fichero", _("El documento ya tiene un fichero idéntico."), unique=("documento", "sha256")),
)

FICHERO_ORIGINAL = Rule(
    "fichero-original",
    Guard.frozen("medios.Fichero", "sha256", _("Un original no se cambia. Adjunte el nuevo, y quite este.")),
    Declared(
        "medios.Fichero",
        _("La huella SHA-256 tiene 64 cifras hexadecimales, en minúsculas."),
        field="sha256",
        condition=Q(sha256__regex="^[0-9a-f]{64}$"),
    ),
)


def _segments_of(table: str, key: str, *columns: str) -> Watch:
    return Watch(table, columns=columns, via=f"SELECT id FROM medios_segmento WHERE {key} = ANY({{ids}})")


SEGMENTO_TIEMPOS = Rule(
    "segmento-tiempos",
    Declared(
        "medios.Segmento", _("El fin debe ser posterior al inicio."), field="fin", condition=Q(fin__gt=F("inicio"))
    ),
    Check(
        "medios.Segmento",
        _("El segmento no cabe en la grabación. Revise sus tiempos, o la duración del documento."),
        field="fin",
        name="duracion",
        broken="""coalesce(s.fin, s.inicio + 0.001) > coalesce(
            (SELECT duracion FROM medios_fichero WHERE id = s.fichero_id),
            (SELECT duracion FROM archivo_documento WHERE id = s.documento_id))""",
        columns=("inicio", "fin", "documento_id", "fichero_id"),
        watch=(
            _segments_of("archivo_documento", "documento_id", "duracion"),
            _segments_of("medios_fichero", "fichero_id", "duracion"),
        ),
    ),
)

SEGMENTO_GRABACION = Rule(
    "segmento-grabacion",
    Check(
        "medios.Segmento",
        _("Solo un documento de audio o de vídeo tiene segmentos."),
        field="documento",
        broken=f"""EXISTS (SELECT FROM archivo_documento
            WHERE id = s.documento_id AND tipo_documento NOT IN ('{RECORDINGS[0]}', '{RECORDINGS[1]}'))""",
        columns=("documento_id",),
        watch=(_segments_of("archivo_documento", "documento_id", "tipo_documento"),),
    ),
    Check(
        "medios.Segmento",
        _("El fichero de un segmento debe ser de su mismo documento."),
        field="fichero",
        name="fichero",
        broken="EXISTS (SELECT FROM medios_fichero WHERE id = s.fichero_id AND documento_id <> s.documento_id)",
        columns=("documento_id", "fichero_id"),
        watch=(_segments_of("medios_fichero", "fichero_id", "documento_id"),),
    ),
)
