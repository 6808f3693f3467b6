import json
from collections.abc import Mapping
from io import BytesIO
from typing import IO, Any

from django.conf import settings
from django.utils.translation import gettext as _
from rest_framework.exceptions import ParseError
from rest_framework.parsers import JSONParser

from carnaval.core.api.http.exceptions import TooLarge

MAX_DEPTH = 10


class BoundedJSONParser(JSONParser):
    def parse(
        self, stream: IO[bytes], media_type: str | None = None, parser_context: Mapping[str, object] | None = None
    ) -> Any:
        limit = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        body = stream.read(limit + 1)
        if len(body) > limit:
            raise TooLarge(_("La petición pasa de %d MB. Divídala en varias.") % (limit // 2**20))
        too_deep = ParseError(_("El JSON tiene más de %d niveles de anidamiento.") % MAX_DEPTH, "too_deep")
        try:
            data = super().parse(BytesIO(body), media_type, parser_context)
        except RecursionError:
            raise too_deep from None
        if _is_too_deep(data):
            raise too_deep
        try:
            json.dumps(data, ensure_ascii=False).encode()
        except UnicodeEncodeError:
            raise ParseError(
                _("El JSON contiene medio carácter Unicode (de \\ud800 a \\udfff, sin su pareja).")
            ) from None
        return data


def _is_too_deep(data: object) -> bool:
    level = [data]
    for _depth in range(MAX_DEPTH):
        level = [
            item
            for value in level
            if isinstance(value, list | dict)
            for item in (value.values() if isinstance(value, dict) else value)
        ]
    return any(isinstance(value, list | dict) for value in level)
