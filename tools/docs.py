"""Rewrites the parts of the documentation that come from the code."""

from pathlib import Path

import django

DOCS = Path(__file__).resolve().parents[1] / "docs"
_START, _END = "<!-- Written by `make docs`, from the code. -->", "<!-- End of what `make docs` writes. -->"


def pages() -> dict[Path, str]:
    """Each page that has such a part, as it should be."""
    # They need the models.
    from tools.admin_pages import admin_pages
    from tools.diagrams import diagrams
    from tools.rule_table import rule_table

    parts = {DOCS / "model.md": diagrams(), DOCS / "rules.md": rule_table(), DOCS / "admin.md": admin_pages()}
    example = (DOCS.parent / "examples/typescript/example.ts").read_text(encoding="utf-8")
    parts[DOCS / "api.md"] = f"```ts\n{example}```"
    return {page: _with_part(page.read_text(encoding="utf-8"), part) for page, part in parts.items()}


def _with_part(text: str, part: str) -> str:
    return f"{text[: text.index(_START)]}{_START}\n\n{part}\n\n{text[text.index(_END) :]}"


if __name__ == "__main__":
    django.setup()
    for page, text in pages().items():
        page.write_text(text, encoding="utf-8")
