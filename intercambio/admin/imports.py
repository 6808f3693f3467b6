import json
from collections.abc import Callable, Mapping
from dataclasses import astuple, replace

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db.models import Model
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path
from django.utils.translation import gettext as _

from carnaval.core.admin.lists import ListAdmin
from carnaval.core.admin.pages import Context
from carnaval.core.admin.panels import page_url
from carnaval.core.models import RecordQuerySet
from carnaval.core.rules import Refusal
from carnaval.core.visibility.publishing import PUBLISHED
from intercambio import actions
from intercambio.admin.converting import convert_tool
from intercambio.admin.forms import UploadForm
from intercambio.admin.kept import kept_tool
from intercambio.admin.telling import Telling, in_plain_words
from intercambio.admin.wizard import Wizard
from intercambio.exporting.downloads import download
from intercambio.importing.disclosing import token_of
from intercambio.importing.pipeline import Options
from intercambio.models import BUSY, UNLOADED, Estado, Importacion
from intercambio.sheets.errors import InputError
from intercambio.sheets.writers import csv_lines

# The wizard's buttons that queue the import.
_RUNNING = ("comprobar", "importar", "omitir")


def _token(job: Importacion) -> str:
    """Of what a check was run with. Another window may have changed that since."""
    return token_of([json.dumps(job.opciones, sort_keys=True)])


@admin.register(Importacion)
class ImportacionAdmin(ListAdmin[Importacion]):
    columns = ("ficheros", "fecha", "usuario", "estado", "total")
    list_filter = ("estado",)
    list_tools = (convert_tool, kept_tool)

    def get_queryset(self, request: HttpRequest) -> RecordQuerySet[Importacion]:
        return super().get_queryset(request).defer("informe")

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False

    has_delete_permission = has_change_permission

    def get_urls(self) -> list[URLPattern]:
        pages: dict[str, tuple[str, Callable[..., HttpResponse]]] = {
            "columns": ("<int:pk>/columnas/", self.columns_view),
            "problems": ("<int:pk>/problemas/", self.problems_view),
            "changes": ("<int:pk>/cambios/", self.changes_view),
            "refused": ("<int:pk>/rechazadas/<int:sheet>/", self.refused_view),
        }
        own = [
            path(route, self.admin_site.admin_view(view), name=f"intercambio_importacion_{name}")
            for name, (route, view) in pages.items()
        ]
        return [*own, *super().get_urls()]

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Context | None = None) -> HttpResponse:
        self._require_import_permission(request)
        form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
        if form.is_valid():
            job = actions.receive(form.cleaned_data["fichero"], request.user)
            given = form.cleaned_data
            actions.remember(job, Options(mapping=given["mapeo"], encoding=given["codificacion"], keep_edits=True))
            return redirect(page_url(Importacion, "columns", job.pk))
        return self._page(request, "upload", _("Importar una hoja"), {"form": form})

    def columns_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        self._require_import_permission(request)
        job = self._job(request, pk)
        if job.estado not in UNLOADED:
            return self._too_late(request, job)
        if not job.adjuntos.filter(es_original=True).exists():
            fault = _("El fichero de esta importación ha caducado.")
            return self._page(request, "columns", _("Revise las columnas"), {"job": job, "fault": fault})
        try:
            with actions.original_of(job) as file:
                wizard = Wizard(file, actions.options_of(job), request.POST if request.method == "POST" else None)
                if (
                    request.method == "POST"
                    and wizard.options
                    and (response := self._act(request, job, wizard, wizard.options))
                ):
                    return response
                is_held = request.POST.get("boton") in _RUNNING
                context = {"wizard": wizard, "is_held": is_held, **wizard.preview()}
        except InputError as error:
            context = {"fault": in_plain_words(error.detail)}
        except Refusal:
            return self._too_late(request, job)
        return self._page(request, "columns", _("Revise las columnas"), {"job": job, **context})

    def _too_late(self, request: HttpRequest, job: Importacion) -> HttpResponse:
        if request.POST.get("boton") in _RUNNING:
            detail = _("Esta importación ya se había empezado. No se ha aplicado lo que decía esa página.")
            self.message_user(request, detail, messages.WARNING)
        return redirect(page_url(Importacion, "change", job.pk))

    def _act(self, request: HttpRequest, job: Importacion, wizard: Wizard, options: Options) -> HttpResponse | None:
        # Columns that were only just proposed are shown before anything is done with them.
        button = "" if wizard.is_new_choice else request.POST.get("boton")
        if button in _RUNNING and not (wizard.is_unconfirmed or (wizard.missing and button != "omitir")):
            skips = options.skip_invalid or button == "omitir"
            options = replace(options, dry_run=button == "comprobar", skip_invalid=skips, seen="")
            actions.enqueue(job, options, request.user)
            return redirect(page_url(Importacion, "change", job.pk))
        # Answers that were another sheet's must not pass for this one's when the page is opened again.
        if not wizard.is_unconfirmed:
            actions.prepare(job, options)
        if button == "mapeo" and options.mapping:
            text = json.dumps(options.mapping.as_json(), ensure_ascii=False, indent=2)
            return download(f"mapeo-{wizard.kind.name if wizard.kind else options.mapping.kind}.json", text + "\n")
        return None

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Context | None = None
    ) -> HttpResponse:
        job = self._job(request, object_id)
        if request.method == "POST":
            self._require_import_permission(request)
            seen = request.POST.get("visto", "")[:64]
            try:
                if request.POST.get("boton") == "deshacer":
                    actions.enqueue_undo(job, request.user, seen=seen)
                elif job.estado in UNLOADED and (
                    job.estado == Estado.BORRADOR or request.POST.get("opciones", _token(job)) != _token(job)
                ):
                    detail = _("Las columnas han cambiado desde esa comprobación. Revíselas antes de importar.")
                    self.message_user(request, detail, messages.WARNING)
                    return redirect(page_url(Importacion, "columns", job.pk))
                else:
                    options = replace(
                        actions.options_of(job),
                        dry_run=False,
                        skip_invalid=request.POST.get("boton") == "omitir",
                        seen=seen,
                    )
                    actions.enqueue(job, options, request.user)
            except Refusal as refusal:
                self.message_user(request, refusal.violations[0].message, messages.ERROR)
            return redirect(request.path)
        report, files = None if job.estado in BUSY else job.report, list(job.adjuntos.defer("contenido"))
        may_act = self.has_add_permission(request)
        disclosed = [each.detail for each in report.warnings if each.code == PUBLISHED] if report else []
        if job.estado not in UNLOADED:
            disclosed = job.impedimentos if job.pide_confirmacion else []
        context = {
            "job": job,
            "disclosed": disclosed,
            "seen": token_of(disclosed),
            "is_busy": job.estado in BUSY,
            "is_unloaded": job.estado in UNLOADED,
            "report": report,
            "telling": report and Telling(report),
            "options": _token(job),
            "refused": [file for file in files if not file.es_original],
            "may_load": may_act and job.estado in UNLOADED and any(file.es_original for file in files),
            "may_undo": may_act and job.estado == Estado.CARGADA,
        }
        return self._page(request, "status", _("Importación %d") % job.pk, context)

    def problems_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        if (report := self._job(request, pk).report) is None:
            raise Http404
        rows = [
            (kind, *astuple(found))
            for kind, listed in ((_("error"), report.errors), (_("aviso"), report.warnings))
            for found in listed
        ]
        headings = [_("clase"), _("fichero"), _("fila"), _("columna"), _("código"), _("detalle")]
        return download(f"problemas-{pk}.csv", "".join(csv_lines(headings, rows)))

    def changes_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        if (report := self._job(request, pk).report) is None:
            raise Http404
        headings = [_("fichero"), _("fila"), _("registro"), _("dato"), _("antes"), _("después")]
        return download(f"cambios-{pk}.csv", "".join(csv_lines(headings, map(astuple, report.changes))))

    def refused_view(self, request: HttpRequest, pk: int, sheet: int) -> HttpResponse:
        found = get_object_or_404(self._job(request, pk).adjuntos.filter(es_original=False), pk=sheet)
        return download(found.nombre, found.contenido)

    def _job(self, request: HttpRequest, pk: object) -> Importacion:
        if not self.has_view_permission(request):
            raise PermissionDenied
        if (job := self.get_object(request, str(pk))) is None:
            raise Http404
        return job

    def _require_import_permission(self, request: HttpRequest) -> None:
        if not self.has_add_permission(request):
            raise PermissionDenied

    def _page(self, request: HttpRequest, name: str, title: str, context: Mapping[str, object]) -> HttpResponse:
        shared = {**self.admin_site.each_context(request), "title": title, "opts": self.opts}
        return TemplateResponse(request, f"admin/imports/{name}.html", {**shared, **context})
