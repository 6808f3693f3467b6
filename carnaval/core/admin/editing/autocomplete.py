"""The box that finds a related record, and what answers it."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from django.contrib.admin import AdminSite, widgets
from django.contrib.admin.views.autocomplete import AutocompleteJsonView
from django.db.models import Model, Q, QuerySet

from carnaval.core.admin.pages import Context
from carnaval.core.models import Record
from carnaval.core.text import is_id

if TYPE_CHECKING:
    from carnaval.core.admin.lists import ListAdmin


class Narrowing(NamedTuple):
    """A box offers only what fits the record chosen in another of its form, which it sends as `con_<field>`."""

    field: str
    fitting: Callable[[int], Q]


class Autocomplete(widgets.AutocompleteSelect):
    # Labels by id, shared by the rows of an inline. Django would make a query for each row.
    labels: Callable[[], dict[str, str]] | None = None

    def optgroups(
        self, name: str, value: Sequence[str], attr: Context | None = None
    ) -> list[tuple[str | None, list[Context], int | None]]:
        if self.labels is None:
            return super().optgroups(name, value, attr)
        blank = [] if self.is_required else [self.create_option(name, "", "", False, 0)]
        chosen = [self.create_option(name, pk, self.labels()[pk], True, 1) for pk in value if pk in self.labels()]
        return [(None, blank + chosen, 0)]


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
