"""Where EAD keeps each element of ISAD(G). The reader and the writer both go by this."""

from archivo.choices import NivelDescripcion
from intercambio.standards.crosswalk import BODY, FAMILY, PERSON

EAD_NAMES = {PERSON: "persname", BODY: "corpname", FAMILY: "famname"}
# The type of the `unitid` that holds one of a document's other identifiers.
EAD_OTHER_ID = "alternative"
# The types of the `physfacet` that holds an object's materials, and of the `num` that holds an accession's number.
EAD_MATERIALS, EAD_ACCESSION = "materials", "accession"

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
