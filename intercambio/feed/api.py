from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema, extend_schema_serializer
from rest_framework import serializers, status, viewsets
from rest_framework.exceptions import APIException, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from carnaval.core.api.http.pagination import CURSOR, Pagination
from carnaval.core.api.http.permissions import MayRead
from carnaval.core.api.schema import ErrorSerializer
from carnaval.core.api.views import keep_out_of_shared_caches, refuse_unknown_parameters
from intercambio.feed import reading
from intercambio.feed.audience import Audience, kinds
from intercambio.feed.ledger import Cursor

_PARAMETERS = [
    OpenApiParameter(CURSOR, description="Lo pone el enlace next. Sin él, se listan todos los registros."),
    OpenApiParameter("page_size", int, description="Filas por página, de 1 a 500."),
]
_GONE = "El cursor ya no vale (`cursor-caducado`). Descarte la copia y empiece de nuevo, sin cursor."


class StartAgain(APIException):
    status_code = status.HTTP_410_GONE
    default_code = "cursor-caducado"


class RegistroCambiadoSerializer(serializers.Serializer[object]):
    tipo = serializers.ChoiceField(sorted(kinds()), help_text="Su ruta: el registro está en `/api/v1/{tipo}/{id}/`.")
    id = serializers.IntegerField()
    retirado = serializers.BooleanField(help_text="Se ha borrado, fusionado u ocultado: quítelo de la copia.")


@extend_schema_serializer(many=False)
class CambiosSerializer(serializers.Serializer[object]):
    results = RegistroCambiadoSerializer(many=True, help_text="Vacía cuando la copia está al día.")
    next = serializers.URLField(help_text="Lo que sigue, ahora o más tarde. Nunca es null.")


class CambiosView(viewsets.ViewSet):
    about = "Para mantener al día una copia"
    permission_classes = [MayRead]

    def dispatch(self, request: HttpRequest, *args: object, **kwargs: object) -> HttpResponseBase:
        return keep_out_of_shared_caches(super().dispatch(request, *args, **kwargs))

    @extend_schema(
        parameters=_PARAMETERS,
        responses={200: CambiosSerializer, 410: OpenApiResponse(ErrorSerializer, _GONE)},
    )
    def list(self, request: Request) -> Response:
        """Seguir los cambios: los registros que han cambiado o se han retirado desde un cursor, por orden."""
        refuse_unknown_parameters(request, {parameter.name for parameter in _PARAMETERS})
        try:
            page, cursor = reading.read(Audience(request), _cursor(request), Pagination().get_page_size(request))
        except reading.LostCursorError:
            message = _(
                "Este cursor es de otro archivo, de antes de una restauración, de alguien con otros permisos, o "
                "demasiado antiguo. Descarte su copia y empiece de nuevo, sin cursor."
            )
            raise StartAgain(message) from None
        except reading.BehindError:
            return _not_yet()
        return Response(
            {
                "results": [{"tipo": each.kind, "id": each.id, "retirado": each.is_gone} for each in page],
                "next": replace_query_param(request.build_absolute_uri(), CURSOR, str(cursor)),
            }
        )


def _cursor(request: Request) -> Cursor | None:
    if CURSOR not in request.query_params:
        return None
    if cursor := Cursor.read(request.query_params[CURSOR]):
        return cursor
    raise ValidationError({CURSOR: [_("Este cursor está mal escrito. Siga «next» tal cual.")]}, "invalid")


def _not_yet() -> Response:
    """Not raised, which would be logged as a fault of the server."""
    error = {"code": "cambios-pendientes", "detail": _("Aún se están revisando los cambios. Repita la petición.")}
    body = {"type": "server_error", "errors": [{**error, "attr": None}]}
    return Response(body, status.HTTP_503_SERVICE_UNAVAILABLE, headers={"Retry-After": "1"})
