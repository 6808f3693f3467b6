"""A small file, as a response that the browser saves."""

from django.http import HttpResponse
from django.utils.http import content_disposition_header

_TYPES = {"csv": "text/csv; charset=utf-8", "json": "application/json"}


def download(name: str, content: bytes | memoryview | str) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    return HttpResponse(content, content_type=_TYPES[name.rpartition(".")[2]], headers=headers)
