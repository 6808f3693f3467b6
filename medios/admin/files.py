from collections.abc import Iterable, Sequence

from django.contrib import admin
from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.template.defaultfilters import filesizeformat
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from archivo.models import Documento
from carnaval.core.admin.access import PrivacyMixin
from carnaval.core.admin.editing.asking import UnconfirmedError
from carnaval.core.admin.panels import link_to
from carnaval.core.admin.records import RecordInline
from carnaval.core.models import RecordQuerySet
from carnaval.core.visibility.privacy import only_visible
from carnaval.core.visibility.requester import Requester
from medios.admin.viewing import ViewingAdmin
from medios.choices import FILE_RIGHTS, Estado
from medios.models import Fichero
from medios.showing.playing import segments_on
from medios.showing.viewing import content_url


class _Files(PrivacyMixin[Fichero]):
    """A file is added by uploading it to its document."""

    public_extras: tuple[str, ...] = ("original", "de")

    def has_add_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False

    def get_queryset(self, request: HttpRequest) -> RecordQuerySet[Fichero]:
        return super().get_queryset(request).annotate(**Fichero.details())

    @admin.display(description=_("original"))
    def original(self, file: Fichero) -> str:
        link = '<a href="{}" download>{}</a> <span class="hint">{}, {}</span>'
        return format_html(link, content_url(file), _("Descargar"), file.tipo_mime, filesizeformat(file.tamanio))

    @admin.display(description=_("estado"))
    def situacion(self, file: Fichero) -> str:
        notes = format_html_join("", '<span class="hint">{}</span>', ((each.message,) for each in file.notices()))
        return format_html("{}{}", Estado(file.estado).label, notes)


def _silenced(files: Iterable[Fichero], user: Requester) -> list[str]:
    return [
        gettext("El segmento «%(segment)s» (%(start)s), que está en «%(file)s», se quedará sin reproductor.")
        % {"segment": segment, "start": segment.starts_at, "file": file}
        for file in files
        for segment in only_visible(segments_on(file), user)
    ]


def ask_before_deleting(request: HttpRequest, files: Iterable[Fichero]) -> None:
    if lines := _silenced(files, request.user):
        UnconfirmedError(
            gettext("¿Eliminar un fichero que tiene segmentos?"),
            gettext("Todavía no se ha guardado nada. Si sigue adelante:"),
            lines,
            gettext("Sí, eliminarlo"),
            lines,
        ).raise_unless_answered(request)


class FicheroInline(_Files, RecordInline[Fichero]):
    model = Fichero
    ordering = ("orden", "pk")
    fields = ("orden", "nombre", "original", "situacion", *FILE_RIGHTS.names)
    readonly_fields = ("original", "situacion")


@admin.register(Fichero)
class FicheroAdmin(_Files, ViewingAdmin[Fichero]):
    columns = ("nombre", "documento", "tipo_mime", "acceso")
    list_filter = ("acceso",)
    fields = ("de", "nombre", "orden", "original", "situacion", "sha256", *FILE_RIGHTS.names)
    readonly_fields = ("de", "original", "situacion", "sha256")

    @admin.display(description=_("documento"))
    def de(self, file: Fichero) -> str:
        return link_to(file.documento)

    def get_deleted_objects(
        self, objs: Sequence[Fichero] | QuerySet[Fichero], request: HttpRequest
    ) -> tuple[list[str], dict[str, int], set[str], list[str]]:
        deleted, counts, lacking, protected = super().get_deleted_objects(objs, request)
        return [*deleted, *_silenced(objs, request.user)], counts, lacking, protected

    def viewed(self, request: HttpRequest, record: Fichero | None) -> tuple[Documento | None, dict[str, int]]:
        return (record.documento, {"fichero": record.pk}) if record else (None, {})
