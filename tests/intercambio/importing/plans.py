"""Plans of work on the catalogue, generated or typed. As in a sheet, no value is blank."""

from dataclasses import dataclass, field

from hypothesis import strategies as st

from archivo.models import Descriptor, Documento, Tema
from entidades.models import Agrupacion, AgrupacionAnio, Modalidad, Persona
from eventos.models import Evento
from obras.choices import WORK_OF_PIECE
from obras.models import Disenio, Letra, Musica, Obra


class Nth:
    """A stored record, counted from the newest and round again. A work or piece is of the group of the one before."""

    def __init__(self, model, position=0, **where):
        self.model, self.position, self.where = model, position, where

    def __repr__(self):
        where = "".join(f", {name}={value!r}" for name, value in self.where.items())
        return f"Nth({self.model.__name__}, {self.position}{where})"


@dataclass
class Step:
    """`target` is a model, for a new record. A new piece may name its `agrupacion_anio` instead of its work."""

    target: object
    values: dict = field(default_factory=dict)

    def __repr__(self):
        return f"Step({getattr(self.target, '__name__', self.target)}, {self.values})"


PLACE = {"localidad": "Cádiz", "provincia": "Cádiz"}
ON_PAPER = {"tipo_soporte": "papel", "estante": "3"}
FONDS = {"nivel_descripcion": "fondo"}

one_of = st.sampled_from
# Few values, so that records clash now and then.
_NAME = one_of(["Las viudas", "La peña", "LOS PIRATAS", "El tren", "Ñoños"])
# That of a whole work must hold its group's name.
_TITLE = one_of(["Los piratas y Las viudas en el tren", "La peña: Los piratas, Las viudas, Ñoños", "La Caleta"])
_DATES = one_of(["1987", "2019", "hacia 1950", "1990-1995", "Sin fecha", "febrero"])
_YEAR = one_of([2019, 1987, 1950, 2001, 1990, 1699])
_CODE = st.builds("Caja {}/1 2 3 4 5 6 7".format, st.integers(1, 30)) | one_of(["Caja A", "Caja B"])
_DESCRIPTION = {"titulo": _TITLE, "fechas": _DATES}
_GENRES = {
    Letra: ["cuple", "pasodoble", "sin_determinar", "popurri", "pregon"],
    Musica: ["otro", "cuple", "sin_determinar", "tango"],
    Disenio: ["tipo", "forillo"],
}


def _any(model, **where):
    return st.integers(0, 5).map(lambda position: Nth(model, position, **where))


def _some(model, most=2, least=1):
    return st.lists(_any(model), min_size=least, max_size=most)


def _few_of(optional, least=0):
    names = st.lists(one_of(list(optional)), min_size=least, max_size=3, unique=True)
    return names.flatmap(lambda chosen: st.fixed_dictionaries({name: optional[name] for name in chosen}))


def _merged(*parts):
    drawn = (st.fixed_dictionaries(part) if isinstance(part, dict) else part for part in parts)
    return st.tuples(*drawn).map(lambda found: {name: value for part in found for name, value in part.items()})


def _new(model, *parts):
    return st.builds(Step, st.just(model), _merged(*parts))


def _edit(model, optional, **where):
    return st.builds(Step, _any(model, **where), _few_of(optional, least=1))


def _of_piece(model):
    signatura = st.integers(1, 7) if model is Letra else one_of(["1", "2", "5", "A", "a", "b2"])
    themes = {"temas": _some(Tema)} if hasattr(model, "temas") else {}
    own = {"signatura": signatura, model.genre_field: one_of(_GENRES[model]), "autor": _any(Persona)}
    return {**_DESCRIPTION, **own, "coautores": _some(Persona, least=0), **themes}


def _work_for(model):
    return _any(Obra, tipo_obra=WORK_OF_PIECE[model._meta.model_name].value)


def _new_piece(model):
    optional = _of_piece(model)
    required = {name: optional.pop(name) for name in (model.genre_field, "autor")}
    holder = _merged({"obra": _work_for(model)}) | _merged({"agrupacion_anio": _any(AgrupacionAnio)})
    return _new(model, holder, required, _few_of(optional))


_OF_YEAR = {"nombre": _NAME, "anio": _YEAR, "agrupacion": _any(Agrupacion), "modalidad": _any(Modalidad)}
_OF_WORK = {**_DESCRIPTION, "signatura": st.integers(1, 12), "repertorio": st.just("Dos tangos")}
_OF_DOCUMENT = {
    **_DESCRIPTION,
    "codigo_referencia": _CODE,
    "publicado": st.booleans(),
    "padre": _any(Documento, **FONDS),
    "orden": st.integers(1, 3),
    "productores": _NAME,
    "descriptores": _some(Descriptor),
    "entidades_tratadas": _some(Persona),
    "gestion": st.just({"esta_digitalizado": True}),
}
_VIDEO = {"tipo_documento": st.just("video")}
_LINKS = st.one_of(
    _merged({"obras": _some(Obra, most=1)}),
    _merged({"letra": _any(Letra)}),
    _merged({"musica": _any(Musica)}),
    _merged({"disenio": _any(Disenio)}),
    _merged({"obras": _some(Obra, most=3), **_VIDEO}),
    _merged({"letra": _any(Letra), "musica": _any(Musica), **_VIDEO}),
    _merged({"letra": _any(Letra), "obras": st.tuples(_work_for(Disenio)).map(list), **_VIDEO}),
    _merged({"eventos": _some(Evento)}),
    _merged({"obras": _some(Obra, most=1), "eventos": _some(Evento)}),
    _merged({"padre": _any(Documento, **FONDS), "titulo": _TITLE}),
)

_YEARS = _new(AgrupacionAnio, _OF_YEAR, {"categoria": one_of(["adultos", "infantil"])})
_WORKS = _new(
    Obra,
    {"tipo_obra": one_of(["literaria", "musical", "grafica"])},
    _merged({"agrupacion_anio": _any(AgrupacionAnio)}) | _merged({"titulo": _TITLE}),
    _few_of(_OF_WORK),
)
_PIECES = st.one_of(*map(_new_piece, _GENRES))
_DOCUMENTS = _new(Documento, one_of([ON_PAPER, ON_PAPER, {}]), _few_of(_OF_DOCUMENT), _LINKS)
_OTHERS = st.one_of(
    _new(Documento, st.just(FONDS), {"titulo": _TITLE}, _few_of({"publicado": st.booleans(), "productores": _NAME})),
    _new(Persona, {"nombre": _NAME, "identidad_incompleta": st.just(True)}),
    _new(Agrupacion, st.just(PLACE), _few_of({"alias": _NAME})),
    _new(Evento, st.just({**PLACE, "tipo_evento": "homenaje"}), {"nombre": _TITLE, "anio": _YEAR}),
    _YEARS,
)
_EDITS = st.one_of(
    _edit(AgrupacionAnio, {**_OF_YEAR, "gestion": st.just({"fuentes": "Diario"})}),
    _edit(Obra, {**_OF_WORK, "agrupacion_anio": _any(AgrupacionAnio)}),
    *(_edit(model, {**_of_piece(model), "obra": _work_for(model)}) for model in _GENRES),
    _edit(Documento, _OF_DOCUMENT),
    _edit(Documento, _OF_DOCUMENT, principal_de_obra__isnull=False),
    st.builds(Step, _any(Documento, principal_de_obra=None, principal_de_letra=None), _LINKS),
    _edit(Persona, {"alias": _NAME}, pk__gt=2),
    _edit(Evento, {"nombre": _TITLE, "anio": _YEAR}),
)

# What every plan may refer to.
OPENING = [
    Step(Agrupacion, PLACE),
    Step(Persona, {"nombre": "Ana", "apellido1": "Mar", "apellido2": "Sal"}),
    Step(Tema, {"nombre": "Levante"}),
    Step(Evento, {**PLACE, "tipo_evento": "homenaje", "nombre": "Erizada", "anio": 2001}),
    Step(Documento, {**FONDS, "titulo": "Fondo Mar", "productores": "Ana Mar"}),
    Step(
        AgrupacionAnio,
        {"agrupacion": Nth(Agrupacion), "nombre": "Los piratas", "anio": 1987}
        | {"modalidad": Nth(Modalidad), "categoria": "adultos"},
    ),
]


def _letra(genre, **values):
    return Step(Letra, {"agrupacion_anio": Nth(AgrupacionAnio), "genero_letra": genre, "autor": Nth(Persona), **values})


_LYRICS, _LOOSE = Nth(Obra, tipo_obra="literaria", agrupacion_anio__isnull=False), Nth(Obra, agrupacion_anio=None)
_FONDS = Nth(Documento, **FONDS)

# Each thing that the draft does by itself, once. A few generated plans would miss some.
TOUR = [
    [
        _letra("cuple", coautores=[Nth(Persona, 1)], temas=[Nth(Tema)]),
        # Early, while it has few documents to rename: each is slow.
        Step(Nth(AgrupacionAnio), {"nombre": "Las viudas", "anio": 2001}),
        _letra("cuple", signatura=5, titulo="La Caleta", fechas="1990-1995"),
        _letra("sin_determinar"),
        Step(Obra, {"tipo_obra": "grafica", "agrupacion_anio": Nth(AgrupacionAnio), "signatura": 2}),
        Step(Disenio, {"obra": Nth(Obra), "tipo_disenio": "tipo", "autor": Nth(Persona), "signatura": "A"}),
        Step(Musica, {"agrupacion_anio": Nth(AgrupacionAnio), "genero_musica": "cuple", "autor": Nth(Persona)}),
        Step(Obra, {"tipo_obra": "literaria", "titulo": "Pregón", "fechas": "hacia 1950"}),
        Step(Letra, {"obra": _LOOSE, "genero_letra": "pregon", "autor": Nth(Persona)}),
        Step(_LOOSE, {"titulo": "Pregón de la Viña"}),
        Step(Documento, {**ON_PAPER, "obras": [_LYRICS], "gestion": {"esta_digitalizado": True}}),
        Step(Documento, {**ON_PAPER, "obras": [_LYRICS], "fechas": "2019"}),
        Step(Documento, {**ON_PAPER, "obras": [_LYRICS, Nth(Obra)], "tipo_documento": "audio"}),
        Step(Documento, {**ON_PAPER, "letra": Nth(Letra, 1), "musica": Nth(Musica), "tipo_documento": "audio"}),
        Step(Documento, {**ON_PAPER, "eventos": [Nth(Evento)]}),
        Step(Documento, {**ON_PAPER, "padre": _FONDS, "titulo": "Carta", "orden": 2}),
        _letra("cuple", signatura=5),
    ],
    [
        Step(Documento, {**ON_PAPER, "disenio": Nth(Disenio), "codigo_referencia": "Caja 2/A"}),
        Step(_LYRICS, {"titulo": "Coplas de Las viudas", "fechas": "1988"}),
        _letra("tango"),
        Step(Nth(Letra, genero_letra="cuple"), {"titulo": "Al puente", "temas": [Nth(Tema)]}),
        Step(Nth(Letra, signatura=1, genero_letra="cuple"), {"coautores": []}),
        Step(Documento, {**FONDS, "titulo": "Fondo Sal"}),
        Step(Nth(Documento, titulo="Carta"), {"padre": _FONDS, "fechas": "1950"}),
        Step(Nth(Letra), {"genero_letra": "pasodoble"}),
        Step(Nth(Obra, tipo_obra="grafica"), {"signatura": 12}),
        Step(Nth(Documento, eventos__isnull=False), {"letra": Nth(Letra)}),
        Step(_LOOSE, {"signatura": 12}),
        Step(Nth(Letra), {"coautores": [Nth(Persona)]}),
    ],
    [
        Step(Agrupacion, {**PLACE, "alias": "Los de Ana"}),
        Step(
            AgrupacionAnio,
            {"agrupacion": Nth(Agrupacion), "nombre": "El tren", "anio": 2019, "modalidad": Nth(Modalidad)}
            | {"categoria": "adultos", "nombre_anterior_pendiente": "¡Las viudas!"},
        ),
    ],
]


def _sheet(steps, least, most):
    return st.lists(steps, min_size=least, max_size=most)


# A plan is a list of batches. The first ones give the last ones something to change.
PLANS = st.tuples(
    _sheet(_OTHERS | _WORKS, 1, 4),
    _sheet(_PIECES, 3, 5),
    *[_sheet(one_of([_EDITS, _EDITS, _DOCUMENTS, _DOCUMENTS, _PIECES, _WORKS]).flatmap(lambda steps: steps), 5, 9)] * 2,
).map(list)
