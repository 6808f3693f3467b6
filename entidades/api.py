from carnaval.core.api.fields import ChoiceField, RelationField
from carnaval.core.api.serializers import ModelFieldsSerializer, RecordSerializer
from carnaval.core.api.terms import term_view
from carnaval.core.api.views import ReadableView, ResourceView
from entidades import models
from entidades.choices import TipoEntidad


class EntidadSerializer(RecordSerializer):
    class Meta:
        model = models.Entidad
        fields = ("tipo_entidad",)


class _SubtypeSerializer(RecordSerializer):
    # Writable, so that an attempt to change it is refused by its rule and not ignored.
    tipo_entidad = ChoiceField(TipoEntidad.choices, required=False)


class PersonaSerializer(_SubtypeSerializer):
    class Meta:
        model = models.Persona
        fields = (
            *("tipo_entidad", "nombre", "apellido1", "apellido2", "alias", "identidad_incompleta", "dni"),
            *("telefono", "domicilio", "localidad", "provincia", "cp", "profesion"),
            *("fec_nac", "loc_nac", "prov_nac", "historia", "observaciones"),
        )


class EmpresaSerializer(_SubtypeSerializer):
    class Meta:
        model = models.Empresa
        fields = (
            *("tipo_entidad", "nombre", "localidad", "provincia", "cif"),
            *("domicilio", "telefono", "contacto", "actividades"),
        )


class AgrupacionSerializer(_SubtypeSerializer):
    anios = RelationField(many=True, read_only=True)

    class Meta:
        model = models.Agrupacion
        fields = ("tipo_entidad", "alias", "localidad", "provincia", "contacto", "observaciones", "anios")


class GestionInformacionSerializer(ModelFieldsSerializer):
    class Meta:
        model = models.GestionInformacion
        fields = ("en_prensa", "en_documento_oficial", "fuentes", "observaciones")


class AgrupacionAnioSerializer(RecordSerializer):
    gestion = GestionInformacionSerializer(required=False)

    class Meta:
        model = models.AgrupacionAnio
        fields = (
            *("agrupacion", "nombre", "anio", "modalidad", "submodalidad", "categoria", "composicion"),
            *(
                "num_componentes",
                "presupuesto",
                "lugar_ensayo",
                "observaciones",
                "homonimo",
                "anunciada",
                "gestion",
            ),
        )


class RolSerializer(RecordSerializer):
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


class UsoInstrumentoSerializer(RecordSerializer):
    class Meta:
        model = models.UsoInstrumento
        fields = ("agrupacion_anio", "instrumento", "total")


class EntidadView(ReadableView):
    serializer_class = EntidadSerializer


class PersonaView(ResourceView):
    serializer_class = PersonaSerializer


class EmpresaView(ResourceView):
    serializer_class = EmpresaSerializer


class AgrupacionView(ResourceView):
    serializer_class = AgrupacionSerializer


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
