"""The rules of documents on their own. Those about their links are in `eventos` and `obras`."""

from functools import reduce
from operator import or_

from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from archivo.choices import LOCATION_FIELDS, URL_RIGHTS, NivelDescripcion, TipoSoporte
from archivo.hierarchy import ancestors_sql, terms_under_sql
from carnaval.core.expressions import Fold, Words, filled
from carnaval.core.rules import Check, Declared, Rule, Watch, common

TESAURO_SIN_CICLOS = Rule("tesauro-sin-ciclos")
SINONIMO_NO_PREFERIDO = Rule("sinonimo-no-preferido")


def _thesaurus(label: str) -> None:
    name = label.partition(".")[2].lower()
    table, own, other = f"archivo_{name}", f"from_{name}_id", f"to_{name}_id"
    common.unique_term(label)
    TESAURO_SIN_CICLOS.extend(
        Check(
            label,
            _("Un término no puede ser más general que sí mismo, ni a través de otros. Quite uno de los enlaces."),
            field="generales",
            broken=f"""EXISTS (SELECT FROM {table}_generales g
                WHERE g.{own} = s.id AND g.{other} IN ({terms_under_sql(name, "s.id")}))""",
            watch=(Watch(f"{table}_generales", own, (other,)),),
        ),
        Check(
            label,
            _("Un término no puede estar relacionado consigo mismo."),
            field="relacionados",
            name="relacionados",
            broken=f"EXISTS (SELECT FROM {table}_relacionados WHERE {own} = s.id AND {other} = s.id)",
            watch=(Watch(f"{table}_relacionados", own, (other,)),),
        ),
    )
    SINONIMO_NO_PREFERIDO.extend(
        Check(
            label,
            _("Un sinónimo no puede ser a la vez el nombre de otro término. Use el preferido, o fusione los dos."),
            field="variantes",
            broken=f"""EXISTS (SELECT FROM string_to_table(s.variantes, chr(10)) line
                JOIN {table} t ON carnaval_fold(t.nombre) = carnaval_fold(line) WHERE t.id <> s.id)""",
            columns=("variantes",),
            watch=(
                Watch(
                    table,
                    columns=("nombre",),
                    via=f"SELECT id FROM {table} WHERE variantes <> '' AND {{ids}} <> '{{}}'",
                ),
            ),
        )
    )


_thesaurus("archivo.Descriptor")
_thesaurus("archivo.Tema")
_thesaurus("archivo.Lugar")
common.unique_term("archivo.Funcion")

common.has_management_record("archivo.Documento", "archivo_gestiondocumento", "documento_id")

DOCUMENTO_OBLIGATORIOS = Rule(
    "documento-obligatorios",
    *(
        Declared(
            "archivo.Documento",
            message,
            field=field,
            name=field,
            requires_field=True,
            condition=filled(field),
        )
        for field, message in {
            "codigo_referencia": _("Escriba el código de referencia."),
            "titulo": _("Escriba el título. Si no tiene, atribúyale uno."),
            "fechas": _("Escriba las fechas. Valen las aproximadas, y también «Sin fecha»."),
            "nivel_descripcion": _("Elija el nivel de descripción."),
            "tipo_documento": _("Elija el tipo de documento."),
        }.items()
    ),
)

_CODE_IN_USE = _("Este código de referencia es, o fue antes, el de otro documento. Escriba otro.")

CODIGO_UNICO = Rule(
    "codigo-unico",
    Declared("archivo.Documento", _CODE_IN_USE, field="codigo_referencia", unique=(Fold("codigo_referencia"),)),
    Declared("archivo.CodigoAnterior", _CODE_IN_USE, field="codigo", unique=(Fold("codigo"),)),
    Check(
        "archivo.Documento",
        _CODE_IN_USE,
        field="codigo_referencia",
        name="anterior",
        broken="""EXISTS (
            SELECT FROM archivo_codigoanterior c
            WHERE carnaval_fold(c.codigo) = carnaval_fold(s.codigo_referencia) AND c.documento_id <> s.id)""",
        columns=("codigo_referencia",),
        watch=(
            Watch(
                "archivo_codigoanterior",
                columns=("codigo", "documento_id"),
                via="""
                    SELECT d.id FROM archivo_codigoanterior c
                    JOIN archivo_documento d ON carnaval_fold(d.codigo_referencia) = carnaval_fold(c.codigo)
                    WHERE c.id = ANY({ids})""",
            ),
        ),
    ),
)

_LOCATED = reduce(or_, map(filled, LOCATION_FIELDS))
_UNAVAILABLE = Q(tipo_soporte=TipoSoporte.NO_DISPONIBLE)

URL_RIGHTS.hold("archivo.Documento")

# Its other half is in `medios`, since a file also locates a document.
DOCUMENTO_LOCALIZADO = Rule(
    "documento-localizado",
    Declared(
        "archivo.Documento",
        _("Un documento con URL o ubicación no puede figurar como «No disponible». Elija su soporte."),
        field="tipo_soporte",
        name="sin_soporte",
        condition=~_UNAVAILABLE | ~_LOCATED,
    ),
)

DEPOSITO_LEGAL_UNICO = Rule(
    "deposito-legal-unico",
    Declared(
        "archivo.DepositoLegal",
        _("Este número de depósito legal ya está anotado. Revíselo, o búsquelo para ver de qué documento es."),
        field="deposito_legal",
        unique=(Words("deposito_legal"),),
    ),
)

CREDITO_UNICO = Rule(
    "credito-unico",
    Declared(
        "archivo.Credito",
        _("Ya figura con esa función en este documento. Elija otra, o quite el crédito repetido."),
        field="entidad",
        unique=("documento", "entidad", "funcion"),
    ),
)

CONSERVACION_CON_CONTENIDO = Rule(
    "conservacion-con-contenido",
    Declared(
        "archivo.NotaConservacion",
        _("Elija el estado, o escriba una nota."),
        field="nota",
        condition=filled("estado") | filled("nota"),
    ),
)


def may_hold(parent: str, child: str) -> bool:
    level = NivelDescripcion
    from_the_top = [level.FONDO, level.SUBFONDO, level.SERIE, level.SUBSERIE, level.COMPUESTA, level.SIMPLE]
    rank: dict[str, int] = {**{name: position for position, name in enumerate(from_the_top)}, level.COLECCION: 0}
    if child == level.COLECCION:
        return rank[parent] < rank[level.COMPUESTA]
    if child == parent:
        return child in (level.SUBFONDO, level.SUBSERIE, level.COMPUESTA)
    return rank[parent] < rank[child]


_NESTINGS = ", ".join(
    f"'{parent}>{child}'" for parent in NivelDescripcion for child in NivelDescripcion if may_hold(parent, child)
)

JERARQUIA = Rule(
    "jerarquia",
    Check(
        "archivo.Documento",
        _(
            "La unidad superior debe ser de un nivel más alto: fondo o colección, subfondo, serie, subserie, "
            "unidad compuesta y unidad simple, en ese orden. Cambie el nivel o elija otra unidad superior."
        ),
        field="padre",
        broken=f"""EXISTS (
            SELECT FROM archivo_documento p
            WHERE p.id = s.padre_id AND p.nivel_descripcion || '>' || s.nivel_descripcion NOT IN ({_NESTINGS}))""",
        columns=("padre_id", "nivel_descripcion"),
        watch=(
            Watch(
                "archivo_documento",
                columns=("nivel_descripcion",),
                via="SELECT id FROM archivo_documento WHERE padre_id = ANY({ids})",
            ),
        ),
    ),
    Check(
        "archivo.Documento",
        _("Un documento no puede quedar dentro de sí mismo. Elija una unidad superior que no dependa de él."),
        field="padre",
        name="ciclo",
        broken=f"s.padre_id IS NOT NULL AND s.id IN (SELECT id FROM ({ancestors_sql('s')}) ancestors)",
        columns=("padre_id",),
    ),
)
