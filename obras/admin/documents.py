from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db.models import Model
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path
from django.utils.html import format_html
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import FieldOpts, FieldsetSpec, StrOrPromise

from archivo.admin import DepositoLegalInline
from archivo.choices import (
    ENTITY_LINKS,
    LIBRARY_FIELDS,
    LOCATION_FIELDS,
    RECORDING_FIELDS,
    URL_RIGHTS,
    NivelDescripcion,
)
from archivo.filing import INHERITED_FIELDS, inherited_by
from archivo.models import Documento
from archivo.models.isadg import AREAS
from carnaval.core.admin.operations import Operation
from carnaval.core.admin.pages import Context
from carnaval.core.admin.panels import Panel, first_rows, link_to, page_url
from carnaval.core.admin.records import RecordAdmin
from carnaval.core.history.losses import refuse_hidden_loss
from carnaval.core.text import is_id
from carnaval.core.visibility.privacy import only_visible
from eventos.models import Evento
from obras import actions
from obras.actions.documents import Anchor, starts_published
from obras.admin.document_form import LINK_FIELDS, DocumentoForm, ManagementForm
from obras.admin.link_choices import offered_fields
from obras.admin.panels import documents_inside
from obras.links import Links, principal_of
from obras.models import Described, Disenio, Letra, Musica, Obra

# The parameter of the add page that names each kind of anchor, and the field that it fills.
_ANCHORS: dict[str, tuple[type[Anchor], str]] = {
    "de_obra": (Obra, "obras"),
    "de_letra": (Letra, "letra"),
    "de_musica": (Musica, "musica"),
    "de_disenio": (Disenio, "disenio"),
    "de_evento": (Evento, "eventos"),
    "de_documento": (Documento, "padre"),
}

_EMPTY: Operation[Documento] = Operation(
    "vaciar",
    _("Vaciar"),
    _(
        "El documento quedará como «No disponible», sin ubicación, URL ni otros identificadores, y con el título y "
        "las fechas de su obra o pieza. El resto de su descripción se conserva."
    ),
    ("archivo.change_documento",),
    run=lambda document, values: actions.empty_document(document),
    applies_to=lambda document: document.is_real and principal_of(document) is not None,
    is_destructive=True,
)


def _linked_records(request: HttpRequest, document: Documento) -> Panel:
    links, owner = Links.of(document), principal_of(document)
    rows = [
        (
            link_to(record),
            record._meta.verbose_name,
            _("Es su documento principal") if record == owner else "",
        )
        for record in only_visible([*links.recorded, *links.eventos], request.user)
    ]
    return Panel(_("Vinculado a"), [_("Registro"), _("Clase"), _("Nota")], rows)


def _source_records(request: HttpRequest, document: Documento) -> Panel:
    whole = '<details><summary>{}</summary><pre class="source-record">{}</pre></details>'
    rows = [
        (format_html(whole, f"{each.formato}: {each}", each.contenido),)
        for each in first_rows(request, document.registros_origen.order_by("pk"))
    ]
    return Panel(_("Registro de origen"), [_("Tal como estaba en el catálogo antiguo")], rows)


class DocumentoAdmin(RecordAdmin[Documento]):
    """`medios` completes it with files, and registers it."""

    form = DocumentoForm
    columns = ("codigo_referencia", "titulo", "fechas", "tipo_documento", "tipo_soporte", "publicado")
    list_filter = (
        *("tipo_documento", "tipo_soporte", "nivel_descripcion", "publicado"),
        *("gestion__esta_descrito", "gestion__esta_digitalizado", "gestion__en_deposito"),
    )
    readonly_fields = ("anios", "codigos", "enlace")
    public_extras: tuple[str, ...] = ("anios", "codigos")
    inlines = [DepositoLegalInline]
    panels = (_linked_records, documents_inside, _source_records)
    operations: tuple[Operation[Documento], ...] = (_EMPTY,)

    def get_urls(self) -> list[URLPattern]:
        return [path("vinculos/", self.admin_site.admin_view(self.links_view)), *super().get_urls()]

    def links_view(self, request: HttpRequest) -> HttpResponse:
        if not (self.may_add(request) or self.has_change_permission(request)):
            raise PermissionDenied
        return JsonResponse({"fields": offered_fields(request)})

    def unfiltered_fieldsets(self, request: HttpRequest, obj: Documento | None) -> FieldsetSpec:
        parent = None if obj else self._anchor(request)
        shown = Documento(**inherited_by(parent)) if isinstance(parent, Documento) else obj
        areas: list[tuple[StrOrPromise, FieldOpts]] = [
            (
                format_lazy("3.{} {}", number, title),
                {"fields": names, "classes": self._folded(shown, number, names)},
            )
            for number, (title, names) in enumerate(AREAS.items(), start=1)
        ]
        worked_out = ("anios", "codigos") if obj else ()
        areas[0][1]["fields"] = (*areas[0][1]["fields"], *worked_out, "otros_identificadores")
        # Someone who only reads has the links in their table.
        links = LINK_FIELDS if not obj or self.has_change_permission(request, obj) else ()
        place = (
            "tipo_documento",
            "tipo_soporte",
            *LOCATION_FIELDS,
            *(["enlace"] if obj and obj.safe_url else []),
        )
        return [
            areas[0],
            (_("Tipo y localización"), {"fields": (*place, "descriptores", "publicado")}),
            (_("Vínculos"), {"fields": (*links, "padre", *ENTITY_LINKS)}),
            (_("Derechos de la URL"), {"fields": URL_RIGHTS.names, "classes": self._folded(obj, 0, ("url",))}),
            (_("Grabación"), {"fields": RECORDING_FIELDS, "classes": self._folded(obj, 0, RECORDING_FIELDS)}),
            (_("Publicación"), {"fields": LIBRARY_FIELDS, "classes": self._folded(obj, 0, LIBRARY_FIELDS)}),
            *areas[1:],
            (_("Gestión"), {"fields": tuple(ManagementForm.declared_fields)}),
        ]

    def _folded(self, document: Documento | None, number: int, names: tuple[str, ...]) -> list[str]:
        has_text = document and any(getattr(document, name) for name in names)
        return [] if number == 1 or has_text else ["collapse"]

    @admin.display(description=_("años que abarca"))
    def anios(self, document: Documento) -> str:
        years = dict.fromkeys(str(year or "…") for year in (document.anio_desde, document.anio_hasta))
        return " – ".join(years) if document.anio_desde or document.anio_hasta else "-"

    @admin.display(description=_("códigos anteriores"))
    def codigos(self, document: Documento) -> str:
        return ", ".join(map(str, document.codigos_anteriores.order_by("pk"))) or "-"

    @admin.display(description=_("enlace"))
    def enlace(self, document: Documento) -> str:
        return format_html('<a href="{0}" rel="noreferrer" target="_blank">{0}</a>', document.safe_url)

    def has_add_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        # Elsewhere this would draw "add" buttons that lead to no anchor.
        return request.path == page_url(Documento, "add") and super().has_add_permission(request)

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Context | None = None) -> HttpResponse:
        anchor = self._anchor(request)
        if anchor is None and "fondo" not in request.GET:
            hint = _("Los documentos se añaden desde la ficha de su obra, pieza, evento, fondo o serie.")
            self.message_user(request, hint, messages.WARNING)
            return redirect(page_url(Documento, "changelist"))
        title = _("Añadir un documento a «%s»") % anchor if anchor else _("Empezar un fondo o una colección")
        return super().add_view(request, form_url, {"title": title, "show_save_and_add_another": False})

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        anchor = self._anchor(request)
        if anchor is None:
            return {"nivel_descripcion": NivelDescripcion.FONDO}
        name = next(name for model, name in _ANCHORS.values() if isinstance(anchor, model))
        published = starts_published([anchor] if isinstance(anchor, Described) else [])
        link = {name: [anchor.pk] if name in ("obras", "eventos") else anchor.pk}
        return {**link, "publicado": published, **(inherited_by(anchor) if isinstance(anchor, Documento) else {})}

    def apply(self, request: HttpRequest, record: Documento, values: dict[str, object]) -> Documento:
        if record.pk:
            return actions.update_document(record, values)
        anchor, given = self._anchor(request), _given(values)
        initial = self.get_changeform_initial_data(request)
        # The box starts unticked for a record that is hidden by its place. Filed elsewhere, it must stay hidden.
        if values["publicado"] != initial.get("publicado", True) or values.get("padre"):
            given["publicado"] = values["publicado"]
        # What the form offered from the series, and the archivist cleared, stays blank.
        given.update({name: values[name] for name in INHERITED_FIELDS if name in initial})
        if isinstance(anchor, Described):
            # It may fill a placeholder, and replace its hidden links.
            refuse_hidden_loss(request.user, lambda: actions.add_document(anchor, given))
        return actions.add_document(anchor, given) if anchor else actions.start_fonds(given)

    def _anchor(self, request: HttpRequest) -> Anchor | None:
        for parameter, (model, _field) in _ANCHORS.items():
            if is_id(pk := request.GET.get(parameter, "")):
                return model.objects.visible_to(request.user).filter(pk=pk).first()
        return None


def _given(values: dict[str, object]) -> dict[str, object]:
    """A form sends every field. The empty ones must not erase what a placeholder already says."""
    given = {name: _given(value) if isinstance(value, dict) else value for name, value in values.items()}
    return {name: value for name, value in given.items() if value and name != "publicado"}
