"""The ways to narrow a search. A value's count is the number of results that choosing it gives."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from django.db.models import TextChoices
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from archivo.models import Tema
from carnaval.core.api.fields import find
from carnaval.core.db.sql import literal
from carnaval.core.models import Record
from carnaval.core.text import is_id
from consulta import words
from consulta.index.texts import entity_label
from consulta.kinds import KINDS, kinds_of
from consulta.search.syntax import QueryError
from consulta.search.tsquery import lexeme, matches
from entidades.choices import Categoria
from entidades.models import Entidad, Modalidad
from obras.choices import GeneroLetra, GeneroMusica, TipoDisenio

MAX_VALUES = 20
# Released, so programs may import them.
SEPARATOR, SEPARATOR_SQL = "\x1f", "chr(31)"

# By each value, as text.
Counts = Mapping[str, int]


class Value(NamedTuple):
    valor: str
    etiqueta: str
    total: int


class Facet:
    # Its column is an array.
    is_list = False

    def __init__(self, name: str, title: StrOrPromise, column: str = "") -> None:
        self.name, self.title, self._column = name, title, column or name

    def column(self, private: bool) -> str:
        """The index's column that holds an entry's values."""
        return self._column

    def condition(self, text: str, private: bool) -> str:
        raise NotImplementedError

    def names(self, values: str) -> str | None:
        """If the database has them, a query for the names of an array of values, as a JSON object."""
        return None

    def read(self, counts: Counts, names: Mapping[str, str | None]) -> list[Value]:
        return self.values(counts)

    def any_of(self, texts: str | Sequence[str], private: bool) -> str:
        if isinstance(texts, str):
            return self.condition(texts, private)
        return f"({' OR '.join(self.condition(text, private) for text in texts)})"

    def values(self, counts: Counts) -> list[Value]:
        raise NotImplementedError

    def refusal(self, text: str, allowed: Iterable[str] = ()) -> QueryError:
        detail = gettext("«%(text)s» no es un valor de «%(name)s».") % {"text": text[:60], "name": self.name}
        hint = gettext(" Valen: %s.") % ", ".join(allowed) if allowed else ""
        return QueryError(detail + hint, self.name, "invalid_choice")


def _commonest(values: Iterable[Value]) -> list[Value]:
    return sorted(values, key=lambda value: (-value.total, words.plain(value.etiqueta), value.valor))


class _Kinds(Facet):
    def condition(self, text: str, private: bool) -> str:
        if text not in KINDS:
            raise self.refusal(text, KINDS)
        return f"tipo IN ({', '.join(str(kind.number) for kind in kinds_of(KINDS[text].model))})"

    def values(self, counts: Counts) -> list[Value]:
        totals = {
            kind: sum(counts.get(str(each.number), 0) for each in kinds_of(kind.model)) for kind in KINDS.values()
        }
        return _commonest(
            Value(kind.route, str(capfirst(kind.model._meta.verbose_name_plural)), n) for kind, n in totals.items() if n
        )


class _Years(Facet):
    def __init__(self, name: str, title: StrOrPromise, span: int) -> None:
        super().__init__(name, title, "anio")
        self._span = span

    def condition(self, text: str, private: bool) -> str:
        if not is_id(text) or len(text) > 4 or int(text) % self._span:
            raise self.refusal(text)
        return f"anio BETWEEN {int(text)} AND {int(text) + self._span - 1}"

    def values(self, counts: Counts) -> list[Value]:
        if self._span == 1:
            return [Value(year, year, counts[year]) for year in sorted(counts, key=int)]
        totals: Counter[int] = Counter()
        for year, count in counts.items():
            totals[int(year) // self._span * self._span] += count
        return [Value(str(first), f"{first}–{first + self._span - 1}", n) for first, n in sorted(totals.items())]


class _Choices(Facet):
    def __init__(self, name: str, title: StrOrPromise, *choices: type[TextChoices]) -> None:
        super().__init__(name, title)
        self._labels = {value: label for each in choices for value, label in each.choices}

    def condition(self, text: str, private: bool) -> str:
        if text not in self._labels:
            raise self.refusal(text, self._labels)
        return f"{self.name} = {literal(text)}"

    def values(self, counts: Counts) -> list[Value]:
        return _commonest(Value(key, str(self._labels.get(key, key)), count) for key, count in counts.items())


class _Records(Facet):
    """With a `sign`, an entry has a list of them in `column`, and a mark for each."""

    def __init__(self, name: str, title: StrOrPromise, model: type[Record], column: str = "", sign: str = "") -> None:
        super().__init__(name, title, column)
        self._model, self._sign, self.is_list = model, sign, bool(sign)

    def condition(self, text: str, private: bool) -> str:
        rows = self._model.objects.all() if private else self._model.objects.public()
        found = list(find(rows, text, by_name=True).values_list("pk", flat=True)[:2])
        if len(found) != 1:
            raise self.refusal(text)
        return matches(lexeme(f"{self._sign}{found[0]}")) if self._sign else f"{self.name} = {found[0]}"

    def names(self, values: str) -> str:
        if self._model is Entidad:
            return f"SELECT json_object_agg(i, {entity_label('i')}) FROM unnest({values}) i"
        return f"SELECT json_object_agg(id, nombre) FROM {self._model._meta.db_table} WHERE id = ANY({values})"

    def read(self, counts: Counts, names: Mapping[str, str | None]) -> list[Value]:
        commonest = sorted(counts, key=lambda pk: (-counts[pk], int(pk)))[:MAX_VALUES]
        return _commonest(Value(pk, name, counts[pk]) for pk in commonest if (name := names.get(pk)))


class _Towns(Facet):
    def condition(self, text: str, private: bool) -> str:
        return matches(lexeme(words.mark(words.TOWN, text)))

    def values(self, counts: Counts) -> list[Value]:
        """«Cadiz» counts with «Cádiz», under the commoner spelling."""
        totals: Counter[str] = Counter()
        spelt: dict[str, str] = {}
        for town, count in sorted(counts.items(), key=lambda each: (-each[1], each[0])):
            totals[spelt.setdefault(words.plain(town), town)] += count
        return _commonest(Value(town, town, total) for town, total in totals.items())[:MAX_VALUES]


class _Held(Facet):
    _LABELS = {"true": _("Con documento real"), "false": _("Sin documento real")}

    def column(self, private: bool) -> str:
        return "tangible" if private else "tangible_publico"

    def condition(self, text: str, private: bool) -> str:
        if text not in self._LABELS:
            raise self.refusal(text, self._LABELS)
        return f"{self.column(private)} = {text}"

    def values(self, counts: Counts) -> list[Value]:
        return [Value(key, str(label), counts[key]) for key, label in self._LABELS.items() if key in counts]


_IN_ORDER = [
    _Kinds("tipo", _("Tipo")),
    _Years("decada", _("Década"), 10),
    _Years("anio", _("Año"), 1),
    _Records("modalidad", _("Modalidad"), Modalidad),
    _Choices("categoria", _("Categoría"), Categoria),
    _Choices("genero", _("Género"), GeneroLetra, GeneroMusica, TipoDisenio),
    _Records("tema", _("Tema"), Tema, "temas", words.THEME),
    _Records("autor", _("Autoría"), Entidad, "autores", words.AUTHOR),
    _Towns("localidad", _("Localidad")),
    _Held("real", _("En el archivo")),
]
FACETS = {facet.name: facet for facet in _IN_ORDER}
