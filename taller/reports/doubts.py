"""What cannot be right, although no rule refuses it: which of the records is wrong takes an archivist to say."""

from django.utils.translation import gettext_lazy as _

from archivo.choices import ITEM_LEVELS, TipoSoporte
from archivo.models import Documento, numbers
from carnaval.core.records.doubts import DOUBTS, Doubt, Party
from carnaval.core.rules.definition import CURRENT_YEAR
from carnaval.core.visibility.rights import TODAY_SQL
from entidades.choices import Categoria, TipoRol
from entidades.models import Agrupacion, AgrupacionAnio, Persona, Rol
from eventos.choices import Moneda, TipoEvento
from eventos.models import Evento, Participacion, Premio, Sesion
from medios.models import Segmento
from obras.models import PIECE_MODELS, Letra, Musica, Reconocimiento

_YEAR = "JOIN entidades_agrupacionanio y ON y.id = {}.agrupacion_anio_id"

# People and groups

Doubt(
    "agrupacion-sin-anios",
    _("Agrupaciones sin ningún año"),
    _("Esta agrupación no tiene ningún año. Añádale uno, fusiónela con la que los tenga, o bórrela."),
    """SELECT entidad_ptr_id FROM entidades_agrupacion g
        WHERE NOT EXISTS (SELECT FROM entidades_agrupacionanio WHERE agrupacion_id = g.entidad_ptr_id)""",
    [Party(Agrupacion, "anios")],
)
Doubt(
    "nacimiento-futuro",
    _("Personas nacidas en el futuro"),
    _("La fecha de nacimiento aún no ha llegado. Corríjala."),
    f"SELECT entidad_ptr_id FROM entidades_persona WHERE fec_nac > {TODAY_SQL}",
    [Party(Persona, "fec_nac")],
    is_private=True,
)

# Not IS NOT NULL: where few have one, the planner would read every person to find them, for each record.
_HAS_BIRTH = "coalesce(p.fec_nac, 'infinity') < 'infinity'"
_AGE = "y.anio - extract(year FROM p.fec_nac)"
_ROLES = f"""SELECT r.persona_id, r.id FROM entidades_rol r {_YEAR.format("r")}
    JOIN entidades_persona p ON p.entidad_ptr_id = r.persona_id WHERE {_HAS_BIRTH}"""
# Well past any age limit that a contest has had.
_OLDEST_CHILD = 25

Doubt(
    "rol-antes-de-nacer",
    _("Personas en una agrupación antes de nacer"),
    _("La persona figura en una agrupación de antes de que naciera. Revise la fecha, o si son dos personas."),
    f"{_ROLES} AND {_AGE} <= 0",
    [Party(Persona, "fec_nac"), Party(Rol, "persona")],
    is_private=True,
)
Doubt(
    "adulto-entre-menores",
    _("Adultos que cantan en una agrupación de menores"),
    _("La persona canta, ya adulta, en una agrupación de menores. Revise su nacimiento, su rol y la categoría."),
    f"{_ROLES} AND {_AGE} > {_OLDEST_CHILD} AND r.tipo_rol = '{TipoRol.VOZ}' AND y.categoria <> '{Categoria.ADULTOS}'",
    [Party(Persona, "fec_nac"), Party(Rol, "persona")],
    is_private=True,
)


def _signed_unborn(kind: str) -> str:
    """A piece is as late as its group or, with none, as its dates."""
    pieces = ", ".join("s.id" if each == kind else "NULL::bigint" for each in PIECE_MODELS)
    return " UNION ALL ".join(
        f"""SELECT {author}, {pieces} FROM obras_{kind} s {credits}
            JOIN entidades_persona p ON p.entidad_ptr_id = {author} JOIN obras_obra o ON o.id = s.obra_id
            LEFT {_YEAR.format("o")}
            WHERE {_HAS_BIRTH} AND coalesce(y.anio, s.anio_hasta) <= extract(year FROM p.fec_nac)"""
        for author, credits in (
            ("s.autor_id", ""),
            ("c.entidad_id", f"JOIN obras_{kind}_coautores c ON c.{kind}_id = s.id"),
        )
    )


Doubt(
    "autor-antes-de-nacer",
    _("Personas que firman una pieza antes de nacer"),
    _("La persona firma una pieza de antes de que naciera. Revise la fecha, o si son dos personas."),
    " UNION ALL ".join(map(_signed_unborn, PIECE_MODELS)),
    [Party(Persona, "fec_nac"), *(Party(model, "autor") for model in PIECE_MODELS.values())],
    is_private=True,
)

# Contests

# A contest's category is free text. One that names several of these, or none, admits any group.
_CATEGORY_WORDS = {
    Categoria.INFANTIL: "infantil(es)?",
    Categoria.JUVENIL: "juvenil(es)?",
    Categoria.JUNIOR: "juniors?",
    Categoria.ADULTOS: "adult[oa]s?",
}
_CATEGORY = " ".join(
    f"WHEN carnaval_fold(c.categoria) ~ '^(categoria )?(de )?{words}$' THEN '{category}'"
    for category, words in _CATEGORY_WORDS.items()
)

Doubt(
    "categoria-distinta",
    _("Participaciones en un concurso de otra categoría"),
    _("La agrupación participa en un concurso de otra categoría. Corrija la suya, o elija el concurso que le toca."),
    f"""SELECT p.id, p.agrupacion_anio_id FROM eventos_participacion p {_YEAR.format("p")}
        JOIN eventos_concurso c ON c.evento_ptr_id = p.concurso_id
        WHERE carnaval_fold(c.categoria) <> y.categoria AND CASE {_CATEGORY} END <> y.categoria""",
    [Party(Participacion, "concurso"), Party(AgrupacionAnio, "categoria")],
)
Doubt(
    "premio-desierto-con-ganador",
    _("Premios desiertos que tienen ganador"),
    _("El premio figura como desierto, pero una agrupación tiene ese puesto. Corrija el uno o el otro."),
    f"""SELECT z.id, p.id FROM eventos_premio z
        JOIN eventos_participacion p ON (p.concurso_id, p.puesto) = (z.concurso_id, z.puesto) {_YEAR.format("p")}
        WHERE z.desierto AND y.modalidad_id = z.modalidad_id""",
    [Party(Premio, "desierto"), Party(Participacion, "puesto")],
)
Doubt(
    "moneda-de-otra-epoca",
    _("Premios en una moneda de otra época"),
    _("Esa moneda no circulaba el año del concurso. Anote la cuantía como se dio, sin convertirla."),
    f"""SELECT z.id FROM eventos_premio z JOIN eventos_evento e ON e.id = z.concurso_id
        WHERE z.moneda <> '' AND CASE WHEN z.moneda = '{Moneda.EUR}' THEN e.anio < 1999 ELSE e.anio > 2002 END""",
    [Party(Premio, "moneda")],
)

# A Carnaval's year starts in the September before.
_OF_ANOTHER_YEAR = "e.anio NOT IN (extract(year FROM {0}), extract(year FROM {0} + interval '4 months'))"
_SESSIONS = "SELECT s.id FROM eventos_sesion s JOIN eventos_evento e ON e.id = s.concurso_id"

Doubt(
    "evento-de-otro-anio",
    _("Eventos con fechas de otro año"),
    _("Las fechas del evento no son de su año. Corrija el año, o las fechas."),
    # An exhibition may run into the next year.
    f"""SELECT e.id FROM eventos_evento e WHERE {_OF_ANOTHER_YEAR.format("e.fecha_inicio")}
        OR abs(extract(year FROM e.fecha_fin) - e.anio) > 1""",
    [Party(Evento, "fecha_inicio")],
)
Doubt(
    "sesion-fuera-de-fechas",
    _("Sesiones fuera de las fechas de su concurso"),
    _("La fecha de la sesión no es del año de su concurso, o queda fuera de sus fechas. Corrija una u otras."),
    f"{_SESSIONS} WHERE {_OF_ANOTHER_YEAR.format('s.fecha')} OR s.fecha < e.fecha_inicio OR s.fecha > e.fecha_fin",
    [Party(Sesion, "fecha")],
)
Doubt(
    "reconocimiento-anticipado",
    _("Reconocimientos anteriores a quien los recibe"),
    _("El evento es de un año anterior al de la agrupación o la letra que reconoce. Elija la edición que le toca."),
    " UNION ALL ".join(
        f"""SELECT r.id FROM obras_reconocimiento r JOIN eventos_evento e ON e.id = r.evento_id {way}
            WHERE e.anio < y.anio"""
        for way in (
            _YEAR.format("r"),
            f"JOIN obras_letra l ON l.id = r.letra_id JOIN obras_obra o ON o.id = l.obra_id {_YEAR.format('o')}",
        )
    ),
    [Party(Reconocimiento, "evento")],
)

# Documents

# A work or piece is public just when its principal document is, so that stands for it.
_RECORDED = " UNION ALL ".join(
    [
        """SELECT v.documento_id, o.documento_id AS principal, o.agrupacion_anio_id
            FROM obras_obra_documentos v JOIN obras_obra o ON o.id = v.obra_id""",
        *(
            f"""SELECT v.documento_id, s.documento_id, o.agrupacion_anio_id FROM obras_{kind}_documentos v
                JOIN obras_{kind} s ON s.id = v.{kind}_id JOIN obras_obra o ON o.id = s.obra_id"""
            for kind in PIECE_MODELS
        ),
    ]
)
_AT_A_CONTEST = f"""eventos_evento_documentos v
    JOIN eventos_evento e ON e.id = v.evento_id AND e.tipo_evento = '{TipoEvento.CONCURSO}'"""
# Rehearsals, posters and a contest's terms date from the autumn before.
_EARLIER_THAN = "d.anio_hasta < {}.anio - 1"

Doubt(
    "digitalizado-sin-documento",
    _("Documentos digitalizados que no se tienen"),
    _("Figura como digitalizado, pero su soporte es «No disponible». Adjunte el fichero, o quite la marca."),
    # A unit that holds others has no place of its own, and is digitised when they are.
    f"""SELECT d.id FROM archivo_documento d JOIN archivo_gestiondocumento g ON g.documento_id = d.id
        WHERE g.esta_digitalizado AND d.tipo_soporte = '{TipoSoporte.NO_DISPONIBLE}'
            AND d.nivel_descripcion IN {ITEM_LEVELS}
            AND NOT EXISTS (SELECT FROM archivo_documento WHERE padre_id = d.id)""",
    [Party(Documento, "gestion")],
    is_private=True,
)
Doubt(
    "fecha-futura",
    _("Documentos con fecha futura"),
    _("Su fecha, o la de su grabación, aún no ha llegado. Corríjala."),
    f"""SELECT id FROM archivo_documento
        WHERE anio_desde > (SELECT {CURRENT_YEAR}::integer + 1) OR fecha_grabacion > (SELECT {TODAY_SQL})""",
    [Party(Documento, "fechas")],
)
Doubt(
    "emitido-antes-de-grabarse",
    _("Documentos emitidos antes de grabarse"),
    _("La fecha de emisión es anterior a la de grabación. Corrija una de las dos."),
    "SELECT id FROM archivo_documento WHERE fecha_emision < fecha_grabacion",
    [Party(Documento, "fecha_emision")],
)
Doubt(
    "anterior-a-su-agrupacion",
    _("Documentos anteriores a su agrupación"),
    _("El documento es más de un año anterior a la agrupación que recoge. Revise sus fechas y sus vínculos."),
    f"""SELECT d.id, r.principal FROM archivo_documento d JOIN ({_RECORDED}) r ON r.documento_id = d.id
        {_YEAR.format("r")} WHERE {_EARLIER_THAN.format("y")}""",
    [Party(Documento, "fechas"), Party(Documento)],
)
Doubt(
    "concurso-de-otro-anio",
    _("Documentos vinculados a un concurso de otro año"),
    _("El documento, o la agrupación que recoge, no es del año de su concurso. Revise sus fechas y sus vínculos."),
    # Only contests: a tribute may well show what is older.
    f"""SELECT v.documento_id, NULL::bigint FROM {_AT_A_CONTEST} JOIN archivo_documento d ON d.id = v.documento_id
        WHERE {_EARLIER_THAN.format("e")} OR extract(year FROM d.fecha_grabacion) < e.anio - 1
        UNION ALL
        SELECT v.documento_id, r.principal FROM {_AT_A_CONTEST} JOIN ({_RECORDED}) r ON r.documento_id = v.documento_id
        {_YEAR.format("r")} WHERE y.anio <> e.anio""",
    [Party(Documento, "eventos"), Party(Documento)],
)
Doubt(
    numbers.REPEATED,
    _("Documentos con un identificador repetido"),
    _("Otro documento responde al mismo número, como identificador o como código. Búsquelo, y vea si es un error."),
    f"""SELECT d.id, other.id, NULL::bigint
        FROM archivo_documento d, unnest({numbers.folded("d.otros_identificadores")}) name,
            LATERAL (SELECT carnaval_rules_witnesses(name, d.id) UNION ALL ({numbers.coded("name")})) other (id)
        WHERE d.otros_identificadores <> '' AND other.id <> d.id
        UNION ALL
        SELECT NULL::bigint, other, d.id
        FROM archivo_documento d, carnaval_rules_witnesses(carnaval_fold(d.codigo_referencia), d.id) other""",
    [Party(Documento, "otros_identificadores"), Party(Documento), Party(Documento, "codigo_referencia")],
    is_counted=False,
    script=numbers.script,
)

# Each of these has a music of its own. Any other genre borrows one, or lends it.
_OWN_MUSIC = ("presentacion", "pasodoble", "tango", "cuple", "popurri")
_OTHER_MUSIC = f"""JOIN obras_letra l ON l.id = a.letra_id JOIN obras_musica m ON m.id = {{}}.musica_id
    WHERE l.genero_letra <> m.genero_musica AND l.genero_letra IN {_OWN_MUSIC} AND m.genero_musica IN {_OWN_MUSIC}"""
_OTHER_GENRE = _(
    "La letra es de un género y la música de otro. Elija la música que le corresponde, o corrija el género."
)

Doubt(
    "musica-de-otro-genero",
    _("Grabaciones con letra y música de distinto género"),
    _OTHER_GENRE,
    f"""SELECT a.documento_id, l.id, m.id FROM obras_letra_documentos a
        JOIN obras_musica_documentos b USING (documento_id) {_OTHER_MUSIC.format("b")}""",
    [Party(Documento, "musica"), Party(Letra), Party(Musica)],
)
Doubt(
    "segmento-de-dos-generos",
    _("Segmentos con letra y música de distinto género"),
    _OTHER_GENRE,
    f"SELECT a.id, l.id, m.id FROM medios_segmento a {_OTHER_MUSIC.format('a')}",
    [Party(Segmento, "musica"), Party(Letra), Party(Musica)],
)

# Performances

_ENTRY = """JOIN eventos_actuacion a ON a.id = {}.actuacion_id
    JOIN eventos_participacion p ON p.id = a.participacion_id"""
_NAMING_ONE = f"eventos_actuacion_documentos n {_ENTRY.format('n')}"
_SEGMENTS = f"medios_segmento n {_ENTRY.format('n')}"
_OF_ANOTHER_CONTEST = f"""(SELECT bool_and(e.id <> p.concurso_id) FROM {_AT_A_CONTEST}
    WHERE v.documento_id = n.documento_id)"""
_OTHER_CONTEST = _("La actuación no es del concurso al que está vinculada la grabación. Corrija la una o el otro.")

Doubt(
    "actuacion-de-otra-agrupacion",
    _("Grabaciones con la actuación de otra agrupación"),
    _("La actuación es de una agrupación, y las obras o piezas que recoge, de otra. Corrija la una o las otras."),
    f"""SELECT n.documento_id, r.principal FROM {_NAMING_ONE} JOIN ({_RECORDED}) r ON r.documento_id = n.documento_id
        WHERE r.agrupacion_anio_id <> p.agrupacion_anio_id""",
    [Party(Documento, "actuaciones"), Party(Documento)],
)
Doubt(
    "actuacion-de-otro-concurso",
    _("Grabaciones con una actuación de otro concurso"),
    _OTHER_CONTEST,
    f"SELECT n.documento_id FROM {_NAMING_ONE} WHERE {_OF_ANOTHER_CONTEST}",
    [Party(Documento, "actuaciones")],
)
Doubt(
    "segmento-de-otra-agrupacion",
    _("Segmentos con la actuación de otra agrupación"),
    _("La actuación es de una agrupación, y la letra, de otra. Corrija una de las dos."),
    # Not its music, which a group may borrow.
    f"""SELECT n.id FROM {_SEGMENTS} JOIN obras_letra l ON l.id = n.letra_id JOIN obras_obra o ON o.id = l.obra_id
        WHERE o.agrupacion_anio_id <> p.agrupacion_anio_id""",
    [Party(Segmento, "actuacion")],
)
Doubt(
    "segmento-de-otro-concurso",
    _("Segmentos con una actuación de otro concurso"),
    _OTHER_CONTEST,
    f"SELECT n.id FROM {_SEGMENTS} WHERE {_OF_ANOTHER_CONTEST}",
    [Party(Segmento, "actuacion")],
)

ALL = list(DOUBTS.values())
