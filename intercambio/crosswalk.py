"""Where other standards keep each element of ISAD(G). Exports and readers both go by this."""

import re
import unicodedata

from archivo.choices import NivelDescripcion
from carnaval.core.text import with_lf

# The mark of a file that Carnaval wrote, whose codes and names need no convention.
OWN = "carnaval"
# The level of the unit that only wraps several fonds, since EAD has room for one.
WHOLE_ARCHIVE = "archivo"
# The code of the collection that arranges, by year, what is filed in no fonds.
BY_YEAR = "ANIOS"
# The location of a document whose medium is known, from a file that does not say where it is.
UNLOCATED = "No consta"

PERSON, BODY, FAMILY = "persona", "corporacion", "familia"
EAD_NAMES = {PERSON: "persname", BODY: "corpname", FAMILY: "famname"}
EAC_TYPES = {PERSON: "person", BODY: "corporateBody", FAMILY: "family"}

EAD_LEVELS: dict[str, str] = {
    NivelDescripcion.FONDO: "fonds",
    NivelDescripcion.COLECCION: "collection",
    NivelDescripcion.SUBFONDO: "subfonds",
    NivelDescripcion.SERIE: "series",
    NivelDescripcion.SUBSERIE: "subseries",
    NivelDescripcion.COMPUESTA: "file",
    NivelDescripcion.SIMPLE: "item",
}

# Those outside `did`. The last three share an element, and their number tells them apart.
EAD_PROSE = {
    "historia_institucional": "bioghist",
    "historia_archivistica": "custodhist",
    "forma_ingreso": "acqinfo",
    "alcance_contenido": "scopecontent",
    "valoracion": "appraisal",
    "nuevos_ingresos": "accruals",
    "organizacion": "arrangement",
    "condiciones_acceso": "accessrestrict",
    "condiciones_reproduccion": "userestrict",
    "caracteristicas_fisicas": "phystech",
    "instrumentos_descripcion": "otherfindaid",
    "localizacion_originales": "originalsloc",
    "localizacion_copias": "altformavail",
    "unidades_relacionadas": "relatedmaterial",
    "nota_publicaciones": "bibliography",
    "notas": "odd",
    "nota_archivero": "processinfo",
    "reglas_normas": "processinfo",
    "fechas_descripcion": "processinfo",
}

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
# A column that AtoM leaves alone, with a JSON object of what its own columns cannot say.
ATOM_EXTRA = "xCarnaval"

NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def plain(text: str) -> str:
    """What is left of a text after a trip through any of the formats: its words, lines and paragraphs."""
    if text.isascii() and text.isprintable():
        return " ".join(text.split())
    text = unicodedata.normalize("NFC", re.sub("[\ufeff\u200b]", "", NOT_IN_XML.sub(" ", text)))
    kept = (" ".join(line.split()) for line in with_lf(text).split("\n"))
    return re.sub(r"\n{3,}", "\n\n", "\n".join(kept)).strip()


# What AtoM's sheet of descriptions has no exact column for.
BESIDE_ATOM = (
    *("tipo_documento", "tipo_soporte", "fechas", "productores", "historia_institucional"),
    *("ubicacion", "deposito", "estante", "contenedor", "observaciones_gestion"),
)
