"""Gives out reference codes that no other document has, or has had."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.conf import settings
from django.db import connection

from archivo.models import CodigoAnterior, Documento
from carnaval.core.expressions import Fold
from carnaval.core.text import fold

_FIRST_BATCH = 5
_MAX_BATCH = 5000


def prefixed(stem: str) -> str:
    return f"{settings.CARNAVAL_PREFIJO}/{stem}"


def first_free(candidates: Iterator[str], document_id: Any = None) -> str:
    """The first of an endless series of codes that is free, or that belongs to this document."""
    size = _FIRST_BATCH
    while True:
        batch = list(islice(candidates, size))
        keys = [fold(code) for code in batch]
        present = Documento.objects.exclude(pk=document_id).annotate(key=Fold("codigo_referencia"))
        former = CodigoAnterior.objects.exclude(documento=document_id).annotate(key=Fold("codigo"))
        in_use = [rows.filter(key__in=keys).values_list("key", flat=True) for rows in (present, former)]
        taken = set(in_use[0].union(in_use[1]))
        for code, key in zip(batch, keys, strict=True):
            if key not in taken:
                return code
        size = min(size * 10, _MAX_BATCH)


def lock_top_level() -> None:
    """Fonds have no anchor whose row could be locked."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(hashtext('carnaval.fondos'))")
