"""What a volunteer calls each kind of sheet, and each of its columns."""

from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from intercambio.importing.kinds import ARCHIVAL_KINDS, KINDS, Kind

ALL_KINDS = {**KINDS, **ARCHIVAL_KINDS}

# The others go by their models.
_KINDS = {
    "agrupaciones": _("agrupaciones"),
    "integrantes": _("integrantes de agrupaciones"),
    "participaciones": _("resultados de concursos"),
    "creaciones": _("talleres que hicieron un diseño"),
    "autoridades": _("personas e instituciones de otro archivo"),
    "descripciones": _("descripciones de otro archivo"),
    "fichas-antiguas": _("fichas de un catálogo antiguo"),
    "ingresos-de-atom": _("ingresos de AtoM"),
}

# Those that fill no one field, or whose field's name would not tell them from another column.
_COLUMNS = {
    "actividades": _("actividades"),
    "actuacion": _("actuación"),
    "actuacion_puntuacion": _("puntuación de la actuación"),
    "actuaciones": _("actuaciones"),
    "agrupacion": _("agrupación"),
    "apellidos": _("apellidos"),
    "autor": _("autor"),
    "autor_letra": _("autor de la letra"),
    "autor_musica": _("autor de la música"),
    "autores": _("autores"),
    "cargar_en": _("colección en la que se carga"),
    "cargo": _("cargo"),
    "coautores": _("coautores"),
    "coleccion": _("colección"),
    "concurso": _("concurso"),
    "creditos": _("créditos"),
    "datos_de_origen": _("datos de origen"),
    "director": _("director"),
    "disenio": _("diseño"),
    "documento": _("documento"),
    "documentos": _("documentos"),
    "ejemplares": _("ejemplares"),
    "entidad": _("persona o entidad"),
    "evento": _("evento"),
    "expediente": _("expediente"),
    "fichero": _("fichero"),
    "ficheros": _("ficheros"),
    "fondo": _("fondo"),
    "generales": _("términos más generales"),
    "id_de_origen": _("identificador en el catálogo de origen"),
    "id_homonimo": _("número que lo distingue de un homónimo"),
    "identificador": _("identificador"),
    "identificadores_de_origen": _("identificadores del catálogo de origen"),
    "ingreso": _("número de ingreso"),
    "institucion": _("institución"),
    "instituciones": _("instituciones"),
    "instrumento": _("instrumento"),
    "fechas_alternativas": _("otras fechas"),
    "letra": _("letra que recoge"),
    "materias": _("materias"),
    "modalidad": _("modalidad"),
    "musica": _("música que recoge"),
    "nombre_anterior": _("nombre anterior de la agrupación"),
    "obra": _("obra a la que pertenece"),
    "obras": _("obras que recoge"),
    "observaciones_gestion": _("observaciones de gestión"),
    "origen_fichero": _("catálogo de origen"),
    "origen_formato": _("formato de origen"),
    "origen_numero": _("número en el catálogo de origen"),
    "origen_registro": _("registro de origen"),
    "persona": _("persona"),
    "personas": _("personas"),
    "personas_tratadas": _("personas de las que trata"),
    "posicion": _("posición entre filas iguales"),
    "principal": _("es el documento principal"),
    "profundidad": _("profundidad en el cuadro de clasificación"),
    "publicacion": _("datos de publicación"),
    "registros": _("registros de los que es ejemplar"),
    "relacionados": _("términos relacionados"),
    "serie": _("serie"),
    "signatura": _("signatura"),
    "solo_publico": _("la hoja solo trae lo público"),
    "subfondo": _("subfondo"),
    "subserie": _("subserie"),
    "subtitulo": _("subtítulo"),
    "voz": _("voz"),
}
# A column that is named after whose its field is.
_OWNERS = {
    "agrupacion_": _("%s de la agrupación, en todos sus años"),
    "concurso_": _("%s del concurso"),
    "sesion_": _("%s de la sesión"),
    "transcripcion_": _("%s (transcripción)"),
    "url_": _("%s (URL)"),
}
_CODE = "_codigo"


def kind_label(name: str) -> str:
    return str(capfirst(_KINDS.get(name) or ALL_KINDS[name].model._meta.verbose_name_plural))


def column_label(name: str, kind: Kind | None = None) -> str:
    """With no kind, as the first that has such a column calls it."""
    return str(capfirst(given_label(name, kind) or name.replace("_", " ")))


def given_label(name: str, kind: Kind | None = None) -> StrOrPromise | None:
    if name in _COLUMNS:
        return _COLUMNS[name]
    if name.endswith(_CODE) and (level := _COLUMNS.get(name.removesuffix(_CODE))):
        return _("%s (su código)") % level
    for each in (*filter(None, [kind]), *KINDS.values()):
        column = each.column_headed(name)
        if not (column and column.name == name):
            continue
        if column.field:
            label = column.field.verbose_name
            owner = next((text for prefix, text in _OWNERS.items() if name.startswith(prefix)), None)
            return owner % label if owner and name != column.field.name else label
        if label := field_label(name, each):
            return label
    return None


def field_label(name: str, kind: Kind) -> StrOrPromise:
    """Of a field of its model. Empty if there is none."""
    return next((getattr(each, "verbose_name", "") for each in kind.model._meta.get_fields() if each.name == name), "")
