"""What each page of the admin is made of, and where each part is written, as Markdown tables."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from inspect import unwrap
from itertools import groupby
from typing import NamedTuple, cast

from django.contrib import admin

from carnaval.core.admin.lists import ListAdmin
from carnaval.core.admin.operations import Operation
from carnaval.core.admin.registry import lists
from carnaval.core.admin.site import CarnavalAdminSite
from carnaval.core.models import Record

# A record's page from the top, and then its list.
_KINDS = ("operations", "tools", "inlines", "panels", "list_tools", "actions", "extra_filters", "hints", "full_text")


class _Part(NamedTuple):
    kind: str
    module: str
    name: str


def admin_pages() -> str:
    pages = sorted(lists().values(), key=lambda page: page.opts.label)
    parts = {page: list(_parts_of(page)) for page in pages}
    counts = Counter(part for own in parts.values() for part in own)
    common = [part for part, count in counts.items() if count > len(pages) * 2 / 3]
    lacking = ", ".join(page.model.__name__ for page in pages if not set(common) <= set(parts[page]))
    sections = [f"### Every list\n\nExcept those of {lacking}.\n\n{_table(common)}"]
    for page in pages:
        if own := [part for part in parts[page] if part not in common]:
            sections.append(f"### {page.opts.label}\n\n{_classes(page)}\n\n{_table(own)}")
    return "\n\n".join([*sections, _site()])


def _parts_of(page: ListAdmin[Record]) -> Iterator[_Part]:
    for kind in _KINDS:
        given = getattr(page, kind, None) or ()
        for part in [given] if callable(given) else given:
            yield _Part(kind.removeprefix("extra_"), *_source(part))
    for form, exporter in page.exporters.items():
        yield _Part("exporters", _source(exporter)[0], form)


def _source(part: object) -> tuple[str, str]:
    """Its module and its name."""
    if isinstance(part, Operation):
        return part.run.__module__, part.slug
    if isinstance(part, partial):
        module, name = _source(part.func)
        return module, name + "".join(f"({value})" for value in part.keywords.values())
    return part.__module__, getattr(part, "__name__", type(part).__name__)


def _classes(page: ListAdmin[Record]) -> str:
    """Its class, and those of other apps that it is built on."""
    own, *bases = (each for each in type(page).__mro__ if issubclass(each, ListAdmin))
    apps = ("carnaval", own.__module__.partition(".")[0])
    shown = [own, *(base for base in bases if not base.__module__.startswith(apps))]
    return ", on ".join(f"`{each.__module__}.{each.__name__}`" for each in shown)


def _table(parts: list[_Part]) -> str:
    rows = [
        f"| {kind} | {', '.join(f'`{part.name}`' for part in run)} | `{module}` |"
        for (kind, module), run in groupby(parts, lambda part: (part.kind, part.module))
    ]
    return "\n".join(["| | parts | from |", "|---|---|---|", *rows])


def _site() -> str:
    site = cast(CarnavalAdminSite, admin.site)
    parts = [_Part("home", *_source(site.home)), _Part("menu", *_source(site.menu))]
    parts += [_Part("pages", unwrap(page.callback).__module__, str(page.pattern)) for page in site.pages]
    return f"### The site\n\n{_table(parts)}"
