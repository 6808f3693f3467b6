from typing import TypeVar

from django.utils.translation import gettext as _
from rest_framework import status
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response

from archivo.models import Documento
from carnaval.core.api.views import RecordView

_T = TypeVar("_T")


class FormerCodesNotice(RecordView[Documento]):
    """`codigos_anteriores` is read-only, so that a record can be sent back. Whoever tries to write it is told."""

    def finalize_response(self, request: Request, response: Response, *args: object, **kwargs: object) -> Response:
        has_stored = request.method not in SAFE_METHODS and status.is_success(response.status_code) and response.data
        if has_stored and self.action != "vaciar":
            for item, record in zip(_as_list(request.data), _as_list(response.data), strict=False):
                known = [record["codigo_referencia"], *record["codigos_anteriores"]]
                sent = item.get("codigos_anteriores") if isinstance(item, dict) else None
                if any(code not in known for code in _as_list(sent or [])):
                    record["avisos"] = [*record["avisos"], _notice()]
        return super().finalize_response(request, response, *args, **kwargs)


def _as_list(value: _T | list[_T]) -> list[_T]:
    return value if isinstance(value, list) else [value]


def _notice() -> dict[str, str]:
    detail = _(
        "«codigos_anteriores» lo lleva el programa, y lo enviado no se ha guardado. Escriba los números que ya tenía "
        "el documento en «otros_identificadores»."
    )
    return {"code": "codigos-no-guardados", "detail": detail, "attr": "codigos_anteriores"}
