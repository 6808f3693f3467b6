"""The rules of people, companies and groups."""

from django.db.models import F, Q
from django.db.models.lookups import Exact
from django.utils.translation import gettext_lazy as _

from carnaval.core.expressions import Fold, IdentifierKey, filled
from carnaval.core.rules import Check, Declared, Guard, Rule, Watch, common
from entidades.choices import RESERVED_AUTHORS, TipoEntidad

for _term in ("Modalidad", "Instrumento", "Actividad"):
    common.unique_term(f"entidades.{_term}")

ENTIDAD_SUBTIPO = Rule(
    "entidad-subtipo",
    Check(
        "entidades.Entidad",
        _("Una entidad es una persona, una empresa o una agrupación, y solo una. Créela desde la lista de su tipo."),
        field="tipo_entidad",
        broken=" OR ".join(
            f"(s.tipo_entidad = '{kind}') <> EXISTS (SELECT FROM entidades_{kind} k WHERE k.entidad_ptr_id = s.id)"
            for kind in TipoEntidad.values
        ),
        columns=("tipo_entidad",),
        watch=tuple(Watch(f"entidades_{kind}", "entidad_ptr_id") for kind in TipoEntidad.values),
    ),
    Guard.frozen(
        "entidades.Entidad",
        "tipo_entidad",
        _("El tipo de una entidad no cambia. Cree otra del tipo correcto."),
    ),
)

PERSONA_IDENTIFICABLE = Rule(
    "persona-identificable",
    Declared(
        "entidades.Persona",
        _(
            "Escriba el nombre, el primer apellido y, además, el segundo apellido o el domicilio. "
            "Si no se conocen, marque «identidad incompleta» y escriba al menos el nombre o el alias."
        ),
        condition=(filled("nombre") & filled("apellido1") & (filled("apellido2") | filled("domicilio")))
        | (Q(identidad_incompleta=True) & (filled("nombre") | filled("alias"))),
    ),
)

PERSONA_DNI_UNICO = Rule(
    "persona-dni-unico",
    Declared(
        "entidades.Persona",
        _("Ya hay una persona con este DNI. Búsquela y use su ficha, o corrija el número."),
        field="dni",
        unique=(IdentifierKey("dni"),),
        condition=~Q(Exact(IdentifierKey("dni"), "")),
    ),
)

EMPRESA_CIF_UNICO = Rule(
    "empresa-cif-unico",
    Declared(
        "entidades.Empresa",
        _("Ya hay una empresa con este CIF. Búsquela y use su ficha, o corrija el número."),
        field="cif",
        unique=(IdentifierKey("cif"),),
        condition=~Q(Exact(IdentifierKey("cif"), "")),
    ),
)

EMPRESA_UNICA = Rule(
    "empresa-unica",
    Declared(
        "entidades.Empresa",
        _("Ya hay una empresa con este nombre en la misma localidad y provincia. Use su ficha."),
        field="nombre",
        unique=(Fold("nombre"), Fold("localidad"), Fold("provincia")),
    ),
)

_RESERVED = ", ".join(f"({pk}, '{name}')" for pk, name in RESERVED_AUTHORS.items())
RESERVED_AUTHORS_STAY = Check(
    "entidades.Persona",
    _(
        "«Anónimo» y «Desconocido» (entidades 1 y 2) son autores reservados: no se borran ni cambian "
        "de nombre. Cree otra persona y asígnele las piezas."
    ),
    source=f"(SELECT * FROM (VALUES {_RESERVED}) reserved (entidad_ptr_id, nombre))",
    broken="""NOT EXISTS (
        SELECT FROM entidades_persona p WHERE p.entidad_ptr_id = s.entidad_ptr_id
        AND p.nombre = s.nombre AND p.apellido1 || p.apellido2 || p.alias = '')""",
    columns=("nombre", "apellido1", "apellido2", "alias"),
)
AUTOR_RESERVADO = Rule("autor-reservado", RESERVED_AUTHORS_STAY)

AGRUPACION_NOMBRE_UNICO = Rule(
    "agrupacion-nombre-unico",
    Declared(
        "entidades.AgrupacionAnio",
        _("Ya hay una agrupación con este nombre. Si de verdad es otra, de otro año, marque «homónimo»."),
        field="nombre",
        unique=(Fold("nombre"),),
        condition=Q(homonimo=False),
    ),
    Declared(
        "entidades.AgrupacionAnio",
        _("Dos agrupaciones del mismo año no pueden llamarse igual. Use la ficha que existe."),
        field="nombre",
        name="anio",
        unique=(Fold("nombre"), F("anio")),
    ),
)

common.year_in_range(
    "entidades.AgrupacionAnio",
    _("Escriba un año entre 1700 y el actual. Para el que viene, marque «anunciada»."),
    next_year_if="anunciada",
)

NUM_COMPONENTES = Rule(
    "num-componentes",
    Check(
        "entidades.AgrupacionAnio",
        _("Hay más personas con rol que componentes. Aumente el número de componentes o déjelo en blanco."),
        field="num_componentes",
        broken="""s.num_componentes < (
            SELECT count(DISTINCT r.persona_id) FROM entidades_rol r WHERE r.agrupacion_anio_id = s.id)""",
        columns=("num_componentes",),
        watch=(Watch("entidades_rol", "agrupacion_anio_id", ("persona_id",)),),
    ),
)

ROL_SUBTIPO = Rule(
    "rol-subtipo",
    Declared(
        "entidades.Rol",
        _(
            "Un cargo lleva su tipo de cargo; una voz, su tipo de voz; y la orquesta, su instrumento. "
            "Rellene el que corresponda y deje vacíos los otros dos. Un integrante no lleva ninguno."
        ),
        condition=(Q(tipo_rol="cargo", tipo_voz="", instrumento=None) & ~Q(tipo_cargo=""))
        | (Q(tipo_rol="voz", tipo_cargo="", instrumento=None) & ~Q(tipo_voz=""))
        | Q(tipo_rol="orquesta", tipo_cargo="", tipo_voz="", instrumento__isnull=False)
        | Q(tipo_rol="integrante", tipo_cargo="", tipo_voz="", instrumento=None),
    ),
    # A member's voice or instrument may be learnt later, or turn out to be unknown.
    Guard(
        "entidades.Rol",
        _("El tipo de un rol no cambia. Bórrelo y añada el correcto."),
        field="tipo_rol",
        name="fijo",
        on="UPDATE",
        when="""NEW.tipo_rol <> OLD.tipo_rol
            AND ('cargo' IN (NEW.tipo_rol, OLD.tipo_rol) OR 'integrante' NOT IN (NEW.tipo_rol, OLD.tipo_rol))""",
    ),
)

ROL_UNICO = Rule(
    "rol-unico",
    Declared(
        "entidades.Rol",
        _("Esta persona ya es voz, instrumentista o integrante de esta agrupación. Cambie ese rol, o bórrelo antes."),
        field="persona",
        unique=("agrupacion_anio", "persona"),
        condition=~Q(tipo_rol="cargo"),
    ),
)

CARGO_UNICO = Rule(
    "cargo-unico",
    Declared(
        "entidades.Rol",
        _("Esta persona ya tiene ese cargo en esta agrupación. Elija otro cargo o quite el repetido."),
        field="tipo_cargo",
        unique=("agrupacion_anio", "persona", "tipo_cargo"),
        condition=Q(tipo_rol="cargo"),
    ),
)

USO_UNICO = Rule(
    "uso-unico",
    Declared(
        "entidades.UsoInstrumento",
        _("La agrupación ya tiene anotado este instrumento. Cambie su total en vez de repetirlo."),
        field="instrumento",
        unique=("agrupacion_anio", "instrumento"),
    ),
)

INSTRUMENTO_TOTAL = Rule(
    "instrumento-total",
    Check(
        "entidades.UsoInstrumento",
        _("Tocan este instrumento más personas de las que dice su total. Aumente el total o déjelo en blanco."),
        field="total",
        broken="""s.total < (
            SELECT count(*) FROM entidades_rol r
            WHERE r.agrupacion_anio_id = s.agrupacion_anio_id AND r.instrumento_id = s.instrumento_id)""",
        columns=("total", "agrupacion_anio_id", "instrumento_id"),
        watch=(
            Watch(
                "entidades_rol",
                "agrupacion_anio_id",
                ("instrumento_id",),
                via="SELECT id FROM entidades_usoinstrumento WHERE agrupacion_anio_id = ANY({ids})",
            ),
        ),
    ),
)

common.has_management_record("entidades.AgrupacionAnio", "entidades_gestioninformacion", "agrupacion_anio_id")

GESTION_FUENTES = Rule(
    "gestion-fuentes",
    Declared(
        "entidades.GestionInformacion",
        _("Si los datos constan en prensa o en un documento oficial, escriba en «fuentes» cuáles son."),
        field="fuentes",
        condition=Q(en_prensa=False, en_documento_oficial=False) | filled("fuentes"),
    ),
)
