"""The box that finds a related record, and what answers it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from django import forms
from django.contrib.admin import AdminSite, widgets
from django.contrib.admin.views.autocomplete import AutocompleteJsonView
from django.db.models import Model, Q, QuerySet

from carnaval.core.admin.kept import admin_url
from carnaval.core.admin.pages import Context
from carnaval.core.db.prepared import Slot, prepared
from carnaval.core.lists.labels import only_labels, with_labels
from carnaval.core.models import Record
from carnaval.core.text import is_id
from carnaval.core.visibility.privacy import sees_all
from carnaval.core.visibility.requester import Requester

if TYPE_CHECKING:
    from carnaval.core.admin.lists import ListAdmin

# From some ids, the labels of those that a box offers.
Labels = Callable[[Sequence[str]], Mapping[str, str]]


class Narrowing(NamedTuple):
    """A box offers only what fits the record chosen in another of its form, which it sends as `con_<field>`."""

    field: str
    fitting: Callable[[int], Q]


class _Box(widgets.AutocompleteMixin, forms.Select):
    """Draws only what is chosen."""

    # Without it, they are looked for in its field's queryset.
    labels: Labels | None = None

    def get_url(self) -> str:
        return admin_url("autocomplete")

    def optgroups(
        self, name: str, value: Sequence[str], attr: Context | None = None
    ) -> list[tuple[str | None, list[Context], int | None]]:
        if self.labels is None and any(value):
            return super().optgroups(name, value, attr)
        has_blank = not (self.is_required or self.allow_multiple_selected)
        options = [self.create_option(name, "", "", False, 0)] if has_blank else []
        for pk, label in self.labels(value).items() if self.labels and any(value) else ():
            options.append(self.create_option(name, pk, label, True, len(options)))
        return [(None, options, 0)]


class Autocomplete(_Box, widgets.AutocompleteSelect):
    pass


class AutocompleteMany(_Box, widgets.AutocompleteSelectMultiple):
    pass


def visible_labels(model: type[Record], user: Requester, ids: Iterable[str]) -> dict[str, str]:
    """By id, in the model's order."""
    is_whole = sees_all(user, model)

    def chosen(ids: Slot) -> QuerySet[Record]:
        rows = model.objects.public(unless=is_whole).filter(pk__in=ids)
        return only_labels(with_labels(rows)).order_by(*model._meta.ordering or (), "pk")

    return {str(each.pk): str(each) for each in prepared(chosen, {int(pk) for pk in ids if is_id(pk)})}


class WithButtons(widgets.RelatedFieldWidgetWrapper):
    """A relation's box, and the buttons that add or open its record."""

    def get_related_url(self, info: tuple[str, str], action: str, *args: object) -> str:
        return admin_url("_".join([*info, action]), *args)

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        """Django's copy keeps the original's attributes, and here the original serves every request."""
        own = super().__deepcopy__(memo)
        own.attrs = own.widget.attrs
        return own


class AutocompleteView(AutocompleteJsonView):
    """Adds to each record what tells it from its namesakes."""

    admin_site: AdminSite
    model_admin: "ListAdmin[Record]"

    def get_queryset(self) -> QuerySet[Record]:
        rows, model = super().get_queryset(), self.source_field.model
        asking = self.admin_site.get_model_admin(model) if self.admin_site.is_registered(model) else None
        narrowing = getattr(asking, "narrowings", {}).get(self.source_field.name)
        if narrowing and is_id(pk := self.request.GET.get(f"con_{narrowing.field}", "")):
            return rows.filter(narrowing.fitting(int(pk)))
        return rows

    def get_context_data(self, **kwargs: Any) -> Context:
        context = super().get_context_data(**kwargs)
        self._hints = self.model_admin.hints_for(self.request, context["object_list"])
        return context

    def serialize_result(self, obj: Model, to_field_name: str) -> dict[str, str]:
        result = super().serialize_result(obj, to_field_name)
        if hint := self._hints.get(obj.pk):
            result.update(text=f"{obj} — {hint}", label=str(obj), hint=hint)
        return result
