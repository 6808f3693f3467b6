"""The page that proposes last year's members for this one."""

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import Q
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from carnaval.core.actions import save_record
from carnaval.core.admin.editing.forms import show_refusal
from carnaval.core.admin.pages import render_page, trail_to
from carnaval.core.admin.panels import page_url
from carnaval.core.lists.labels import with_labels
from carnaval.core.rules import Refusal, change
from carnaval.core.visibility.privacy import may, may_view, sees_private
from carnaval.core.visibility.requester import Requester
from entidades import actions
from entidades.choices import Categoria, TipoCargo, TipoRol, TipoVoz
from entidades.models import AgrupacionAnio, Instrumento, Rol

_FIELD_OF_KIND = {TipoRol.CARGO: "tipo_cargo", TipoRol.VOZ: "tipo_voz", TipoRol.ORQUESTA: "instrumento_id"}


class _CopyForm(forms.Form):
    """A tick and a part for each role that is not in the year yet."""

    def __init__(self, data: QueryDict | None, year: AgrupacionAnio, proposed: list[Rol], present: list[Rol]) -> None:
        super().__init__(data)
        played = Instrumento.objects.filter(
            Q(pk__in=[role.instrumento_id for role in (*proposed, *present)])
            | Q(pk__lte=Instrumento.seeded_count)
            | Q(pk__in=year.usos_instrumento.values("instrumento"))
        )
        parts = [
            (kind.label, [(f"{kind}:{value}", label) for value, label in choices])
            for kind, choices in (
                (TipoRol.VOZ, TipoVoz.choices),
                (TipoRol.ORQUESTA, [(instrument.pk, instrument.nombre) for instrument in played]),
                (TipoRol.CARGO, TipoCargo.choices),
                (TipoRol.INTEGRANTE, [("", _("Sin voz ni instrumento conocidos"))]),
            )
        ]
        taken = set(map(_seat, present))
        self.roles = [role for role in proposed if _seat(role) not in taken]
        self.repeated = [role for role in proposed if _seat(role) in taken]
        for role in self.roles:
            self.fields[f"copiar_{role.pk}"] = forms.BooleanField(required=False, initial=True)
            self.fields[f"rol_{role.pk}"] = forms.ChoiceField(
                choices=parts,
                required=False,
                initial=f"{role.tipo_rol}:{role.tipo_cargo or role.tipo_voz or role.instrumento_id or ''}",
                widget=forms.Select({"aria-label": _("Rol de %s") % role.persona}),
            )

    def rows(self) -> list[tuple[Rol, forms.BoundField, forms.BoundField]]:
        return [(role, self[f"copiar_{role.pk}"], self[f"rol_{role.pk}"]) for role in self.roles]

    def save(self, year: AgrupacionAnio, user: Requester) -> int:
        ticked = [role for role in self.roles if self.cleaned_data[f"copiar_{role.pk}"]]
        field = None
        try:
            with change():
                for role in ticked:
                    field = f"rol_{role.pk}"
                    kind, _colon, value = (self.cleaned_data[field] or self[field].initial).partition(":")
                    part = {"tipo_rol": kind, **({_FIELD_OF_KIND[kind]: value} if value else {})}
                    save_record(Rol(), {"agrupacion_anio": year, "persona": role.persona, **part})
                field = None
        except Refusal as refusal:
            if field is None:
                show_refusal(self, refusal, user)
            else:
                self.add_error(field, [found.text(private=sees_private(user)) for found in refusal.violations])
        return len(ticked)


def _seat(role: Rol) -> tuple[int, str]:
    """A person holds each post once, and has one voice or one instrument."""
    return role.persona_id, role.tipo_cargo


def copy_members_view(request: HttpRequest, pk: int) -> HttpResponse:
    user = request.user
    if not (may(user, "add", Rol) and may_view(user, AgrupacionAnio)):
        raise PermissionDenied
    year = get_object_or_404(AgrupacionAnio, pk=pk)
    back = redirect(page_url(AgrupacionAnio, "change", pk))
    previous = actions.previous_year(year, user)
    if previous is None:
        messages.warning(request, _("Este grupo no tiene ningún año anterior con integrantes."))
        return back
    roles = with_labels(Rol.objects.visible_to(user)).order_by("tipo_rol", "pk")
    proposed, present = (list(roles.filter(agrupacion_anio=each)) for each in (previous, year))
    form = _CopyForm(request.POST if request.method == "POST" else None, year, proposed, present)
    if form.is_valid():
        count = form.save(year, user)
        if not form.errors:
            messages.success(request, ngettext("Se ha añadido %d rol.", "Se han añadido %d roles.", count) % count)
            return back
    return render_page(
        request,
        "entidades/copy_members",
        _("Copiar integrantes del año anterior"),
        subtitle=str(year),
        trail=trail_to(AgrupacionAnio, year),
        form=form,
        previous=previous,
        shows_minors=previous.categoria != Categoria.ADULTOS and year.categoria == Categoria.ADULTOS,
    )
