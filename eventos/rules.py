"""The rules of events, contests, prizes and sessions."""

from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from archivo.choices import NivelDescripcion
from carnaval.core.expressions import Fold, filled
from carnaval.core.rules import Check, Declared, Guard, Rule, Watch, common

common.year_in_range("eventos.Evento", _("Escriba un año entre 1700 y el que viene."))

EVENTO_UNICO = Rule(
    "evento-unico",
    Declared(
        "eventos.Evento",
        _(
            "Ya hay un evento con este nombre, ese año y en esa localidad. Use su ficha o, "
            "si es otra categoría del mismo concurso, añádala al nombre."
        ),
        field="nombre",
        unique=(F("anio"), Fold("nombre"), Fold("localidad"), Fold("provincia")),
    ),
)

EVENTO_FECHAS = Rule(
    "evento-fechas",
    Declared(
        "eventos.Evento",
        _("La fecha de fin no puede ser anterior a la de inicio."),
        field="fecha_fin",
        condition=Q(fecha_fin__gte=F("fecha_inicio")),
    ),
)

_CONTESTS_APART = _("Los concursos se crean como concursos, y no cambian de tipo. Cree un registro del tipo correcto.")

EVENTO_CONCURSO = Rule(
    "evento-concurso",
    Check(
        "eventos.Evento",
        _CONTESTS_APART,
        field="tipo_evento",
        broken="(s.tipo_evento = 'concurso') <> EXISTS (SELECT FROM eventos_concurso c WHERE c.evento_ptr_id = s.id)",
        columns=("tipo_evento",),
        watch=(Watch("eventos_concurso", "evento_ptr_id"),),
    ),
    Guard(
        "eventos.Evento",
        _CONTESTS_APART,
        field="tipo_evento",
        name="fijo",
        on="UPDATE",
        when="(OLD.tipo_evento = 'concurso') <> (NEW.tipo_evento = 'concurso')",
    ),
)

PREMIO_UNICO = Rule(
    "premio-unico",
    Declared(
        "eventos.Premio",
        _("El concurso ya tiene un premio para ese puesto y esa modalidad. Cambie el que existe."),
        field="puesto",
        unique=("concurso", "modalidad", "puesto"),
        condition=Q(automatico=False),
    ),
    Declared(
        "eventos.Premio",
        _("Elija la moneda en que se pagó la cuantía. No la convierta."),
        field="moneda",
        name="moneda",
        condition=Q(cuantia=None) | ~Q(moneda=""),
    ),
)

PARTICIPACION_UNICA = Rule(
    "participacion-unica",
    Declared(
        "eventos.Participacion",
        _("La agrupación ya participa en este concurso. Anote la fase y los puntos en esa participación."),
        field="concurso",
        unique=("concurso", "agrupacion_anio"),
    ),
)

PARTICIPACION_MISMO_ANIO = Rule(
    "participacion-mismo-anio",
    Check(
        "eventos.Participacion",
        _(
            "Una agrupación solo participa en concursos de su año. Elija otro o, si el año está mal "
            "en el concurso y en sus agrupaciones, corríjalo con «Cambiar de año»."
        ),
        field="concurso",
        broken="""(SELECT anio FROM eventos_evento WHERE id = s.concurso_id)
            <> (SELECT anio FROM entidades_agrupacionanio WHERE id = s.agrupacion_anio_id)""",
        columns=("concurso_id", "agrupacion_anio_id"),
        watch=tuple(
            Watch(
                table,
                columns=("anio",),
                via=f"SELECT id FROM eventos_participacion WHERE {key} = ANY({{ids}})",
            )
            for table, key in [
                ("eventos_evento", "concurso_id"),
                ("entidades_agrupacionanio", "agrupacion_anio_id"),
            ]
        ),
    ),
)

SESION_IDENTIFICABLE = Rule(
    "sesion-identificable",
    Declared(
        "eventos.Sesion",
        _("Escriba al menos la fase, la fecha o el número de la sesión."),
        field="fase",
        condition=filled("fase") | Q(fecha__isnull=False) | Q(numero__isnull=False),
    ),
)

_SAME_SESSION = _("El concurso ya tiene esa sesión. Use la que existe o, si es otra, dele un número distinto.")
_PHASE = (F("concurso"), Fold("fase"))

SESION_UNICA = Rule(
    "sesion-unica",
    Declared("eventos.Sesion", _SAME_SESSION, field="numero", unique=(*_PHASE, F("numero"))),
    Declared(
        "eventos.Sesion",
        _SAME_SESSION,
        field="fecha",
        name="fecha",
        unique=(*_PHASE, F("fecha")),
        condition=Q(numero=None),
    ),
    Declared(
        "eventos.Sesion", _SAME_SESSION, field="fase", name="fase", unique=_PHASE, condition=Q(numero=None, fecha=None)
    ),
)

ACTUACION_UNICA = Rule(
    "actuacion-unica",
    Declared(
        "eventos.Actuacion",
        _("La agrupación ya actúa en esta sesión. Cambie esa actuación."),
        field="sesion",
        unique=("participacion", "sesion"),
    ),
)

# Not an index, so that two groups can change places in one go.
ACTUACION_ORDEN = Rule(
    "actuacion-orden",
    Check(
        "eventos.Actuacion",
        _("Otra agrupación ya tiene ese turno en la sesión. Escriba otro, o cambie los dos a la vez desde la sesión."),
        field="orden",
        broken="""EXISTS (
            SELECT FROM eventos_actuacion a WHERE a.sesion_id = s.sesion_id AND a.orden = s.orden AND a.id <> s.id)""",
        columns=("sesion_id", "orden"),
    ),
)

ACTUACION_MISMO_CONCURSO = Rule(
    "actuacion-mismo-concurso",
    Check(
        "eventos.Actuacion",
        _(
            "La sesión y la participación de una actuación son del mismo concurso. Elija otra sesión o, si el concurso "
            "está mal en una de las dos, corríjalo en su ficha con «Pasar a otro concurso»."
        ),
        field="sesion",
        broken="""(SELECT concurso_id FROM eventos_sesion WHERE id = s.sesion_id)
            <> (SELECT concurso_id FROM eventos_participacion WHERE id = s.participacion_id)""",
        columns=("sesion_id", "participacion_id"),
        watch=tuple(
            Watch(
                f"eventos_{name}",
                columns=("concurso_id",),
                via=f"SELECT id FROM eventos_actuacion WHERE {name}_id = ANY({{ids}})",
            )
            for name in ("sesion", "participacion")
        ),
    ),
)

SIMPLE_UN_EVENTO = Rule(
    "simple-un-evento",
    Check(
        "archivo.Documento",
        _("Una unidad documental simple pertenece como mucho a un evento. Deje uno solo."),
        field="eventos",
        broken=f"""s.nivel_descripcion = '{NivelDescripcion.SIMPLE}'
            AND (SELECT count(*) FROM eventos_evento_documentos e WHERE e.documento_id = s.id) > 1""",
        columns=("nivel_descripcion",),
        watch=(Watch("eventos_evento_documentos", "documento_id"),),
    ),
)
