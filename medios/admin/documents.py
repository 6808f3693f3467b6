"""A document's page, with its files and segments."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import FieldsetSpec, StrOrPromise

from archivo.choices import TipoSoporte
from archivo.models import Documento
from carnaval.core.admin.editing.forms import RecordForm, RecordFormSet, SeveralFilesInput
from carnaval.core.admin.records import Inline
from carnaval.core.visibility.privacy import may, sees_private
from medios import actions, uploads
from medios.admin.files import FicheroInline, ask_before_deleting
from medios.admin.segments import PASTE_LIST, add_segment
from medios.admin.viewing import ViewingAdmin
from medios.inspecting import kind_of
from medios.models import Fichero
from obras.actions import update_document
from obras.admin.document_form import DocumentoForm
from obras.admin.documents import DocumentoAdmin
from obras.models import PIECE_MODELS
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
        first, *rest = super().unfiltered_fieldsets(request, obj)
        may_attach = may(request.user, "add", Fichero) and (not obj or self.has_change_permission(request))
        return [first, (_("Ficheros nuevos"), {"fields": ["adjuntar"] * may_attach}), *rest]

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
            values["tipo_soporte"] = TipoSoporte.ELECTRONICO
            if not values["tipo_documento"]:
                linked = actions.kinds_of([*values["obras"], *filter(None, map(values.get, PIECE_MODELS))])
                values.update(actions.as_recording(kind_of(uploads.path_of(chosen[0])), linked))
        # While it is a placeholder these would be its work's or piece's too, so they wait for the files.
        is_filled = chosen and record.pk and not record.is_real
        own = {name: values.pop(name) for name in SHARED_FIELDS if is_filled and name in values}
        document = super().apply(request, record, values)
        attached = [actions.attach(document, uploads.path_of(each), each.name) for each in chosen]
        added = [each.pk for each in attached]
        for mended in (each for each in attached if each.is_just_mended):
            self.message_user(request, _("Se ha repuesto el original de «%s».") % mended, messages.SUCCESS)
        if own:
            update_document(document, own)
        for file in Fichero.objects.filter(pk__in=added * sees_private(request.user)).annotate(**Fichero.details()):
            for notice in file.notices():
                self.message_user(request, f"«{file}»: {notice.message}", messages.WARNING)
        return document
