"""A document's page, with its files and segments."""

from collections.abc import Iterable, Sequence
from typing import Any, cast

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse
from django.utils.html import escape
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import FieldsetSpec, StrOrPromise

from archivo.choices import TipoDocumento, TipoSoporte
from archivo.models import Documento
from carnaval.core.admin.editing.forms import RecordForm, RecordFormSet, SeveralFilesInput
from carnaval.core.admin.records import Inline
from carnaval.core.lists.fetching import listed
from carnaval.core.visibility.privacy import may, sees_private
from carnaval.core.visibility.requester import Requester
from ingresos.models import Ingreso
from ingresos.terms import file_values
from medios import actions, uploads
from medios.admin.files import FicheroInline, ask_before_deleting
from medios.admin.segments import PASTE_LIST, add_segment
from medios.admin.viewing import ViewingAdmin
from medios.choices import FILE_RIGHTS
from medios.inspecting import kind_of
from medios.models import Fichero
from obras.actions import update_document
from obras.admin.document_form import DocumentoForm
from obras.admin.document_start import Start
from obras.admin.documents import DocumentoAdmin
from obras.models import PIECE_MODELS, Described
from obras.models.described import SHARED_FIELDS


class _Uploads(forms.FileField):
    widget = SeveralFilesInput

    def clean(self, data: list[UploadedFile] | None, initial: object = None) -> list[UploadedFile]:
        return list(data or ())

    def has_changed(self, initial: object, data: object) -> bool:
        return bool(data)


class _Form(DocumentoForm):
    adjuntar = _Uploads(
        label=_("Adjuntar ficheros"),
        required=False,
        help_text=_("Escaneos, fotografías o grabaciones. Solo los verá el personal, hasta que cambie su acceso."),
    )

    def stored_value(self, name: str) -> object:
        return None if name == "adjuntar" else super().stored_value(name)

    def add_error(self, field: str | None, error: ValidationError | StrOrPromise) -> None:
        """A browser forgets the chosen files when the form comes back."""
        super().add_error(field, error)
        if "adjuntar" in self.files and "adjuntar" in self.fields and not self.has_error("adjuntar"):
            super().add_error("adjuntar", _("No se ha adjuntado nada. Elija otra vez los ficheros."))


def _terms_of(file: Fichero, user: Requester) -> str:
    """Only what the public would see is told to someone who may not know of accessions."""
    if not sees_private(user):
        return str(_("Serán públicos.")) if FILE_RIGHTS.is_open(file) else ""
    until = file.embargo_hasta and _("hasta el %s") % f"{file.embargo_hasta:%d/%m/%Y}"
    parts = (file.get_acceso_display(), until, file.titular, file.derechos.rstrip("."))
    return _("Empiezan con los derechos de su ingreso: %s.") % "; ".join(map(str, filter(None, parts)))


@admin.register(Documento)
class DocumentoWithFilesAdmin(ViewingAdmin[Documento], DocumentoAdmin):
    form = _Form
    public_extras = (*DocumentoAdmin.public_extras, "adjuntar")
    inlines = [FicheroInline, *DocumentoAdmin.inlines]
    operations = (*DocumentoAdmin.operations, PASTE_LIST)
    tools = (add_segment,)

    def viewed(self, request: HttpRequest, record: Documento | None) -> tuple[Documento | None, dict[str, int]]:
        return record, {}

    def get_inlines(self, request: HttpRequest, obj: Documento | None) -> list[Inline]:
        return [each for each in super().get_inlines(request, obj) if obj or each is not FicheroInline]

    def unfiltered_fieldsets(self, request: HttpRequest, obj: Documento | None) -> FieldsetSpec:
        fieldsets = list(super().unfiltered_fieldsets(request, obj))
        place = next(place for place, (_title, options) in enumerate(fieldsets, 1) if "titulo" in options["fields"])
        may_attach = may(request.user, "add", Fichero) and (not obj or self.has_change_permission(request))
        fieldsets.insert(place, (_("Ficheros nuevos"), {"fields": ["adjuntar"] * may_attach}))
        return fieldsets

    def render_change_form(
        self,
        request: HttpRequest,
        context: dict[str, Any],
        add: bool = False,
        change: bool = False,
        form_url: str = "",
        obj: Documento | None = None,
    ) -> HttpResponse:
        field = context["adminform"].form.fields.get("adjuntar")
        granted = file_values(self._accessions(request, obj), {}) if field else {}
        if granted and (terms := _terms_of(Fichero(**granted), request.user)):
            field.help_text = escape(_("Escaneos, fotografías o grabaciones. %s") % terms)
        return super().render_change_form(request, context, add, change, form_url, obj)

    def _accessions(self, request: HttpRequest, document: Documento | None) -> list[Ingreso]:
        if document:
            return list(cast(Iterable[Ingreso], listed(document, "ingresos")))
        start = Start.of(request)
        found = [start.accession] if start.accession else []
        if isinstance(start.anchor, Described) and not start.anchor.documento.is_real:
            found += start.anchor.documento.ingresos.all()
        return found

    def save_related(
        self, request: HttpRequest, form: RecordForm[Documento], formsets: Sequence[RecordFormSet], change: bool
    ) -> None:
        gone = (row.instance for formset in formsets for row in formset.deleted_forms)
        ask_before_deleting(request, [each for each in gone if isinstance(each, Fichero)])
        super().save_related(request, form, formsets, change)

    def apply(self, request: HttpRequest, record: Documento, values: dict[str, Any]) -> Documento:
        chosen = values.pop("adjuntar", ())
        if chosen and not record.pk and values.get("tipo_soporte", record.tipo_soporte) == TipoSoporte.NO_DISPONIBLE:
            # So that it fills its anchor's placeholder, as a document with a shelf would.
            values["tipo_soporte"] = actions.medium_with_files(values["tipo_documento"])
            if not values["tipo_documento"]:
                linked = actions.kinds_of([*values["obras"], *filter(None, map(values.get, PIECE_MODELS))])
                values.update(actions.as_recording(kind_of(uploads.path_of(chosen[0])), linked))
        if chosen and not record.pk and values.get("actuaciones") and not values["tipo_documento"]:
            # With no type, it would be taken for a video.
            kind = kind_of(uploads.path_of(chosen[0]))
            still = TipoDocumento.IMAGEN if kind.startswith("image/") else TipoDocumento.TEXTO
            values.update({"tipo_documento": still, **actions.as_recording(kind, ())})
        # While it is a placeholder these would be its work's or piece's too, so they wait for the files.
        is_filled = chosen and record.pk and not record.is_real
        own = {name: values.pop(name) for name in SHARED_FIELDS if is_filled and name in values}
        document = super().apply(request, record, values)
        attached = [actions.attach(document, uploads.path_of(each), each.name) for each in chosen]
        added = [each.pk for each in attached]
        for mended in (each for each in attached if each.is_just_mended):
            self.message_user(request, _("Se ha repuesto el original de «%s».") % mended, messages.SUCCESS)
        new = next((each for each in attached if not each.is_just_mended), None)
        if new and document.ingresos.exists() and (terms := _terms_of(new, request.user)):
            level = messages.WARNING if FILE_RIGHTS.is_open(new) else messages.INFO
            self.message_user(request, _("Ficheros adjuntados. %s") % terms, level)
        if own:
            update_document(document, own)
        for file in Fichero.objects.filter(pk__in=added * sees_private(request.user)).annotate(**Fichero.details()):
            for notice in file.notices():
                self.message_user(request, f"«{file}»: {notice.message}", messages.WARNING)
        return document
