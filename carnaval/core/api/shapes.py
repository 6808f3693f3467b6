"""`?fields=` and `?expand=`. Each expanded path costs the same few queries, however many records it has."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Self, TypeVar

from django.db.models import ForeignObjectRel, ManyToManyField
from django.utils.translation import gettext as _
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request

from carnaval.core.api.fields import LabelField, RelationField
from carnaval.core.lists.paths import path_of
from carnaval.core.models import Record, Term, target_of
from carnaval.core.visibility import privacy

if TYPE_CHECKING:
    from carnaval.core.api.serializers import RecordSerializer
    from carnaval.core.api.views import ReadableView

_R = TypeVar("_R", bound=Record)

MAX_DEPTH = 4
MAX_EXPANSIONS = 40
MAX_EXPANDED_RECORDS = 10_000

# The view that shows each model.
VIEWS: dict[type[Record], type["ReadableView[Any]"]] = {}


def other_sides(
    serializer: "RecordSerializer[_R] | type[RecordSerializer[_R]]",
) -> dict[str, ManyToManyField | ForeignObjectRel]:
    """The lists of related records that are not among a record's fields, but can be expanded."""
    model: type[Record] = serializer.Meta.model
    shown = {path_of(model, name) for name in serializer.Meta.fields}
    relations = (found for found in model._meta.get_fields() if isinstance(found, ManyToManyField | ForeignObjectRel))
    lists = (found for found in relations if found.one_to_many or found.many_to_many)
    if issubclass(model, Term):
        return {}
    return {found.name: found for found in lists if found.name not in shown and found.related_model in VIEWS}


def relations(serializer: "RecordSerializer[_R]") -> dict[str, type[Record]]:
    """The model behind each name that `expand` takes."""
    model: type[Record] = serializer.Meta.model
    targets = {name: target_of(found) for name, found in other_sides(serializer).items()}
    for name, shown in serializer.fields.items():
        relation = getattr(shown, "child_relation", shown)
        if isinstance(relation, RelationField) and not isinstance(relation, LabelField):
            targets[name] = relation.target or target_of(model._meta.get_field(path_of(model, name)))
    return targets


@dataclass
class Shape:
    view: type["ReadableView[Any]"]
    request: Request
    # None is every field.
    only: set[str] | None = None
    expanded: dict[str, "Shape"] = field(default_factory=dict)

    @classmethod
    def asked(cls, view: type["ReadableView[_R]"], request: Request) -> Self:
        shape = cls(view, request)
        for path in _expansions(request):
            shape._expand(path)
        for path in _paths(request, "fields"):
            shape._keep(path)
        return shape

    def serializer(self) -> "RecordSerializer[Record]":
        whole = self.view.serializer_class.for_reading(self.request)
        return whole if self.only is None else whole.showing({*self.only, *self.expanded})

    def fill(self, records: Sequence[Record], data: list[dict[str, object]]) -> None:
        """Expand the serialised records in place."""
        self._fill({r.pk: row for r, row in zip(records, data, strict=True)}, Counter(r.pk for r in records), [0])

    def _expandable(self) -> dict[str, type["ReadableView[Record]"]]:
        targets, is_insider = relations(self.serializer()), privacy.sees_private(self.request.user)
        return {name: VIEWS[target] for name, target in targets.items() if target.public_fields or is_insider}

    def _expand(self, path: tuple[str, ...]) -> None:
        name = path[0]
        if name not in self.expanded:
            known = self._expandable()
            if name not in known:
                raise _unknown(name, known)
            self.expanded[name] = Shape(known[name], self.request)
        if path[1:]:
            self.expanded[name]._expand(path[1:])

    def _keep(self, path: tuple[str, ...], always: tuple[str, ...] = ()) -> None:
        name = path[0]
        views = self.view.subtype_views if always and self.view.subtype_views else [self.view]
        known = {found for view in views for found in Shape(view, self.request).serializer().fields}
        if name not in self.expanded and (path[1:] or name not in known):
            message = _("No existe el campo «%s», o falta pedir su relación en «expand».") % ".".join(path)
            raise _refused("fields", message, "unknown_field")
        self.only = {*always, *(self.only or ()), name}
        if path[1:]:
            self.expanded[name]._keep(path[1:], always=("id", "etiqueta"))

    def _fill(self, rows: dict[int, dict[str, Any]], copies: Counter[int], total: list[int]) -> None:
        """`copies` says how often each row is repeated in the response."""
        sides = other_sides(self.view.serializer_class)
        for name, shape in self.expanded.items():
            if name in sides:
                self._list_other_side(rows, sides[name])
            wanted: Counter[int] = Counter()
            for pk, row in rows.items():
                for reference in row[name] if isinstance(row[name], list) else filter(None, [row[name]]):
                    wanted[reference["id"]] += copies[pk]
            total[0] += wanted.total()
            if total[0] > MAX_EXPANDED_RECORDS:
                message = _("La respuesta pasaría de %d registros expandidos. Pida menos filas o menos relaciones.")
                raise _refused("expand", message % MAX_EXPANDED_RECORDS, "too_large")
            found = shape._read(list(wanted))
            shape._fill(found, wanted, total)
            for row in rows.values():
                if isinstance(row[name], list):
                    row[name] = [found[item["id"]] for item in row[name] if item["id"] in found]
                elif row[name]:
                    row[name] = found.get(row[name]["id"], row[name])

    def _list_other_side(
        self, rows: dict[int, dict[str, object]], relation: ManyToManyField | ForeignObjectRel
    ) -> None:
        target, back = target_of(relation), relation.remote_field.name
        related = target.objects.visible_to(self.request.user).filter(**{f"{back}__in": rows})
        lists = defaultdict(list)
        pairs = related.order_by(*target._meta.ordering or (), "pk").values_list(back, "pk")
        for owner, pk in pairs[: MAX_EXPANDED_RECORDS + 1]:
            lists[owner].append({"id": pk})
        for pk, row in rows.items():
            row[relation.name] = lists[pk]

    def _read(self, ids: list[int]) -> dict[int, dict[str, object]]:
        found = {}
        for view in self.view.subtype_views or [self.view]:
            serializer = Shape(view, self.request, self.only, self.expanded).serializer()
            found.update(
                {each.pk: serializer.to_representation(each) for each in serializer.read(ids, only_visible=True)}
            )
        return found


class MixedShape:
    """For an answer whose items hold, under `name`, records of several models. A path applies to those that have it."""

    def __init__(self, name: str, models: Iterable[type[Record]], request: Request) -> None:
        paths = _expansions(request)
        self._shapes = {model: Shape(VIEWS[model], request) for model in models} if paths else {}
        for path in paths:
            offered = {model: shape._expandable() for model, shape in self._shapes.items() if path[1:]}
            takers = [self._shapes[model] for model, known in offered.items() if path[1] in known]
            if path[0] != name:
                raise _unknown(path[0], [name])
            if path[1:] and not takers:
                raise _unknown(path[1], sorted({each for known in offered.values() for each in known}))
            for shape in takers:
                shape._expand(path[1:])

    def __bool__(self) -> bool:
        return bool(self._shapes)

    def read(self, keys: Sequence[tuple[type[Record], int]]) -> list[dict[str, object] | None]:
        """In order. One that was deleted or hidden a moment ago is None."""
        found, total = {}, [0]
        for model in {model for model, _pk in keys}:
            copies, shape = Counter(pk for each, pk in keys if each is model), self._shapes[model]
            found[model] = shape._read(list(copies))
            shape._fill(found[model], copies, total)
        return [found[model].get(pk) for model, pk in keys]


def _expansions(request: Request) -> list[tuple[str, ...]]:
    paths = _paths(request, "expand")
    if len({path[:end] for path in paths for end in range(1, len(path) + 1)}) > MAX_EXPANSIONS:
        raise _refused("expand", _("Se admiten como mucho %d relaciones.") % MAX_EXPANSIONS, "max_length")
    return paths


def _unknown(name: str, known: Iterable[str]) -> ValidationError:
    details = {"name": name, "known": ", ".join(known) or "-"}
    return _refused("expand", _("No se puede expandir «%(name)s». Elija entre: %(known)s.") % details)


def _paths(request: Request, parameter: str) -> list[tuple[str, ...]]:
    names = dict.fromkeys(name.strip() for name in request.query_params.get(parameter, "").split(","))
    paths = [tuple(name.split(".")) for name in names if name]
    if any(len(path) > MAX_DEPTH + (parameter == "fields") for path in paths):
        raise _refused(parameter, _("Se admiten como mucho %d niveles.") % MAX_DEPTH, "too_deep")
    return paths


def _refused(parameter: str, message: str, code: str = "invalid_choice") -> ValidationError:
    return ValidationError({parameter: [message]}, code)
