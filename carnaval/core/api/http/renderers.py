from collections.abc import Mapping
from contextlib import suppress

import orjson
from rest_framework import renderers


class JSONRenderer(renderers.JSONRenderer):
    """DRF's, several times as quick. That one still takes what orjson refuses, and answers that are to be indented."""

    def render(
        self, data: object, accepted_media_type: str | None = None, renderer_context: Mapping[str, object] | None = None
    ) -> bytes:
        if data is not None and self.get_indent(accepted_media_type or "", renderer_context or {}) is None:
            with suppress(orjson.JSONEncodeError):
                options = orjson.OPT_PASSTHROUGH_DATETIME | orjson.OPT_PASSTHROUGH_DATACLASS
                text = orjson.dumps(data, self.encoder_class().default, options)
                # Old JavaScript takes these two for the end of a line. Their first byte alone is found much sooner.
                if b"\xe2" in text:
                    text = text.replace("\u2028".encode(), rb"\u2028").replace("\u2029".encode(), rb"\u2029")
                return text
        return bytes(super().render(data, accepted_media_type, renderer_context))
