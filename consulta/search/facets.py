"""The ways to narrow a search. A value's count is the number of results that choosing it gives."""

import json
from collections import Counter
from collections.abc import Iterable, Sequence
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
from consulta.kinds import KINDS, kinds_of
from consulta.search.syntax import QueryError
from consulta.search.tsquery import lexeme, matches
from entidades.choices import Categoria
from entidades.models import Entidad, Modalidad
from obras.choices import GeneroLetra, GeneroMusica, TipoDisenio

MAX_VALUES = 20

SEPARATOR, SEPARATOR_SQL = "\x1f", "chr(31)"

# By each value, as text.
Counts = Counter[str]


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

    def tally(self, counted: str) -> str:
        """From a query for values and their counts, one for the string that `read` takes."""
        cells = f"value::text || {SEPARATOR_SQL} || n"
        return f"SELECT string_agg({cells}, {SEPARATOR_SQL}) FROM ({counted}) counted (value, n)"

    def read(self, tally: str | None) -> list[Value]:
        cells = tally.split(SEPARATOR) if tally else []
        return self.values(Counter(dict(zip(cells[::2], map(int, cells[1::2]), strict=True))))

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
        totals = {kind: sum(counts[str(each.number)] for each in kinds_of(kind.model)) for kind in KINDS.values()}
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
        totals: Counter[int] = Counter()
        for year, count in counts.items():
            totals[int(year) // self._span * self._span] += count
        return [
            Value(str(first), f"{first}–{first + self._span - 1}" if self._span > 1 else str(first), total)
            for first, total in sorted(totals.items())
        ]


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

    def tally(self, counted: str) -> str:
        """Only the commonest, with their names."""
        names = f"(SELECT id, nombre FROM {self._model._meta.db_table} WHERE id = ANY(ARRAY(SELECT value FROM top)))"
        if self._model is Entidad:
            names = "carnaval_search_entities(ARRAY(SELECT value FROM top))"
        return f"""
            WITH top AS (
                SELECT * FROM ({counted}) counted (value, n) WHERE value IS NOT NULL
                ORDER BY n DESC, value LIMIT {MAX_VALUES})
            SELECT json_agg(ARRAY[value::text, name, n::text])::text
            FROM top JOIN {names} named (value, name) USING (value) WHERE name <> ''"""

    def read(self, tally: str | None) -> list[Value]:
        return _commonest(Value(pk, name, int(total)) for pk, name, total in json.loads(tally or "[]"))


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
        return [Value(key, str(label), counts[key]) for key, label in self._LABELS.items() if counts[key]]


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
