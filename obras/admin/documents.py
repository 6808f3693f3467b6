from itertools import chain
from typing import Any, TypeVar, cast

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

from archivo.admin import CreditoInline, DepositoLegalInline, NotaConservacionInline
from archivo.choices import (
    ENTITY_LINKS,
    LIBRARY_FIELDS,
    LOCATION_FIELDS,
    OBJECT_FIELDS,
    RECORDING_FIELDS,
    URL_RIGHTS,
    TipoDocumento,
)
from archivo.models import CodigoAnterior, Documento, RegistroOrigen
from archivo.models.isadg import AREAS
from carnaval.core.admin.operations import Operation
from carnaval.core.admin.pages import Context
from carnaval.core.admin.panels import Panel, link_to, page_url, rows_about
from carnaval.core.admin.records import Inline, RecordAdmin
from carnaval.core.db.prepared import prepared
from carnaval.core.history.losses import refuse_hidden_loss
from carnaval.core.lists.fetching import has_rows
from carnaval.core.lists.labels import with_labels
from carnaval.core.models import Record
from carnaval.core.visibility.privacy import may_view, only_visible
from eventos.models import Actuacion
from ingresos.models import Ingreso
from ingresos.terms import starting_values
from obras import actions
from obras.admin.document_form import LINK_FIELDS, DocumentoForm, ManagementForm
from obras.admin.document_start import Start
from obras.admin.link_choices import offered_fields
from obras.admin.panels import documents_inside
from obras.links import Links, principal_of
from obras.models import Described

_R = TypeVar("_R", bound=Record)

_EMPTY: Operation[Documento] = Operation(
    "vaciar",
    _("Vaciar"),
    _(
        "El documento quedará como «No disponible», sin ubicación, URL ni otros identificadores, y con el título y "
        "las fechas de su obra o pieza. Pierde también sus lugares, créditos, materiales, medidas, notas de "
        "conservación, línea de crédito y actuaciones, y su ingreso con lo que tomó de él. El resto de su descripción "
        "se conserva."
    ),
    ("archivo.change_documento",),
    run=lambda document, values: actions.empty_document(document),
    applies_to=lambda document: document.is_real and principal_of(document) is not None,
    affects=lambda document: [
        *with_labels(document.creditos.all()),
        *with_labels(document.notas_conservacion.all()),
        *document.ingresos.all(),
    ],
    is_destructive=True,
)


def _having(request: HttpRequest, document: Documento, model: type[_R], name: str) -> list[_R]:
    return rows_about(
        request, document, model, lambda pk, user: with_labels(model.objects.filter(**{name: pk}).order_by("pk"))
    )


def _linked_records(request: HttpRequest, document: Documento) -> Panel:
    links, owner = Links.of(document), principal_of(document)
    others = (_having(request, document, model, "documentos") for model in (Actuacion, Ingreso))
    rows = [
        (
            link_to(record),
            record._meta.verbose_name,
            _("Es su documento principal") if record == owner else "",
        )
        for record in chain(only_visible([*links.recorded, *links.eventos], request.user), *others)
    ]
    return Panel(_("Vinculado a"), [_("Registro"), _("Clase"), _("Nota")], rows)


def _source_records(request: HttpRequest, document: Documento) -> Panel:
    whole = '<details><summary>{}</summary><pre class="source-record">{}</pre></details>'
    rows = [
        (format_html(whole, f"{each.formato}: {each}", each.contenido),)
        for each in _having(request, document, RegistroOrigen, "documento")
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
    inlines = [CreditoInline, NotaConservacionInline, DepositoLegalInline]
    panels = (_linked_records, documents_inside, _source_records)
    operations: tuple[Operation[Documento], ...] = (_EMPTY,)

    def get_urls(self) -> list[URLPattern]:
        return [path("vinculos/", self.admin_site.admin_view(self.links_view)), *super().get_urls()]

    def links_view(self, request: HttpRequest) -> HttpResponse:
        if not (self.may_add(request) or self.has_change_permission(request)):
            raise PermissionDenied
        return JsonResponse({"fields": offered_fields(request)})

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        """An accession's page leads to the whole list of its documents."""
        if request and lookup == "ingresos":
            return may_view(request.user, Ingreso)
        return super().lookup_allowed(lookup, value, request)

    def get_inlines(self, request: HttpRequest, obj: Documento | None) -> list[Inline]:
        """Someone who only reads has no script to put away what is not for this document, and no use for empty rows."""
        inlines = list(super().get_inlines(request, obj))
        if not obj or self.has_change_permission(request):
            return inlines
        rows = {CreditoInline: obj.creditos, NotaConservacionInline: obj.notas_conservacion}
        return [each for each in inlines if each not in rows or rows[each].visible_to(request.user).exists()]

    def unfiltered_fieldsets(self, request: HttpRequest, obj: Documento | None) -> FieldsetSpec:
        start = Start() if obj else Start.of(request)
        shown = obj or Documento(**start.texts())
        areas: list[tuple[StrOrPromise, FieldOpts]] = [
            (
                format_lazy("3.{} {}", number, title),
                {"fields": names, "classes": self._folded(shown, number, names)},
            )
            for number, (title, names) in enumerate(AREAS.items(), start=1)
        ]
        worked_out = ("anios", "codigos") if obj else ()
        areas[0][1]["fields"] = (*areas[0][1]["fields"], *worked_out, "otros_identificadores")
        is_editing = not obj or self.has_change_permission(request, obj)
        # Someone who only reads has the links in their table.
        links = [*LINK_FIELDS, *self._links_in_use(request)] if is_editing else []
        has_object = shown.tipo_documento == TipoDocumento.OBJETO or any(getattr(shown, n) for n in OBJECT_FIELDS)
        place = (
            "tipo_documento",
            "tipo_soporte",
            *LOCATION_FIELDS,
            *(["enlace"] if obj and obj.safe_url else []),
        )
        linking: FieldOpts = {"fields": (*links, "padre", *ENTITY_LINKS)}
        first: list[tuple[StrOrPromise, FieldOpts]] = [
            areas[0],
            (_("Tipo y localización"), {"fields": (*place, "descriptores", "lugares", "linea_credito", "publicado")}),
            (_("Objeto"), {"fields": OBJECT_FIELDS * (is_editing or has_object), "classes": ["of-object"]}),
        ]
        if is_asking := bool(start.accession and start.is_unanchored):
            linking["description"] = _(
                "Diga dónde va: elija su obra, su pieza o su evento, o en «Unidad superior» un fondo, una serie o "
                "una colección. Basta con uno."
            )
        first.insert(0 if is_asking else len(first), (_("Vínculos"), linking))
        url_rights = [] if start.accession else self._folded(obj, 0, ("url",))
        return [
            *first,
            (_("Derechos de la URL"), {"fields": URL_RIGHTS.names, "classes": url_rights}),
            (_("Grabación"), {"fields": RECORDING_FIELDS, "classes": self._folded(obj, 0, RECORDING_FIELDS)}),
            (_("Publicación"), {"fields": LIBRARY_FIELDS, "classes": self._folded(obj, 0, LIBRARY_FIELDS)}),
            *areas[1:],
            (_("Gestión"), {"fields": tuple(ManagementForm.declared_fields)}),
        ]

    def _links_in_use(self, request: HttpRequest) -> list[str]:
        """An archive with no performances, or no accessions, is not asked for them."""
        models: dict[str, type[Record]] = {"actuaciones": Actuacion, "ingresos": Ingreso}
        return [name for name, model in models.items() if may_view(request.user, model) and has_rows(model)]

    def _folded(self, document: Documento | None, number: int, names: tuple[str, ...]) -> list[str]:
        has_text = document and any(getattr(document, name) for name in names)
        return [] if number == 1 or has_text else ["collapse"]

    @admin.display(description=_("años que abarca"))
    def anios(self, document: Documento) -> str:
        years = dict.fromkeys(str(year or "…") for year in (document.anio_desde, document.anio_hasta))
        return " – ".join(years) if document.anio_desde or document.anio_hasta else "-"

    @admin.display(description=_("códigos anteriores"))
    def codigos(self, document: Documento) -> str:
        former = prepared(lambda pk: CodigoAnterior.objects.filter(documento=pk).order_by("pk"), document.pk)
        return ", ".join(map(str, former)) or "-"

    @admin.display(description=_("enlace"))
    def enlace(self, document: Documento) -> str:
        return format_html('<a href="{0}" rel="noreferrer" target="_blank">{0}</a>', document.safe_url)

    def has_add_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        # Elsewhere this would draw "add" buttons that lead to no anchor.
        return request.path == page_url(Documento, "add") and super().has_add_permission(request)

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Context | None = None) -> HttpResponse:
        start = Start.of(request)
        if start.is_unanchored and not start.accession:
            hint = _("Los documentos se añaden desde la ficha de su obra, pieza, evento, fondo o serie.")
            self.message_user(request, hint, messages.WARNING)
            return redirect(page_url(Documento, "changelist"))
        anchor = start.target
        title = _("Añadir un documento a «%s»") % anchor if anchor else _("Empezar un fondo o una colección")
        return super().add_view(request, form_url, {"title": title, "show_save_and_add_another": False})

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return Start.of(request).initial()

    def apply(self, request: HttpRequest, record: Documento, values: dict[str, object]) -> Documento:
        if record.pk:
            return actions.update_document(record, values)
        start, given = Start.of(request), _given(values)
        # The box starts unticked for a record that is hidden by its place. Filed elsewhere, it must stay hidden.
        is_moved = values.get("padre") and not start.is_unanchored
        if values["publicado"] != start.initial().get("publicado", True) or is_moved:
            given["publicado"] = values["publicado"]
        # What the form offered from the series or the accession, and the archivist cleared, stays blank.
        given.update({name: values[name] for name in start.texts()})
        if start.accession and start.accession in cast(list[Ingreso], given.get("ingresos", ())):
            # What was left as proposed is for the action to say: another accession may be more closed.
            proposed = starting_values(start.accession)
            given = {name: value for name, value in given.items() if name not in proposed or value != proposed[name]}
        anchor = start.target
        if isinstance(anchor, Described):
            # It may fill a placeholder, and replace its hidden links.
            refuse_hidden_loss(request.user, lambda: actions.add_document(anchor, given))
        return actions.add_document(anchor, given) if anchor else actions.start_fonds(given)


def _given(values: dict[str, object]) -> dict[str, object]:
    """A form sends every field. The empty ones must not erase what a placeholder already says."""
    given = {name: _given(value) if isinstance(value, dict) else value for name, value in values.items()}
    return {name: value for name, value in given.items() if value and name != "publicado"}
