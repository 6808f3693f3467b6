"""Rewrites the committed OpenAPI schema, unless the new one would break its clients."""

import json
import sys
from copy import deepcopy
from pathlib import Path

import django
from django.conf import settings

from tools.compatibility import Node, breaks

COMMITTED = Path(__file__).resolve().parents[1] / "docs" / "openapi.json"
_WIDTH = 240


def live() -> Node:
    from carnaval.web.reference import document  # It needs the models.

    return deepcopy(document(settings.LANGUAGE_CODE))


def read(file: Path = COMMITTED) -> Node:
    return dict(json.loads(file.read_text(encoding="utf-8")))


def rewrite(file: Path, schema: Node) -> None:
    if file.exists() and (found := breaks(read(file), schema)):
        advice = f"These changes break the API's clients. If that is meant, delete {file.name} and run this again."
        sys.exit("\n".join([*found, "", advice]))
    file.write_text(_laid_out(schema) + "\n", encoding="utf-8")


def _laid_out(node: object, indent: str = "") -> str:
    """About a line for each field, parameter or response: a diff reads well, and the file stays small."""
    flat, inner = json.dumps(node, ensure_ascii=False), indent + " "
    if len(flat) <= _WIDTH or not isinstance(node, dict | list):
        return flat
    if isinstance(node, list):
        lines = [_laid_out(item, inner) for item in node]
    else:
        lines = [f"{_laid_out(key)}: {_laid_out(value, inner)}" for key, value in node.items()]
    return f"{flat[0]}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{flat[-1]}"


if __name__ == "__main__":
    django.setup()
    rewrite(COMMITTED, live())
