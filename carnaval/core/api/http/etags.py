"""An ETag is `"version-body"`. If-Match compares only the version, so it works whatever `fields` or `expand` was read.

Both halves come from what the user may see: a change to private data shows in no one else's ETag.
"""

import hashlib
import json
from collections.abc import Mapping

from django.utils.translation import gettext as _

from carnaval.core.api.http.exceptions import Stale


def etag(whole: Mapping[str, object], body: object) -> str:
    return f'"{_version(whole)}-{_digest(body)}"'


def require_match(header: str, whole: Mapping[str, object]) -> None:
    tags = _tags(header)
    if "*" not in tags and _version(whole) not in {tag.partition("-")[0] for tag in tags}:
        raise Stale(_("El registro ha cambiado desde que lo leyó. Léalo de nuevo y repita su cambio."))


def is_listed(tag: str, header: str) -> bool:
    return bool(_tags(header) & {"*", tag.strip('"')})


def _tags(header: str) -> set[str]:
    # A proxy that compresses marks the tag as weak.
    return {tag.strip().removeprefix("W/").strip('"') for tag in header.split(",")}


def _version(whole: Mapping[str, object]) -> str:
    # An `aviso` may come from a change to another record.
    return _digest(_without_labels({**whole, "avisos": []}))


def _without_labels(value: object) -> object:
    """Renaming an author is no change to their pieces."""
    if isinstance(value, dict):
        return {name: _without_labels(item) for name, item in value.items() if name != "etiqueta"}
    return [_without_labels(item) for item in value] if isinstance(value, list) else value


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, default=str).encode()).hexdigest()[:20]
