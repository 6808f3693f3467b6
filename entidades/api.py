from typing import TypeVar

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from drf_spectacular.utils import extend_schema
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from carnaval.core.api.fields import ChoiceField, RelationField
from carnaval.core.api.serializers import ModelFieldsSerializer, RecordSerializer
from carnaval.core.api.terms import term_view
from carnaval.core.api.views import ReadableView, ResourceView
from carnaval.core.models import Record
from carnaval.core.rules import Refusal, Violation
from entidades import actions, models
from entidades.choices import TipoEntidad
from entidades.models.authority import AUTHORITY_FIELDS

_R = TypeVar("_R", bound=Record)
_M = TypeVar("_M", bound=models.Persona | models.Empresa)


class EntidadSerializer(RecordSerializer[models.Entidad]):
    class Meta:
        model = models.Entidad
        fields = ("tipo_entidad",)


class _SubtypeSerializer(RecordSerializer[_R]):
    # Writable, so that an attempt to change it is refused by its rule and not ignored.
    tipo_entidad = ChoiceField(TipoEntidad.choices, required=False)


class _MarkedSerializer(_SubtypeSerializer[_M]):
    def apply(self, record: _M, values: dict[str, object]) -> _M:
        message = _("Esta marca no se quita. Para que el público vea la ficha, márquela como «publicada».")
        if cleared := [name for name in record.marks if getattr(record, name) and values.get(name) is False]:
            raise Refusal([Violation("marca-fija", message, type(record), name) for name in cleared])
        return super().apply(record, values)


class PersonaSerializer(_MarkedSerializer[models.Persona]):
    class Meta:
        model = models.Persona
        fields = (
            *("tipo_entidad", "nombre", "apellido1", "apellido2", "alias", "variantes", "identidad_incompleta", "dni"),
            *("telefono", "domicilio", "localidad", "provincia", "cp", "profesion"),
            *("fec_nac", "loc_nac", "prov_nac", *AUTHORITY_FIELDS, "observaciones"),
            *(*models.Persona.marks, "publicada"),
        )


class EmpresaSerializer(_MarkedSerializer[models.Empresa]):
    class Meta:
        model = models.Empresa
        fields = (
            *("tipo_entidad", "nombre", "variantes", "localidad", "provincia", "cif"),
            *("domicilio", "telefono", "contacto", "actividades", "tipo_empresa", *AUTHORITY_FIELDS),
            *(*models.Empresa.marks, "publicada"),
        )


class AgrupacionSerializer(_SubtypeSerializer[models.Agrupacion]):
    anios = RelationField(many=True, read_only=True)

    class Meta:
        model = models.Agrupacion
        fields = (
            *("tipo_entidad", "alias", "variantes", "localidad", "provincia", "contacto", "observaciones", "anios"),
            *AUTHORITY_FIELDS,
        )


class GestionInformacionSerializer(ModelFieldsSerializer[models.GestionInformacion]):
    class Meta:
        model = models.GestionInformacion
        fields = ("en_prensa", "en_documento_oficial", "fuentes", "observaciones")


class AgrupacionAnioSerializer(RecordSerializer[models.AgrupacionAnio]):
    gestion = GestionInformacionSerializer(required=False)

    class Meta:
        model = models.AgrupacionAnio
        fields = (
            *("agrupacion", "nombre", "variantes", "anio", "modalidad", "submodalidad", "categoria", "composicion"),
            *(
                "num_componentes",
                "presupuesto",
                "lugar_ensayo",
                "observaciones",
                "homonimo",
                "anunciada",
                "nombre_anterior_pendiente",
                "gestion",
            ),
        )


class RolSerializer(RecordSerializer[models.Rol]):
    class Meta:
        model = models.Rol
        fields = (
            "agrupacion_anio",
            "persona",
            "tipo_rol",
            "tipo_cargo",
            "tipo_voz",
            "instrumento",
            "observaciones",
        )
        extra_kwargs = {
            "tipo_rol": {
                "help_text": gettext_lazy(
                    "Un `integrante` no tiene voz ni instrumento conocidos. Un PATCH que le dé `tipo_voz` o "
                    "`instrumento` lo convierte en `voz` o en `orquesta`."
                )
            }
        }

    def apply(self, record: models.Rol, values: dict[str, object]) -> models.Rol:
        return actions.save_role(record, values)


class UsoInstrumentoSerializer(RecordSerializer[models.UsoInstrumento]):
    class Meta:
        model = models.UsoInstrumento
        fields = ("agrupacion_anio", "instrumento", "total")


class PersonaView(ResourceView):
    serializer_class = PersonaSerializer

    @extend_schema(request=None, responses={204: None})
    @action(["post"], detail=True, url_path="borrar-datos-privados", needs=actions.ERASE_PERMISSIONS)
    def borrar_datos_privados(self, request: Request, pk: str) -> Response:
        """Vacía los datos privados, también en el historial. De una persona ya borrada no queda nada."""
        actions.erase_private_data(self.history_scope().pk)
        return Response(status=status.HTTP_204_NO_CONTENT)


class EmpresaView(ResourceView):
    serializer_class = EmpresaSerializer


class AgrupacionView(ResourceView):
    serializer_class = AgrupacionSerializer


class EntidadView(ReadableView):
    serializer_class = EntidadSerializer
    subtype_views = (PersonaView, EmpresaView, AgrupacionView)


class AgrupacionAnioView(ResourceView):
    serializer_class = AgrupacionAnioSerializer


class RolView(ResourceView):
    serializer_class = RolSerializer


class UsoInstrumentoView(ResourceView):
    serializer_class = UsoInstrumentoSerializer


ROUTES = {
    "modalidades": term_view(models.Modalidad),
    "instrumentos": term_view(models.Instrumento),
    "actividades": term_view(models.Actividad),
    "entidades": EntidadView,
    "personas": PersonaView,
    "empresas": EmpresaView,
    "agrupaciones": AgrupacionView,
    "agrupaciones-anio": AgrupacionAnioView,
    "roles": RolView,
    "usos-instrumento": UsoInstrumentoView,
}
