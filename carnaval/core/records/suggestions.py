"""Values that a record might take, and doubts about those it has. Nothing here writes: the archivist decides."""

import dataclasses
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, Self, TypeVar

from django.db.models import Model

from carnaval.core.models import Record
from carnaval.core.text import fold
from carnaval.core.visibility.privacy import sees_private
from carnaval.core.visibility.requester import Requester

_R = TypeVar("_R", bound=Record, covariant=True)


@dataclass(frozen=True)
class Suggestion:
    code: str
    # The field that it is shown beside, or the list of parts that it adds to.
    field: str
    reason: str
    # What it proposes, as the archivist reads it.
    text: str = ""
    # What applying it sets. A mere warning has none.
    values: dict[str, object] = dataclasses.field(default_factory=dict)
    # In a list of parts, those of `values` that say which part it is about.
    key: tuple[str, ...] = ()
    # Another record that it points out.
    record: Record | None = None

    @classmethod
    def of_text(cls, name: str, text: str, reason: str) -> Self:
        return cls(name.replace("_", "-"), name, reason, text, {name: text})


@dataclass
class Sketch(Generic[_R]):
    """A record, stored or new, with whatever its form holds at this moment."""

    record: _R
    user: Requester
    typed: dict[str, Any] = dataclasses.field(default_factory=dict)

    def __getitem__(self, name: str) -> Any:
        return self.typed[name] if name in self.typed else getattr(self.record, name, None)

    @property
    def is_new(self) -> bool:
        return bool(self.record._state.adding)

    @property
    def sees_private(self) -> bool:
        return sees_private(self.user)

    def parts(self, name: str) -> list[Any]:
        if name in self.typed:
            return list(self.typed[name])
        return [] if self.is_new else list(getattr(self.record, name).visible_to(self.user))


_Suggester = TypeVar("_Suggester", bound=Callable[[Sketch[Any]], Iterable[Suggestion]])
_suggesters: dict[type[Model] | None, list[Callable[[Sketch[Any]], Iterable[Suggestion]]]] = defaultdict(list)


def suggests_for(*models: type[Record]) -> Callable[[_Suggester], _Suggester]:
    def register(suggester: _Suggester) -> _Suggester:
        for model in models:
            _suggesters[model].append(suggester)
        return suggester

    return register


def has_suggestions(model: type[Record]) -> bool:
    return model in _suggesters


def suggestions(sketch: Sketch[Record]) -> list[Suggestion]:
    suggesters = _suggesters.get(sketch.record._meta.concrete_model, ())
    return [found for suggester in suggesters for found in suggester(sketch) if not _is_applied(found, sketch)]


def _is_applied(suggestion: Suggestion, sketch: Sketch[Record]) -> bool:
    if suggestion.key or not suggestion.values:
        return False
    if suggestion.values == {suggestion.field: suggestion.text}:
        return fold(suggestion.text) in fold(sketch[suggestion.field] or "")
    return all(sketch[name] == value for name, value in suggestion.values.items())
