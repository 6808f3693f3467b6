"""Where a lyric leads, under its own address: its libretos and its music. And the way back, from a music."""

from django.urls import re_path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from archivo.models import Documento
from carnaval.core.api.fields import RelationField
from carnaval.core.api.views import RecordView
from medios.showing import libretos, pairing
from obras.api.works import LetraSerializer, MusicaSerializer
from obras.models import Letra, Musica


class LibretoDeLetraSerializer(serializers.Serializer[object]):
    documento = RelationField(Documento, source="libreto", read_only=True)
    pagina = serializers.IntegerField(source="page", allow_null=True, help_text="Desde la primera imagen, si se sabe.")
    imagen = serializers.SerializerMethodField(help_text="La dirección de esa página, si se puede ver.")

    def get_imagen(self, printing: libretos.Printing) -> str | None:
        return self.context["request"].build_absolute_uri(printing.leaf.image) if printing.leaf else None


class LetraConMusicaSerializer(serializers.Serializer[object]):
    letra = RelationField(Letra, read_only=True)
    musica = RelationField(Musica, read_only=True)
    grabada = serializers.BooleanField(
        source="is_recorded", help_text="Una grabación o un segmento las une. Si no, se deduce de sus géneros."
    )


class LetraLinksView(RecordView[Letra]):
    serializer_class = LetraSerializer
    pagination_class = None

    @extend_schema(responses=LibretoDeLetraSerializer(many=True), filters=False)
    def libretos(self, request: Request, pk: str) -> Response:
        """Los libretos de su obra, cada uno con la página en que está."""
        found = libretos.libretos_of(self.get_object(), request.user)
        return Response(LibretoDeLetraSerializer(found, many=True, context={"request": request}).data)

    @extend_schema(responses=LetraConMusicaSerializer(many=True), filters=False)
    def musicas(self, request: Request, pk: str) -> Response:
        """La música con que se canta."""
        return Response(LetraConMusicaSerializer(pairing.music_of(self.get_object(), request.user), many=True).data)


class MusicaLinksView(RecordView[Musica]):
    serializer_class = MusicaSerializer
    pagination_class = None

    @extend_schema(responses=LetraConMusicaSerializer(many=True), filters=False)
    def letras(self, request: Request, pk: str) -> Response:
        """Las letras que se cantan con ella."""
        return Response(LetraConMusicaSerializer(pairing.lyrics_of(self.get_object(), request.user), many=True).data)


PIECE_URLS = [
    re_path(
        rf"^{route}/(?P<pk>{RecordView.lookup_value_regex})/{name}/$",
        view.as_view({"get": name}),
        name=f"{route}-{name}",
    )
    for route, view, name in (
        ("letras", LetraLinksView, "libretos"),
        ("letras", LetraLinksView, "musicas"),
        ("musicas", MusicaLinksView, "letras"),
    )
]
