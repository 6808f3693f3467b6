"""Keeps codes, titles and dates in step with the group, work or piece that they are made from.

`follow` notes how documents stand before a change. When the change ends, they are compared with
how they stand then, so a change of several steps gives each document one new code.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from typing import Self

from django.db.models import Prefetch, QuerySet

from archivo import codes
from archivo.models import Documento
from carnaval.core.db.sql import rows_of
from carnaval.core.rules.change import follow_up
from carnaval.core.text import fold, replace_name
from obras.links import Links
from obras.models import PIECE_MODELS, Described, Obra
from obras.recoding import Signatura, holds_signaturas, replace_signaturas


@dataclass(frozen=True)
class Coding:
    """A document's code, and what a generated one is made from."""

    code: str
    stem: str
    # By kind of link: a work's type, or a piece's model.
    signaturas: dict[str, Signatura]

    @classmethod
    def of(cls, document: Documento, links: Links) -> Self:
        signaturas = {
            record.tipo_obra if isinstance(record, Obra) else str(record._meta.model_name): record.full_signatura
            for record in links.recorded
        }
        return cls(document.codigo_referencia, links.code_stem(), signaturas)

    @property
    def is_generated(self) -> bool:
        number = r"(-\d+)?" if self.signaturas else r"\d+"
        return bool(re.fullmatch(re.escape(self.stem) + number, self.code))


@dataclass(frozen=True)
class _Standing:
    coding: Coding
    title: str
    dates: str
    is_undescribed: bool
    group_name: str
    # Of the first work or piece that it records.
    attributed_title: str
    attributed_dates: str
    # Of the one whose principal document it is.
    own_title: str | None
    own_dates: str | None

    @classmethod
    def of(cls, document: Documento, links: Links) -> Self:
        first, owner = next(iter(links.recorded), None), owner_of(document, links)
        return cls(
            coding=Coding.of(document, links),
            title=document.titulo,
            dates=document.fechas,
            is_undescribed=first is not None and is_undescribed(document, first),
            group_name=links.group.nombre if links.group else "",
            attributed_title=first.attributed_title() if first else "",
            attributed_dates=first.attributed_dates() if first else "",
            own_title=owner.titulo if owner else None,
            own_dates=owner.fechas if owner else None,
        )


class _Following:
    def __init__(self) -> None:
        self.before: dict[int, _Standing] = {}

    def run(self) -> None:
        for document in works_first(Documento.objects.filter(pk__in=self.before)):
            _catch_up(document, self.before[document.pk])


def follow(documents: QuerySet[Documento]) -> None:
    before = follow_up(_Following).before
    for document in _with_links(documents.exclude(pk__in=before)):
        before[document.pk] = _Standing.of(document, Links.of(document))


def unfollow(document: Documento) -> None:
    follow_up(_Following).before.pop(document.pk, None)


def hold_groups(ids: Iterable[int | None]) -> dict[int, tuple[str, int]]:
    """The names and years of these groups. Nobody changes those until the transaction ends; other edits go on."""
    query = "SELECT id, nombre, anio FROM entidades_agrupacionanio WHERE id = ANY(%s) ORDER BY id FOR KEY SHARE"
    wanted = [pk for pk in ids if pk]
    return {pk: (name, year) for pk, name, year in rows_of(query, wanted)} if wanted else {}


def works_first(documents: QuerySet[Documento]) -> Iterable[Documento]:
    """With their links. Pieces are read last, since they may take their title and dates from their work's."""
    of_works = documents.filter(principal_de_obra__isnull=False)
    return chain.from_iterable(map(_with_links, (of_works, documents.filter(principal_de_obra=None))))


def owner_of(document: Documento, links: Links) -> Described | None:
    return next((record for record in links.recorded if record.documento_id == document.pk), None)


def is_undescribed(document: Documento, record: Described) -> bool:
    """It has no title of its own, as a scan that was only attached. So its year is not its own either."""
    return document.titulo in (record.titulo, record.attributed_title())


def _with_links(documents: QuerySet[Documento]) -> QuerySet[Documento]:
    works = Obra.objects.select_related("agrupacion_anio")
    pieces = (
        Prefetch(f"{name}s", model.objects.select_related("obra__agrupacion_anio"))
        for name, model in PIECE_MODELS.items()
    )
    return (
        documents.order_by("pk").select_related("padre").prefetch_related(Prefetch("obras", works), *pieces, "eventos")
    )


def _catch_up(document: Documento, before: _Standing) -> None:
    """What the archivist typed during this same change is left as typed."""
    links = Links.of(document)
    now, owner = _Standing.of(document, links), owner_of(document, links)
    if now.coding.code == before.coding.code and now.coding.stem != before.coding.stem:
        recode(document, links, before.coding)
    is_shared = owner is not None and not document.is_real

    def named(title: str) -> str:
        # With no old name to replace, the rule asks the archivist for a title.
        return naming_group(title, links, [before.group_name]) if before.group_name else title

    if owner and now.own_title == before.own_title:
        title = _following(owner.titulo, before, now)
        rewrite(owner, "titulo", named(title) if is_shared else title)
    # A work that leaves its group keeps its year.
    has_year = bool(links.group or links.pieces)
    if owner and has_year and now.own_dates == before.own_dates == before.attributed_dates:
        rewrite(owner, "fechas", now.attributed_dates)
    if not is_shared and now.title == before.title:
        rewrite(document, "titulo", named(_following(now.title, before, now)))
        if before.is_undescribed and has_year and now.dates == before.dates == before.attributed_dates:
            rewrite(document, "fechas", now.attributed_dates)


def _following(title: str, before: _Standing, now: _Standing) -> str:
    return now.attributed_title if title == before.attributed_title and now.attributed_title else title


def rewrite(record: Documento | Described, name: str, value: str) -> None:
    """Unless someone else has typed in that field since the record was read."""
    if (old := getattr(record, name)) != value:
        type(record).objects.filter(pk=record.pk, **{name: old}).update(**{name: value})
        setattr(record, name, value)


def naming_group(title: str, links: Links, former_names: Iterable[str]) -> str:
    """The title of a document of whole works must hold their group's name. Any other stays as it is."""
    if links.pieces or links.group is None or fold(links.group.nombre) in fold(title):
        return title
    names = sorted(former_names, key=len, reverse=True)
    # The old name may be run together with other letters.
    for whole_words in (True, False):
        for name in names:
            renamed = replace_name(title, name, links.group.nombre, whole_words=whole_words)
            if fold(links.group.nombre) in fold(renamed):
                return renamed
    return f"{links.group.nombre} ({title})"


def recode(document: Documento, links: Links, before: Coding) -> None:
    if (code := _code(document, links, before, Coding.of(document, links))) != document.codigo_referencia:
        document.codigo_referencia = code
        document.save(update_fields=["codigo_referencia"])


def _code(document: Documento, links: Links, before: Coding, now: Coding) -> str:
    # A place in the hierarchy may change many times. It gives a first code, but never a new one.
    if not now.signaturas and not links.event:
        return before.code if not before.signaturas or not before.is_generated else links.new_code(document.pk)
    if not before.is_generated:
        if holds_signaturas(before.code, now.signaturas.values()):
            return before.code
        changes = [(old, now.signaturas[kind]) for kind, old in before.signaturas.items() if kind in now.signaturas]
        return replace_signaturas(before.code, changes)
    ending = before.code.removeprefix(before.stem)
    if before.signaturas and before.signaturas.keys() == now.signaturas.keys():
        # The second document of a work stays the second, if that code is free.
        links.lock()
        return codes.first_free(chain([now.stem + ending], links.code_series()), document.pk)
    return links.new_code(document.pk)
