from collections.abc import Mapping
from typing import Any, cast

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from archivo.choices import ENTITY_LINKS, LIBRARY_FIELDS, LOCATION_FIELDS, OBJECT_FIELDS, RECORDING_FIELDS, URL_RIGHTS
from archivo.models import Documento, GestionDocumento
from archivo.models.document import DocumentoQuerySet
from archivo.models.isadg import ELEMENT_NUMBERS
from carnaval.core.api.fields import LabelField, RelationField
from carnaval.core.api.filters import SameTextFilter
from carnaval.core.api.serializers import ModelFieldsSerializer, RecordSerializer
from carnaval.core.api.views import CreatableView, EditableView
from carnaval.core.history.losses import refuse_hidden_loss
from carnaval.core.models import Record
from eventos.models import Actuacion, Evento
from ingresos.models import Ingreso
from obras import actions
from obras.actions.documents import DERIVED_FIELDS
from obras.api.former_codes import FormerCodesNotice
from obras.links import piece_of
from obras.models import Disenio, Letra, Musica, Obra, Piece


class GestionDocumentoSerializer(ModelFieldsSerializer):
    class Meta:
        model = GestionDocumento
        fields = ("esta_descrito", "esta_digitalizado", "en_deposito", "observaciones")


class _PieceField(RelationField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"required": False, "allow_null": True, **kwargs})

    def get_attribute(self, instance: Record) -> Piece | None:
        return piece_of(cast(Documento, instance), str(self.field_name))


class EnlaceSerializer(serializers.Serializer[Documento]):
    url = serializers.CharField()
    titular = serializers.CharField(source="url_titular")
    derechos = serializers.CharField(source="url_derechos")


class DocumentoSerializer(RecordSerializer[Documento]):
    codigos_anteriores = LabelField(many=True, read_only=True)
    obras = RelationField(queryset=Obra.objects.all(), many=True, required=False)
    letra = _PieceField(queryset=Letra.objects.all())
    musica = _PieceField(queryset=Musica.objects.all())
    disenio = _PieceField(queryset=Disenio.objects.all())
    eventos = RelationField(queryset=Evento.objects.all(), many=True, required=False)
    actuaciones = RelationField(queryset=Actuacion.objects.all(), many=True, required=False)
    ingresos = RelationField(
        queryset=Ingreso.objects.all(),
        many=True,
        required=False,
        help_text="Un documento nuevo toma de ellos la forma de ingreso, la línea de crédito y los derechos que omita.",
    )
    creditos = RelationField(many=True, read_only=True, help_text="Se escriben en la ruta `creditos`.")
    gestion = GestionDocumentoSerializer(required=False)
    enlace = serializers.SerializerMethodField(help_text="La URL, si es pública.")

    class Meta:
        model = Documento
        fields = (
            *ELEMENT_NUMBERS,
            *(
                "anio_desde",
                "anio_hasta",
                "codigos_anteriores",
                "otros_identificadores",
                "tipo_documento",
                "tipo_soporte",
                *LOCATION_FIELDS,
                *URL_RIGHTS.names,
                "enlace",
                *RECORDING_FIELDS,
                *OBJECT_FIELDS,
                "linea_credito",
            ),
            *(
                "publicado",
                "descriptores",
                "lugares",
                "creditos",
                *ENTITY_LINKS,
                *LIBRARY_FIELDS,
                "obras",
                "letra",
                "musica",
                "disenio",
                "eventos",
                "actuaciones",
                "ingresos",
                "padre",
                "orden",
                "gestion",
            ),
        )

    def is_public(self, name: str) -> bool:
        return name == "enlace" or super().is_public(name)

    @extend_schema_field(EnlaceSerializer(allow_null=True))
    def get_enlace(self, document: Documento) -> dict[str, object] | None:
        return EnlaceSerializer(document).data if document.url and document.public_url else None

    def apply(self, record: Documento, values: Mapping[str, object]) -> Documento:
        return actions.update_document(record, values)


class NuevoDocumentoSerializer(DocumentoSerializer):
    """El código, el título, las fechas, el nivel y el tipo que se omitan se deducen de los vínculos."""

    class Meta(DocumentoSerializer.Meta):
        extra_kwargs = {name: {"required": False, "allow_blank": True} for name in DERIVED_FIELDS}


class _CodeFilter(SameTextFilter):
    def narrow(self, rows: DocumentoQuerySet, value: str) -> DocumentoQuerySet:
        return rows.with_code(value)


class _ClassFilter(SameTextFilter):
    def narrow(self, rows: DocumentoQuerySet, value: str) -> DocumentoQuerySet:
        return rows.in_class(value)


class DocumentoView(FormerCodesNotice, EditableView):
    serializer_class = DocumentoSerializer
    extra_filters = {
        "codigo_referencia": _CodeFilter(label="El código actual, o uno anterior."),
        "cdu_clase": _ClassFilter(label="Una clase de la CDU, con todas sus divisiones."),
        "codigos_anteriores": SameTextFilter("codigos_anteriores__codigo"),
    }

    @extend_schema(request=None)
    @action(["post"], detail=True, needs=("archivo.change_documento",))
    def vaciar(self, request: Request, pk: str) -> Response:
        """Deja «no disponible» el documento principal de una obra o pieza, con el título y las fechas de esta."""
        with self.editing() as document:
            refuse_hidden_loss(request.user, lambda: actions.empty_document(self.get_object()))
            actions.empty_document(document)
        return self.respond(document)


_answers_a_document = extend_schema(responses={201: DocumentoSerializer})


class FondoView(FormerCodesNotice, CreatableView):
    serializer_class = NuevoDocumentoSerializer
    shown_at = "documentos"
    about = "Fondos y colecciones"

    @_answers_a_document
    def create(self, request: Request) -> Response:
        """Empieza fondos o colecciones en bloque: todos o ninguno. Un objeto suelto hace lo mismo que en `nuevo/`."""
        return super().create(request)

    @_answers_a_document
    @action(["post"], detail=False)
    def nuevo(self, request: Request) -> Response:
        """Empieza un fondo o una colección. Después se lee y se cambia en `documentos`."""
        return self._create_one()

    def add(self, values: Mapping[str, object]) -> Documento:
        return actions.start_fonds(values)


class AnchoredDocumentView(FormerCodesNotice, CreatableView):
    serializer_class = NuevoDocumentoSerializer
    shown_at = "documentos"
    anchor_model: Any = None

    @_answers_a_document
    def create(self, request: Request, pk: str) -> Response:
        """Le añade documentos en bloque: todos o ninguno. Un objeto suelto hace lo mismo que en `nuevo/`."""
        self._find_anchor(pk)
        return super().create(request)

    @_answers_a_document
    @action(["post"], detail=False)
    def nuevo(self, request: Request, pk: str) -> Response:
        """Le añade un documento. El primero real de una obra o pieza completa su documento principal."""
        self._find_anchor(pk)
        return self._create_one()

    def _find_anchor(self, pk: str) -> None:
        self.anchor = get_object_or_404(self.anchor_model.objects.visible_to(self.request.user), pk=pk)

    def add(self, values: Mapping[str, object]) -> Documento:
        return actions.add_document(self.anchor, values)
