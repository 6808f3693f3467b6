"""Keeps documents' codes, titles and dates in step with what they are linked to.

`follow` notes how documents stand before a change. When the change ends, they are compared with
how they stand then, so a change of several steps gives each document one new code.
"""

import re
from dataclasses import dataclass
from itertools import chain
from typing import Self

from django.db.models import Prefetch, QuerySet

from archivo import codes
from archivo.models import Documento
from carnaval.core.lists.labels import with_labels
from carnaval.core.rules.change import follow_up
from carnaval.core.text import replace_name
from obras.choices import TipoObra
from obras.links import Links
from obras.models import PIECE_MODELS, Obra
from obras.recoding import Signatura, replace_signaturas


@dataclass(frozen=True)
class _Standing:
    code: str
    title: str
    dates: str
    stem: str
    # By kind of link: a work's type, or a piece's model.
    signaturas: dict[str, Signatura]
    group_name: str
    group_year: str
    attributed_title: str

    @classmethod
    def of(cls, document: Documento, links: Links) -> Self:
        group = links.group
        owner = next((record for record in links.recorded if record.documento_id == document.pk), None)
        return cls(
            code=document.codigo_referencia,
            title=document.titulo,
            dates=document.fechas,
            stem=links.code_stem(),
            signaturas={
                record.tipo_obra if isinstance(record, Obra) else str(record._meta.model_name): record.full_signatura
                for record in links.recorded
            },
            group_name=group.nombre if group else "",
            group_year=str(group.anio) if group else "",
            attributed_title=owner.attributed_title() if owner else "",
        )


class _Following:
    def __init__(self) -> None:
        self.before: dict[int, _Standing] = {}

    def run(self) -> None:
        # Whole works first: the attributed title of a piece quotes its work's.
        documents = Documento.objects.filter(pk__in=self.before)
        of_works = documents.filter(principal_de_obra__isnull=False)
        for rows in (of_works, documents.filter(principal_de_obra=None)):
            for document in _with_links(rows):
                _catch_up(document, self.before[document.pk])


def follow(documents: QuerySet[Documento]) -> None:
    before = follow_up(_Following).before
    for document in _with_links(documents.exclude(pk__in=before)):
        before[document.pk] = _Standing.of(document, Links.of(document))


def unfollow(document: Documento) -> None:
    follow_up(_Following).before.pop(document.pk, None)


def _with_links(documents: QuerySet[Documento]) -> QuerySet[Documento]:
    works = with_labels(Obra.objects.all(), ["agrupacion_anio"])
    pieces = (
        Prefetch(f"{name}s", model.objects.select_related("obra__documento", "obra__agrupacion_anio"))
        for name, model in PIECE_MODELS.items()
    )
    return (
        documents.order_by("pk").select_related("padre").prefetch_related(Prefetch("obras", works), *pieces, "eventos")
    )


def _catch_up(document: Documento, before: _Standing) -> None:
    links = Links.of(document)
    now = _Standing.of(document, links)
    values = {}
    # What the archivist typed during this same change is left as typed.
    if now.code == before.code and now.stem != before.stem:
        values["codigo_referencia"] = _code(document, links, before, now)
    if now.title == before.title:
        values["titulo"] = _title(before, now)
    if now.dates == before.dates == before.group_year and now.group_year and not document.is_real:
        values["fechas"] = now.group_year
    changed = [name for name, value in values.items() if getattr(document, name) != value]
    for name in changed:
        setattr(document, name, values[name])
    if changed:
        document.save(update_fields=changed)


def _code(document: Documento, links: Links, before: _Standing, now: _Standing) -> str:
    # A place in the hierarchy may change many times. It gives a first code, but never a new one.
    if not now.signaturas and not links.event:
        return before.code if not before.signaturas or not _is_generated(before) else links.new_code(document.pk)
    if not _is_generated(before):
        changes = [(old, now.signaturas[kind]) for kind, old in before.signaturas.items() if kind in now.signaturas]
        return replace_signaturas(before.code, changes)
    ending = before.code.removeprefix(before.stem)
    if before.signaturas and before.signaturas.keys() == now.signaturas.keys():
        # The second document of a work stays the second, if that code is free.
        links.lock()
        return codes.first_free(chain([now.stem + ending], links.code_series()), document.pk)
    return links.new_code(document.pk)


def _is_generated(standing: _Standing) -> bool:
    number = r"(-\d+)?" if standing.signaturas else r"\d+"
    return bool(re.fullmatch(re.escape(standing.stem) + number, standing.code))


def _title(before: _Standing, now: _Standing) -> str:
    if before.title == before.attributed_title and now.attributed_title:
        return now.attributed_title
    if before.group_name and now.group_name and before.group_name != now.group_name:
        title = replace_name(before.title, before.group_name, now.group_name)
        if title == before.title and now.signaturas.keys() <= set(TipoObra.values):
            # A whole work's title must hold the name, so it is there, run together with other letters.
            return replace_name(title, before.group_name, now.group_name, whole_words=False)
        return title
    return before.title
