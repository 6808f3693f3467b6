"""`ficheros` and `segmentos`, and what they add to a document's own address."""

from collections.abc import Mapping
from decimal import Decimal

from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpResponse, HttpResponseBase, JsonResponse
from django.urls import re_path
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.generics import get_object_or_404
from rest_framework.parsers import MultiPartParser
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from archivo.models import Documento
from carnaval.core.api.fields import RelationField
from carnaval.core.api.http.parsers import BoundedJSONParser
from carnaval.core.api.serializers import ModelFieldsSerializer, RecordSerializer, StrictSerializer
from carnaval.core.api.views import EditableView, RecordView, ResourceView
from carnaval.core.visibility.privacy import sees_private
from ingresos.terms import file_values
from medios import actions, store, uploads
from medios.choices import FILE_RIGHTS, Estado
from medios.models import Fichero, Pagina, Segmento
from medios.models.files import MEASURED
from medios.showing import chapters, iiif, serving
from medios.showing.viewing import Viewer
from obras.api.documents import DocumentoSerializer

_BYTES = {(code, "*/*"): OpenApiTypes.BINARY for code in (200, 206)}
_PAST_THE_END = OpenApiResponse(description="El tramo pedido empieza después del final.")
_RANGE = OpenApiParameter("Range", location="header", description="Un intervalo, como `bytes=0-1023`.")
_PAGE = "paginas/(?P<numero>[0-9]{1,5})"


class FicheroSerializer(RecordSerializer[Fichero]):
    documento = RelationField(Documento, read_only=True)
    duracion = serializers.FloatField(read_only=True, allow_null=True, help_text="Segundos.")
    estado = serializers.ChoiceField(Estado.choices, read_only=True, help_text="El de sus copias para la web.")
    paginas = serializers.IntegerField(read_only=True)

    class Meta:
        model = Fichero
        fields = ("documento", "orden", "nombre", *MEASURED, "estado", "paginas", *FILE_RIGHTS.names)

    def prepared(self, rows: QuerySet[Fichero]) -> QuerySet[Fichero]:
        return super().prepared(rows).annotate(**Fichero.details())

    def shows_notice(self, field: str) -> bool:
        return sees_private(self.context["request"].user)


class SubidaSerializer(ModelFieldsSerializer):
    fichero = serializers.FileField(allow_empty_file=True)

    class Meta:
        model = Fichero
        fields = ("documento", "fichero", "orden", "nombre", *FILE_RIGHTS.names)
        extra_kwargs = {"nombre": {"required": False}}


class _NotOnlyJson(RecordView):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> tuple[BaseRenderer, str]:
        """A player or a viewer asks for its own types."""
        return super().perform_content_negotiation(request, force=True)

    def shared(self, response: HttpResponseBase) -> HttpResponseBase:
        """A IIIF viewer on any site may read what any visitor can."""
        if settings.CARNAVAL_PUBLIC and not self.request.user.is_authenticated:
            response["Access-Control-Allow-Origin"] = "*"
        return response


class FicheroView(_NotOnlyJson, EditableView):
    serializer_class = FicheroSerializer
    parser_classes = [BoundedJSONParser, MultiPartParser]

    @extend_schema(
        request={"multipart/form-data": SubidaSerializer}, responses={201: FicheroSerializer, 200: FicheroSerializer}
    )
    def create(self, request: Request) -> Response:
        """Adjunta un fichero a un documento. Si no se dice otra cosa, solo lo ve el personal del archivo.

        Si el documento es de un ingreso, los derechos que se omitan son los de este; con varios, los del más cerrado.
        Si el documento ya lo tiene, y su original faltaba o estaba dañado, lo repone y responde 200.
        """
        data = request.data.dict() if hasattr(request.data, "dict") else request.data
        given = SubidaSerializer(data=data, context=self.get_serializer_context())
        given.is_valid(raise_exception=True)
        values = {name: value for name, value in given.validated_data.items() if value is not None}
        document, upload = values.pop("documento"), values.pop("fichero")
        secret = self._secret_terms(document, values)
        if "acceso" in values:
            # They might open it, and the holder's name with it.
            values.update(secret)
        file = actions.attach(document, uploads.path_of(upload), upload.name, values)
        response = self.respond(file, status.HTTP_200_OK if file.is_just_mended else status.HTTP_201_CREATED)
        if not FILE_RIGHTS.is_open(file):
            response.data.update(secret)
        return response

    def _secret_terms(self, document: Documento, given: Mapping[str, object]) -> dict[str, object]:
        """The defaults of the rights that a closed accession would fill, for someone who may not know of it."""
        if sees_private(self.request.user):
            return {}
        granted, blank = file_values(document.ingresos.all(), {}), Fichero()
        hidden = () if FILE_RIGHTS.is_open(Fichero(**granted)) else granted
        return {name: getattr(blank, name) for name in hidden if name not in given}

    @extend_schema(responses={**_BYTES, 416: _PAST_THE_END}, parameters=[_RANGE])
    @action(detail=True)
    def contenido(self, request: Request, pk: str) -> HttpResponseBase:
        """El original, tal como llegó."""
        file = self.get_object()
        return self.shared(serving.send(request, store.original(file.sha256), file.tipo_mime, file.nombre))

    @extend_schema(responses=_BYTES)
    @action(detail=True, url_path=_PAGE)
    def pagina(self, request: Request, pk: str, numero: int) -> HttpResponseBase:
        """Una página en JPEG, de 2400 píxeles como mucho. Se cuentan desde 1."""
        return self._copy(int(numero), is_thumbnail=False)

    @extend_schema(responses=_BYTES)
    @action(detail=True, url_path=f"{_PAGE}/miniatura")
    def miniatura(self, request: Request, pk: str, numero: int) -> HttpResponseBase:
        """La miniatura de una página, de 320 píxeles como mucho."""
        return self._copy(int(numero), is_thumbnail=True)

    @extend_schema(responses={(200, "text/vtt"): OpenApiTypes.STR})
    @action(detail=True)
    def capitulos(self, request: Request, pk: str) -> HttpResponseBase:
        """Los segmentos que están en este fichero, como capítulos de WebVTT."""
        file = self.get_object()
        recordings = Viewer(file.documento, private=sees_private(request.user)).recordings
        return self.shared(
            _chapters(next((each.segments for each in recordings if each.file == file), []), file.duracion)
        )

    def _copy(self, number: int, *, is_thumbnail: bool) -> HttpResponseBase:
        page = get_object_or_404(Pagina.objects.defer("texto"), sha256=self.get_object().sha256, numero=number)
        name = store.copy(page.sha256, number, is_thumbnail=is_thumbnail)
        return self.shared(serving.send(self.request, name, "image/jpeg", f"{number}.jpg"))


class SegmentoSerializer(RecordSerializer[Segmento]):
    class Meta:
        model = Segmento
        fields = (
            *("documento", "fichero", "fichero_borrado", "inicio", "fin"),
            *("titulo", "resumen", "personas", "temas", "letra", "musica", "actuacion"),
        )


class SegmentoView(ResourceView):
    serializer_class = SegmentoSerializer


class ListaDeTiemposSerializer(StrictSerializer):
    lista = serializers.CharField(trim_whitespace=False, help_text="Líneas como «12:30 Pasodoble».")
    fichero = RelationField(queryset=Fichero.objects.all(), required=False, allow_null=True)


class DocumentMediaView(_NotOnlyJson):
    serializer_class = DocumentoSerializer
    needs = ("medios.add_segmento",)
    pagination_class = None

    def _viewer(self) -> Viewer:
        return Viewer(self.get_object(), private=sees_private(self.request.user))

    @extend_schema(responses={(200, "application/ld+json"): OpenApiTypes.OBJECT}, filters=False)
    def manifiesto(self, request: Request, pk: str) -> HttpResponseBase:
        """Sus páginas, en IIIF Presentation 3."""
        viewer = self._viewer()
        if not viewer.leaves:
            raise NotFound(_("Este documento no tiene páginas que mostrar."))
        body = iiif.manifest(viewer, request.build_absolute_uri(request.path), request.build_absolute_uri)
        return self.shared(JsonResponse(body, content_type=f'application/ld+json;profile="{iiif.CONTEXT}"'))

    @extend_schema(responses={(200, "text/vtt"): OpenApiTypes.STR}, filters=False)
    def capitulos(self, request: Request, pk: str) -> HttpResponseBase:
        """Sus segmentos, como capítulos de WebVTT. Si está en varios ficheros, los del primero."""
        viewer = self._viewer()
        first = next(iter(viewer.recordings), None)
        return self.shared(_chapters(first.segments if first else [], viewer.document.duracion))

    @extend_schema(request=ListaDeTiemposSerializer, responses={201: SegmentoSerializer(many=True)}, filters=False)
    def segmentos(self, request: Request, pk: str) -> Response:
        """Añade un segmento por cada línea de una lista, o ninguno. Devuelve los nuevos."""
        document, context = self.get_object(), self.get_serializer_context()
        given = ListaDeTiemposSerializer(data=request.data, context=context)
        given.is_valid(raise_exception=True)
        added = actions.add_listed_segments(
            document, given.validated_data["lista"], given.validated_data.get("fichero")
        )
        shown = SegmentoSerializer(context=context)
        rows = shown.fetch(Segmento.objects.filter(pk__in=[each.pk for each in added]))
        return Response([shown.to_representation(each) for each in rows], status=status.HTTP_201_CREATED)


def _chapters(segments: list[Segmento], length: Decimal | None) -> HttpResponse:
    return HttpResponse(chapters.webvtt(segments, length), content_type="text/vtt; charset=utf-8")


ROUTES = {"ficheros": FicheroView, "segmentos": SegmentoView}
DOCUMENT_URLS = [
    re_path(
        rf"^documentos/(?P<pk>{RecordView.lookup_value_regex})/{name}/$",
        DocumentMediaView.as_view({method: name}),
        name=f"documentos-{name}",
    )
    for method, name in (("get", "manifiesto"), ("get", "capitulos"), ("post", "segmentos"))
]
