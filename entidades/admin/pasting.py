"""The page that takes a list of names, shows who each is, and then adds them as members."""

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from carnaval.core.actions import locked
from carnaval.core.admin.editing.forms import ProseField, show_refusal
from carnaval.core.admin.pages import render_page, trail_to
from carnaval.core.admin.panels import page_url
from carnaval.core.admin.registry import lists
from carnaval.core.rules import Refusal, change
from carnaval.core.visibility.privacy import may, may_view
from entidades import listing
from entidades.listing import Listed
from entidades.models import AgrupacionAnio, Persona

_NEW, _NOBODY = "nueva", "nadie"
# Apart from `_NEW`, so that someone who was created since the list was reviewed is shown before being doubled.
_NAMESAKE = "tocaya"


class _ListForm(forms.Form):
    lista = ProseField(
        label=gettext_lazy("Nombres"),
        strip=False,
        widget=forms.Textarea({"rows": 14, "cols": 60}),
        help_text=gettext_lazy("Uno en cada línea, como «Ana Boya Faro» o «Boya Faro, Ana». Valen viñetas y números."),
    )


class _ReviewForm(forms.Form):
    """Who each name is. What it offers is worked out anew each time, so a stale answer is asked again."""

    def __init__(self, request: HttpRequest, data: QueryDict | None, listed: list[Listed]) -> None:
        super().__init__(data)
        self.listed = listed
        people = {person for each in listed if each.is_pending for person in each.known}
        hints = lists()[Persona].hints_for(request, people)
        for each in (each for each in listed if each.is_pending):
            choices = [(str(p.pk), " — ".join(filter(None, [str(p), hints.get(p.pk)]))) for p in each.known]
            if len({label for _pk, label in choices}) < len(choices):
                choices = [(pk, _("%(label)s (n.º %(pk)s)") % {"label": label, "pk": pk}) for pk, label in choices]
            if may(request.user, "add", Persona):
                choices.append(
                    (_NAMESAKE, _("Otra persona, que se llama igual")) if choices else (_NEW, str(each.parts))
                )
            choices = [*[("", _("Elija…"))] * (len(each.known) > 1), *choices, (_NOBODY, _("No añadir"))]
            self.fields[f"linea_{each.line}"] = forms.ChoiceField(
                choices=choices,
                widget=forms.Select({"aria-label": _("Quién es %s") % each.name}),
                error_messages=dict.fromkeys(("required", "invalid_choice"), _("Compruebe quién es, y elíjalo.")),
            )

    def rows(self) -> list[tuple[Listed, forms.BoundField | None]]:
        return [(each, self[f"linea_{each.line}"] if each.is_pending else None) for each in self.listed]

    def chosen(self) -> dict[int, Persona | None]:
        answers = ((each, self.cleaned_data[field.name]) for each, field in self.rows() if field)
        return {
            each.line: next((person for person in each.known if str(person.pk) == answer), None)
            for each, answer in answers
            if answer != _NOBODY
        }


def paste_members_view(request: HttpRequest, pk: int) -> HttpResponse:
    if not may_view(request.user, AgrupacionAnio):
        raise PermissionDenied
    year = get_object_or_404(AgrupacionAnio, pk=pk)
    if not listing.may_list_members(request.user, year):
        raise PermissionDenied
    form, review = _ListForm(request.POST if request.method == "POST" else None), None
    if form.is_valid() and "_corregir" not in request.POST:
        text, answers = form.cleaned_data["lista"], request.POST if "_guardar" in request.POST else None
        try:
            with change():
                listed = listing.read_members(locked(year) if answers else year, text, request.user)
                review = _ReviewForm(request, answers, listed)
                added = listing.add_members(year, text, review.chosen(), request.user) if review.is_valid() else None
        except Refusal as refusal:
            show_refusal(review or form, refusal, request.user)
        else:
            if added is not None:
                done = ngettext("Se ha añadido %d integrante.", "Se han añadido %d integrantes.", len(added))
                messages.success(request, done % len(added))
                return redirect(f"{page_url(AgrupacionAnio, 'change', pk)}#integrantes")
    context = {"subtitle": str(year), "trail": trail_to(AgrupacionAnio, year), "form": form, "review": review}
    return render_page(request, "entidades/paste_members", _("Pegar una lista de integrantes"), **context)
