"""The page that converts an old catalogue to MARC, or describes its tags."""

import json
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from django import forms
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import UploadedFile
from django.http import FileResponse, HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from carnaval.core.admin.editing.forms import SeveralFilesInput
from carnaval.core.admin.pages import render_page, trail_to
from carnaval.core.admin.panels import Link
from carnaval.core.files import temporary_folder
from intercambio import actions
from intercambio.admin.forms import encoding_field
from intercambio.legacy import schemes
from intercambio.legacy.converting import Conversion
from intercambio.legacy.joining import Join
from intercambio.legacy.opening import open_one
from intercambio.legacy.profile import Profile
from intercambio.models import Importacion
from intercambio.sheets.errors import InputError
from intercambio.standards.marc.records import Catalogue
from intercambio.standards.marc.serialising import EXTENSIONS

_TITLE = _("Convertir un catálogo antiguo")


class _FilesField(forms.FileField):
    widget = SeveralFilesInput

    def clean(self, data: Sequence[UploadedFile | None] | None, initial: object = None) -> list[UploadedFile]:
        cleaned = [super(_FilesField, self).clean(each, initial) for each in data or [None]]
        return list(filter(None, cleaned))


class _Form(forms.Form):
    ficheros = _FilesField(
        label=_("Catálogo"), help_text=_("MARC, BRS/Search, AbiesWeb o CDS/ISIS: de este, el .mst, el .xrf y el .fdt.")
    )
    formato = forms.ChoiceField(
        label=_("Convertir a"), choices=[("marc", "MARC (ISO 2709)"), ("marcxml", "MARCXML"), ("jsonl", "JSON Lines")]
    )
    codificacion = encoding_field()
    esquema = forms.FileField(
        label=_("Esquema de reformato"), required=False, help_text=_("Con líneas como «997 a 800 0 # #».")
    )
    segunda = _FilesField(label=_("Unir con otra base"), required=False)
    enlace = forms.CharField(label=_("Campos de enlace"), required=False, help_text=_("El de cada base: «10=20»."))


def convert_view(request: HttpRequest) -> HttpResponseBase:
    if not request.user.has_perms(actions.PERMISSIONS):
        raise PermissionDenied
    form = _Form(request.POST, request.FILES) if request.method == "POST" else _Form()
    report: list[str] = []
    if form.is_valid():
        with temporary_folder() as scratch:
            try:
                conversion = _conversion(form.cleaned_data, scratch, report)
                if "perfil" not in request.POST:
                    return _converted(conversion, form.cleaned_data["formato"], report)
                profile = Profile(conversion.catalogue, conversion.records())
                report += [*profile.lines(), "", json.dumps(profile.mapping(), ensure_ascii=False, indent=2)]
            except InputError as error:
                form.add_error(None, error.detail)
    trail = trail_to(Importacion)
    return render_page(request, "imports/convert", _TITLE, form=form, report="\n".join(report), trail=trail)


def _conversion(given: dict[str, Any], scratch: Path, report: list[str]) -> Conversion:
    def opened(name: str) -> Catalogue:
        (folder := scratch / name).mkdir()
        for upload in given[name]:
            if (path := folder / actions.safe_name(upload)).exists():
                raise InputError("fichero-ilegible", _("Hay dos ficheros llamados «%s».") % path.name)
            with path.open("wb") as file:
                file.writelines(upload.chunks())
        return open_one(sorted(folder.iterdir()), scratch, given["codificacion"])

    conversion = Conversion(opened("ficheros"), report.append)
    if given["esquema"]:
        conversion.scheme = schemes.Scheme(given["esquema"].read(schemes.MAX_BYTES + 1))
    if given["segunda"]:
        conversion.join = Join(conversion.catalogue, opened("segunda"), given["enlace"])
    return conversion


def _converted(conversion: Conversion, form: str, report: list[str]) -> FileResponse:
    """With its report, which nobody would see otherwise."""
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it.
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        with archive.open(f"registros.{EXTENSIONS[form]}", "w", force_zip64=True) as member:
            conversion.write(member, form)
        archive.writestr("informe.txt", "\ufeff" + "\n".join(report) + "\n")
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename="conversion.zip")


def convert_tool(request: HttpRequest) -> list[Link]:
    return [Link(_TITLE, reverse("admin:intercambio_convert"))] if request.user.has_perms(actions.PERMISSIONS) else []
