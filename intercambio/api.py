"""The API's routes to queue an import, follow it and undo it."""

from dataclasses import asdict
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import Prefetch, QuerySet
from django.http import HttpResponse
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.generics import get_object_or_404
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from carnaval.core.api.serializers import RecordSerializer, StrictSerializer
from carnaval.core.api.views import ReadableView
from intercambio import actions
from intercambio.exporting.downloads import download
from intercambio.feed.api import CambiosView
from intercambio.importing.kinds import KINDS
from intercambio.importing.mapping import Mapping, constant_in
from intercambio.importing.pipeline import Options
from intercambio.importing.report import Change, Reading, Report
from intercambio.models import Adjunto, Importacion
from intercambio.sheets.errors import InputError, Problem


class ImportacionSerializer(RecordSerializer[Importacion]):
    impedimentos = serializers.SerializerMethodField(help_text="Por qué no se ha podido deshacer.")
    rechazadas = serializers.SerializerMethodField(help_text="Los ids de sus hojas de filas rechazadas.")

    class Meta:
        model = Importacion
        fields = ("fecha", "ficheros", "usuario", "estado", "hechas", "total", "impedimentos", "rechazadas")

    def get_impedimentos(self, job: Importacion) -> list[str]:
        return list(job.impedimentos)

    def get_rechazadas(self, job: Importacion) -> list[int]:
        return [sheet.pk for sheet in job.adjuntos.all() if not sheet.es_original]

    def prepared(self, rows: QuerySet[Importacion]) -> QuerySet[Importacion]:
        return rows.defer("informe").prefetch_related(Prefetch("adjuntos", Adjunto.objects.defer("contenido")))


class ProblemaSerializer(serializers.Serializer[Problem]):
    file = serializers.CharField()
    row = serializers.IntegerField(allow_null=True)
    column = serializers.CharField(allow_null=True)
    code = serializers.CharField()
    detail = serializers.CharField()


class SustitucionSerializer(serializers.Serializer[Change]):
    file = serializers.CharField()
    row = serializers.IntegerField()
    record = serializers.CharField()
    field = serializers.CharField()
    before = serializers.JSONField(help_text="Un texto, un número o un booleano.")
    after = serializers.JSONField(allow_null=True)


class LecturaSerializer(serializers.Serializer[Reading]):
    def get_fields(self) -> dict[str, serializers.Field]:
        # Not as attributes: `fields` is one of a serializer's own.
        return {
            **{name: serializers.CharField() for name in ("file", "column", "kind")},
            "fields": serializers.ListField(child=serializers.CharField(), help_text="Los datos que rellena."),
            "kept": serializers.BooleanField(help_text="Sus celdas se guardan aparte, para el personal."),
            "guessed": serializers.BooleanField(help_text="Su cabecera no es de Carnaval, ni la nombra un mapeo."),
        }


class InformeSerializer(serializers.Serializer[Report]):
    def get_fields(self) -> dict[str, serializers.Field]:
        # Not as attributes: `errors` is one of a serializer's own.
        counts = {name: serializers.IntegerField() for name in ("id", "rows", "created", "updated", "unchanged")}
        problems = {name: ProblemaSerializer(many=True) for name in ("errors", "warnings")}
        created = serializers.DictField(child=serializers.IntegerField(), help_text="Los registros que crea, por tipo.")
        changes, columns = SustitucionSerializer(many=True), LecturaSerializer(many=True)
        return {**counts, **problems, "changes": changes, "columns": columns, "new_records": created}


class PeticionSerializer(StrictSerializer):
    fichero = serializers.FileField()
    kind = serializers.ChoiceField(list(KINDS), required=False)
    map = serializers.FileField(required=False)
    constant = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="Un valor para todas las filas, como anio=2012."
    )
    under = serializers.CharField(required=False, max_length=255)
    encoding = serializers.CharField(required=False, max_length=40, help_text="La de un catálogo antiguo.")
    dry_run = serializers.BooleanField(default=False)
    skip_invalid = serializers.BooleanField(default=False)
    keep_edits = serializers.BooleanField(default=False, help_text="Conserva lo corregido desde la carga anterior.")

    def validate_map(self, upload: UploadedFile) -> Mapping:
        try:
            return Mapping.read(upload)
        except InputError as error:
            raise serializers.ValidationError(error.detail, error.code) from None

    def validate_constant(self, texts: list[str]) -> dict[str, str]:
        constants = []
        for text in texts:
            if (constant := constant_in(text)) is None:
                raise serializers.ValidationError(
                    _("«%s» debe ser una columna y su valor, como anio=2012.") % text[:60]
                )
            constants.append(constant)
        return dict(constants)


class ImportacionView(ReadableView):
    serializer_class = ImportacionSerializer
    parser_classes = [MultiPartParser]
    needs = actions.PERMISSIONS
    historial: Any = None

    @extend_schema(request=PeticionSerializer, responses={202: ImportacionSerializer})
    def create(self, request: Request) -> Response:
        """Pone en cola la importación de un fichero, con las opciones de `import_data`. Consulte después su estado."""
        # An empty field of a form gives no constant.
        constants = [text for text in request.POST.getlist("constant") if text]
        given = PeticionSerializer(data={**request.POST.dict(), **request.FILES.dict(), "constant": constants})
        given.is_valid(raise_exception=True)
        values = dict(given.validated_data)
        with transaction.atomic():
            job = actions.receive(values.pop("fichero"), request.user)
            options = Options(mapping=values.pop("map", None), constants=values.pop("constant"), **values)
            actions.enqueue(job, options, request.user)
        return self.respond(job, status.HTTP_202_ACCEPTED)

    @extend_schema(responses=InformeSerializer)
    @action(detail=True)
    def informe(self, request: Request, pk: str) -> Response:
        """El informe de una importación: lo mismo que escribe `import_data --json`."""
        if (report := self.get_object().report) is None:
            raise NotFound(_("Esta importación no ha terminado."))
        return Response(asdict(report))

    @extend_schema(responses={(200, "text/csv"): OpenApiTypes.STR})
    @action(detail=True, url_path="rechazadas/(?P<hoja>[0-9]{1,18})")
    def rechazadas(self, request: Request, pk: str, hoja: int) -> HttpResponse:
        """Una hoja de filas rechazadas, para corregirla y cargarla."""
        sheet = get_object_or_404(self.get_object().adjuntos.filter(es_original=False), pk=hoja)
        return download(sheet.nombre, sheet.contenido)

    @extend_schema(request=None, responses={202: ImportacionSerializer})
    @action(["post"], detail=True, needs=actions.PERMISSIONS)
    def deshacer(self, request: Request, pk: str) -> Response:
        """Pone en cola deshacer una importación. Acaba `deshecha`, o de nuevo `cargada` y con sus `impedimentos`."""
        with self.editing() as job:
            actions.enqueue_undo(job, request.user)
        return self.respond(job, status.HTTP_202_ACCEPTED)


ROUTES = {"importaciones": ImportacionView, "cambios": CambiosView}
