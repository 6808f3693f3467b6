"""Any list of the admin, as it is filtered, as a sheet."""

import tempfile
from io import BytesIO
from typing import TypeVar

from django.contrib import admin, messages
from django.contrib.admin.options import IncorrectLookupParameters
from django.core.exceptions import BadRequest, PermissionDenied
from django.http import FileResponse, HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from carnaval.core.admin.panels import page_url
from carnaval.core.models import Record, RecordQuerySet
from carnaval.core.visibility.privacy import may_view, sees_private
from intercambio.exporting import writing
from intercambio.exporting.selection import of_list
from intercambio.importing.kinds import Kind
from intercambio.sheets.errors import InputError
from intercambio.standards.skos.writer import write_skos

_R = TypeVar("_R", bound=Record)


def listed_by(model_admin: admin.ModelAdmin[_R], request: HttpRequest) -> RecordQuerySet[_R]:
    if not model_admin.has_view_permission(request):
        raise PermissionDenied
    try:
        page = model_admin.get_changelist_instance(request)
    except IncorrectLookupParameters:
        raise BadRequest from None
    if (criteria := getattr(page, "criteria", None)) and criteria.form.errors:
        raise BadRequest
    return page.queryset


def export_sheet(form: str, model_admin: admin.ModelAdmin[_R], request: HttpRequest) -> HttpResponseBase:
    selection = of_list(listed_by(model_admin, request))
    # Whole before any of it is sent, so that a failure is a message and never half a file.
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it.
    try:
        if form == "csv" and len(selection) > 1:
            raise InputError("invalid", _("Un CSV lleva una sola clase de registros. Filtre por tipo, o exporte XLSX."))
        writing.write(file, form, selection, private=sees_private(request.user))
    except InputError as error:
        file.close()
        model_admin.message_user(request, error.detail, messages.ERROR)
        return redirect(f"{page_url(model_admin.model, 'changelist')}?{request.GET.urlencode()}")
    file.seek(0)
    name = selection[0][0].name if len(selection) == 1 else "entidades"
    return FileResponse(file, as_attachment=True, filename=f"{name}.{form}", content_type=writing.FORMATS[form])


def export_skos(kind: Kind, model_admin: admin.ModelAdmin[_R], request: HttpRequest) -> HttpResponseBase:
    if not may_view(request.user, kind.model):
        raise PermissionDenied
    file, name = BytesIO(), f"{kind.name}.ttl"
    write_skos(file, [kind], name)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=name, content_type="text/turtle; charset=utf-8")
