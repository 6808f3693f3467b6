"""What records can be looked up by. Each key has the same value in SQL and in Python."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, cast

from django.db.models import Expression, F, ForeignKey, Q
from django.db.models.lookups import Exact

from archivo.models import (
    CodigoAnterior,
    Credito,
    DepositoLegal,
    Descriptor,
    Documento,
    Funcion,
    Lugar,
    NotaConservacion,
    RegistroOrigen,
    Tema,
)
from carnaval.core.expressions import AnyOf, Fold, IdentifierKey, Words, has_line
from carnaval.core.models import Record, Term
from carnaval.core.text import fold, lines, words
from consulta.models import FormaCantada
from entidades.models import Agrupacion, AgrupacionAnio, Empresa, Persona, Rol, UsoInstrumento
from entidades.models.entities import FULL_NAME
from eventos.models import Actuacion, Evento, Participacion, Premio, Sesion
from ingresos.models import Ingreso
from medios.models import Fichero, Segmento
from obras.models import Creacion, Obra, Reconocimiento
from prestamos.models import Ejemplar, Lector


@dataclass(frozen=True)
class Key:
    attribute: str
    expression: F | Expression
    normalise: Callable[[Any], Hashable] = lambda value: value
    # What a partial index needs to be told.
    within: tuple[Q, ...] = ()
    relation: "ForeignKey[Record, Record] | None" = None

    def among(self, wanted: list[Hashable]) -> Q:
        return Q(*self.within, AnyOf(self.expression, wanted))

    def values_of(self, record: Record) -> set[Hashable]:
        value = getattr(record, self.attribute)
        return set() if value in (None, "") else {self.normalise(value)}


class _Variants(Key):
    def among(self, wanted: list[Hashable]) -> Q:
        return has_line(self.attribute, cast("list[str]", wanted))

    def values_of(self, record: Record) -> set[Hashable]:
        return set(map(fold, lines(getattr(record, self.attribute))))


@dataclass(frozen=True)
class Pair(Key):
    """The ids in two relations. Either of them alone may lead to thousands of records."""

    relations: tuple["ForeignKey[Record, Record]", ...] = ()

    def among(self, wanted: list[Hashable]) -> Q:
        columns = zip(*cast("list[tuple[int, int]]", wanted), strict=True)
        return Q(*(AnyOf(field.name, set(ids)) for field, ids in zip(self.relations, columns, strict=True)))

    def values_of(self, record: Record) -> set[Hashable]:
        return {tuple(getattr(record, field.attname) for field in self.relations)}


_VARIANT = {"variante": _Variants("variantes", F("variantes"), fold)}


def _text(name: str) -> Key:
    return Key(name, Fold(name), fold)


def _identifier(name: str) -> Key:
    return Key(name, IdentifierKey(name), identifier, (~Q(Exact(IdentifierKey(name), "")),))


@lru_cache(maxsize=8192)
def identifier(text: str) -> str:
    return "".join(words(text))


def _relation(model: type[Record], name: str) -> Key:
    return Key(f"{name}_id", F(name), relation=cast("ForeignKey[Record, Record]", model._meta.get_field(name)))


def _pair(model: type[Record], *names: str) -> Pair:
    fields = tuple(cast("ForeignKey[Record, Record]", model._meta.get_field(name)) for name in names)
    return Pair("", F("pk"), relations=fields)


_KEYS: dict[type, dict[str, Key]] = {
    **{model: {"nombre": _text("nombre"), **_VARIANT} for model in (Tema, Descriptor, Lugar, FormaCantada)},
    Funcion: {"nombre": _text("nombre"), "codigo": _text("codigo"), **_VARIANT},
    Term: {"nombre": _text("nombre")},
    Persona: {
        "nombre": Key("nombre_completo", Fold(FULL_NAME), fold),
        "alias": _text("alias"),
        "dni": _identifier("dni"),
        **_VARIANT,
    },
    Empresa: {"nombre": _text("nombre"), "cif": _identifier("cif"), **_VARIANT},
    Agrupacion: {"alias": _text("alias"), **_VARIANT},
    AgrupacionAnio: {
        "nombre": _text("nombre"),
        "letras": Key("nombre", IdentifierKey("nombre"), identifier),
        "agrupacion": _relation(AgrupacionAnio, "agrupacion"),
        **_VARIANT,
    },
    Evento: {"nombre": _text("nombre")},
    Premio: {"concurso": _relation(Premio, "concurso")},
    Sesion: {"concurso": _relation(Sesion, "concurso")},
    Actuacion: {name: _relation(Actuacion, name) for name in ("participacion", "sesion")},
    Reconocimiento: {"evento": _relation(Reconocimiento, "evento")},
    Obra: {"agrupacion_anio": _relation(Obra, "agrupacion_anio"), "signatura": Key("signatura", F("signatura"))},
    Creacion: {"disenio": _relation(Creacion, "disenio")},
    Documento: {
        "codigo_referencia": _text("codigo_referencia"),
        "identificador": _Variants("otros_identificadores", F("otros_identificadores"), fold),
    },
    Fichero: {"documento": _relation(Fichero, "documento"), "sha256": Key("sha256", F("sha256"))},
    Segmento: {"documento": _relation(Segmento, "documento")},
    **{model: {"documento": _relation(model, "documento")} for model in (Credito, NotaConservacion)},
    Ingreso: {
        **{name: _text(name) for name in ("numero", "descripcion")},
        "cedente": _relation(Ingreso, "cedente"),
        "fecha": Key("fecha", F("fecha")),
    },
    RegistroOrigen: {"clave": Key("clave", F("clave"))},
    Ejemplar: {"numero": _text("numero"), "origen": Key("origen", F("origen"))},
    Lector: {"numero": _text("numero"), "nombre": _text("nombre")},
    CodigoAnterior: {"codigo": _text("codigo")},
    DepositoLegal: {
        "deposito_legal": Key("deposito_legal", Words("deposito_legal"), lambda text: " ".join(words(text))),
        "documento": _relation(DepositoLegal, "documento"),
    },
    Rol: {"agrupacion_anio": _relation(Rol, "agrupacion_anio"), "miembro": _pair(Rol, "agrupacion_anio", "persona")},
    **{model: {"agrupacion_anio": _relation(model, "agrupacion_anio")} for model in (UsoInstrumento, Participacion)},
}


@cache
def keys_of(model: type[Record]) -> dict[str, Key]:
    return next((keys for base, keys in _KEYS.items() if issubclass(model, base)), {})
