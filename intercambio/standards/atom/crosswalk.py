"""AtoM's column for each element of ISAD(G) and ISAAR(CPF). The reader and the writer both go by this."""

from collections.abc import Mapping

from archivo.choices import OBJECT_FIELDS
from ingresos.choices import GRANTED_RIGHTS
from intercambio.standards.crosswalk import labelled

ATOM_DESCRIPTION = {
    "codigo_referencia": "identifier",
    "titulo": "title",
    "volumen_soporte": "extentAndMedium",
    "historia_archivistica": "archivalHistory",
    "forma_ingreso": "acquisition",
    "alcance_contenido": "scopeAndContent",
    "valoracion": "appraisal",
    "nuevos_ingresos": "accruals",
    "organizacion": "arrangement",
    "condiciones_acceso": "accessConditions",
    "condiciones_reproduccion": "reproductionConditions",
    "lengua": "languageNote",
    "caracteristicas_fisicas": "physicalCharacteristics",
    "instrumentos_descripcion": "findingAids",
    "localizacion_originales": "locationOfOriginals",
    "localizacion_copias": "locationOfCopies",
    "unidades_relacionadas": "relatedUnitsOfDescription",
    "nota_publicaciones": "publicationNote",
    "notas": "generalNote",
    "nota_archivero": "archivistNote",
    "reglas_normas": "rules",
    "fechas_descripcion": "revisionHistory",
}
ATOM_AUTHORITY = {
    "fechas_existencia": "datesOfExistence",
    "historia": "history",
    "lugares": "places",
    "funciones": "functions",
    "notas_autoridad": "generalContext",
}
# The kind that loads AtoM's accessions.
ATOM_ACCESSIONS = "ingresos-de-atom"
# What AtoM's sheet of accessions has no exact column for.
BESIDE_ACCESSION = (
    *("permiso", *GRANTED_RIGHTS.names, "linea_credito", "forma_ingreso"),
    *("devolver_el", "devuelto_el"),
)
# A column that AtoM leaves alone, with a JSON object of what its own columns cannot say.
ATOM_EXTRA = "xCarnaval"

# What AtoM's sheet of descriptions has no exact column for.
BESIDE_ATOM = (
    *("tipo_documento", "tipo_soporte", "fechas", "productores", "historia_institucional"),
    *("ubicacion", "deposito", "estante", "contenedor", "observaciones_gestion"),
    *(*OBJECT_FIELDS, "linea_credito"),
)
_APPENDED = {"volumen_soporte": OBJECT_FIELDS, "condiciones_reproduccion": ("linea_credito",)}


def appendix(field: str, texts: Mapping[str, str]) -> str:
    """What follows an element in its cell, so that AtoM shows it."""
    return "\n\n".join(labelled(name, texts[name]) for name in _APPENDED.get(field, ()) if texts.get(name))
