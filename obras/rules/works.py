"""The rules of works and their pieces."""

from django.db.models import F, Q
from django.db.models.functions import Upper
from django.utils.translation import gettext_lazy as _

from carnaval.core.rules import Check, Declared, Guard, Rule, Watch
from obras.choices import TRANSCRIPTION_RIGHTS, WORK_OF_PIECE, GeneroLetra, GeneroMusica, TipoObra

PIECES = {piece: f"obras.{piece.capitalize()}" for piece in WORK_OF_PIECE}

OBRA_SUBTIPO = Rule(
    "obra-subtipo",
    Declared(
        "obras.Obra",
        _("Elija si la obra es literaria, musical o gráfica."),
        field="tipo_obra",
        requires_field=True,
        condition=Q(tipo_obra__in=TipoObra.values),
    ),
    Declared(
        "obras.Obra",
        _("Una obra gráfica no tiene repertorio. Descríbala en el alcance y contenido de su documento."),
        field="repertorio",
        name="repertorio",
        condition=~Q(tipo_obra=TipoObra.GRAFICA) | Q(repertorio=""),
    ),
    Guard.frozen("obras.Obra", "tipo_obra", _("El tipo de una obra no cambia. Cree otra del tipo correcto.")),
)

OBRA_SIGNATURA_UNICA = Rule(
    "obra-signatura-unica",
    Declared(
        "obras.Obra",
        _("Otra obra tiene ya esta signatura. Escriba otra, o déjela en blanco para que se asigne sola."),
        field="signatura",
        unique=("signatura",),
    ),
    Guard(
        "obras.ContadorSignatura",
        _("El contador de signaturas nunca retrocede. Para usar una más baja, escríbala en la obra."),
        on="UPDATE",
        when="NEW.ultima < OLD.ultima",
    ),
)

OBRA_UNICA_POR_TIPO = Rule(
    "obra-unica-por-tipo",
    Declared(
        "obras.Obra",
        _("La agrupación ya tiene una obra de este tipo. Añada las piezas a esa."),
        field="agrupacion_anio",
        unique=("agrupacion_anio", "tipo_obra"),
    ),
)

COMPONENTE_TIPO_OBRA = Rule(
    "componente-tipo-obra",
    *(
        Check(
            label,
            _(
                "Las letras van en una obra literaria; las músicas, en una musical; "
                "y los diseños, en una gráfica. Elija otra obra."
            ),
            field="obra",
            broken=f"(SELECT tipo_obra FROM obras_obra WHERE id = s.obra_id) <> '{WORK_OF_PIECE[piece]}'",
            columns=("obra_id",),
            watch=(
                Watch(
                    "obras_obra",
                    columns=("tipo_obra",),
                    via=f"SELECT id FROM obras_{piece} WHERE obra_id = ANY({{ids}})",
                ),
            ),
        )
        for piece, label in PIECES.items()
    ),
)

_SIGNATURA_IN_USE = _("Otra pieza de la obra tiene ya esta signatura. Escriba otra, o déjela en blanco.")

COMPONENTE_SIGNATURA_UNICA = Rule(
    "componente-signatura-unica",
    Declared("obras.Letra", _SIGNATURA_IN_USE, field="signatura", unique=("obra", "signatura")),
    *(
        clause
        for label in ("obras.Musica", "obras.Disenio")
        for clause in (
            Declared(label, _SIGNATURA_IN_USE, field="signatura", unique=(F("obra"), Upper("signatura"))),
            Declared(
                label,
                _("Escriba la signatura solo con letras sin tilde y cifras, sin espacios ni signos."),
                field="signatura",
                name="forma",
                condition=Q(signatura__regex="^[0-9A-Za-z]*$"),
            ),
        )
    ),
)

COMPONENTE_AUTOR = Rule(
    "componente-autor",
    *(
        clause
        for piece, label in PIECES.items()
        for clause in (
            Guard.required(label, "autor", _("Elija el autor. Si no se sabe, «Desconocido»; si no firmó, «Anónimo».")),
            Check(
                label,
                _("El autor no puede figurar también como coautor. Quítelo de los coautores."),
                field="coautores",
                broken=f"""EXISTS (
                    SELECT FROM obras_{piece}_coautores c WHERE c.{piece}_id = s.id AND c.entidad_id = s.autor_id)""",
                columns=("autor_id",),
                watch=(Watch(f"obras_{piece}_coautores", f"{piece}_id", ("entidad_id",)),),
            ),
        )
    ),
)

LETRA_GENERO_UNICO = Rule(
    "letra-genero-unico",
    Declared(
        "obras.Letra",
        _(
            "Una obra tiene como mucho una presentación y un popurrí. "
            "Complete la letra que existe, o elija otro género."
        ),
        field="genero_letra",
        unique=("obra", "genero_letra"),
        condition=Q(genero_letra__in=[GeneroLetra.PRESENTACION, GeneroLetra.POPURRI]),
    ),
)

MUSICA_GENERO_UNICO = Rule(
    "musica-genero-unico",
    Declared(
        "obras.Musica",
        _("La obra ya tiene una música de este género, que sirve para todas sus letras. Use esa, o elija «Otro»."),
        field="genero_musica",
        unique=("obra", "genero_musica"),
        condition=~Q(genero_musica=GeneroMusica.OTRO),
    ),
)

PREGON_SIN_AGRUPACION = Rule(
    "pregon-sin-agrupacion",
    Check(
        "obras.Letra",
        _("Un pregón no es de ninguna agrupación. Póngalo en una obra literaria sin agrupación."),
        field="genero_letra",
        broken=f"""s.genero_letra = '{GeneroLetra.PREGON}'
            AND (SELECT agrupacion_anio_id FROM obras_obra WHERE id = s.obra_id) IS NOT NULL""",
        columns=("genero_letra", "obra_id"),
        watch=(
            Watch(
                "obras_obra",
                columns=("agrupacion_anio_id",),
                via="SELECT id FROM obras_letra WHERE obra_id = ANY({ids})",
            ),
        ),
    ),
)

CREACION_UNICA = Rule(
    "creacion-unica",
    Declared(
        "obras.Creacion",
        _("Esta entidad ya figura como creadora del diseño. Anote lo demás en sus observaciones."),
        field="entidad",
        unique=("disenio", "entidad"),
    ),
)

TRANSCRIPTION_RIGHTS.hold("obras.Letra")
