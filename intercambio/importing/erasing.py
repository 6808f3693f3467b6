"""Takes an erased person's or reader's data out of what imports keep: reports, files and remembered rows."""

import json
import re
from collections.abc import Collection
from typing import TypeVar, cast

from django.db import connection
from django.db.models import Q, TextField
from django.db.models.functions import Cast

from carnaval.core.expressions import Fold
from carnaval.core.history.erasing import Erasure, forget_columns_where
from carnaval.core.history.models import Accion, Cambio
from carnaval.core.history.tables import table_of
from carnaval.core.history.traces import GONE, replaced, telling
from carnaval.core.models import Record
from carnaval.core.text import fold, lines
from carnaval.core.text.kept import KEPT_FIELD, read_kept
from entidades.models import Persona, Rol
from intercambio.importing.draft.memory import UNLOADED, cell_hash, mark_type
from intercambio.importing.draft.past import person_key
from intercambio.importing.kinds import KINDS, LOADING_ORDER
from intercambio.importing.report import excerpt
from intercambio.models import BUSY, Adjunto, FilaOrigen, Importacion

_J = TypeVar("_J")

_ZIP = b"PK\x03\x04"


def erase_copies(sender: object, erasure: Erasure, **kwargs: object) -> None:
    names = erasure.names if erasure.is_whole else frozenset()
    kept, keepers = _erase_kept(erasure)
    texts = telling(names.union(*erasure.texts.values(), *map(lines, kept)))
    # A message quotes a long text in part.
    texts = list({*texts, *(excerpt(text).removesuffix("…") for text in texts)})
    changes = Cambio.objects.filter(tabla=table_of(erasure.model).name, fila__in=erasure.ids)
    sources = {
        *Importacion.objects.filter(operacion__in=changes.values("operacion")).values_list("pk", flat=True),
        *keepers,
        *_forget_rows(erasure, names),
        *_clear_reports(erasure, texts),
    }
    texts += telling(cell.value for text in kept for cell in read_kept(text))
    for file in Adjunto.objects.exclude(importacion__estado__in=BUSY).iterator(chunk_size=1):
        if file.importacion_id in sources or _may_hold(bytes(file.contenido), texts):
            sources.add(file.importacion_id)
            file.delete()
    # A refused row made no record, so there is no telling whose cell its error quotes.
    for job in Importacion.objects.filter(pk__in=sources, informe__errors__0__isnull=False).iterator(chunk_size=1):
        errors = [{**each, "detail": re.sub("«[^»]*»", f"«{GONE}»", each["detail"])} for each in job.informe["errors"]]
        Importacion.objects.filter(pk=job.pk).update(informe={**job.informe, "errors": errors})


def _erase_kept(erasure: Erasure) -> tuple[set[str], set[int]]:
    """A sheet of members or credits may have kept a person's phone on their role.

    It gives every text that those records and the erased one have kept, and the imports that gave them.
    """
    texts = set(erasure.texts.get(KEPT_FIELD, ()))
    sources: set[int] = set()
    holders: dict[type[Record], Collection[int]] = {erasure.model: erasure.ids}
    for model in (kind.model for kind in KINDS.values() if kind.keeps_columns and erasure.model is Persona):
        if (key := person_key(model)) in (None, "pk"):
            continue
        own, changes = (
            model._base_manager.filter(**{f"{key}__in": erasure.ids}),
            Cambio.objects.filter(tabla=model._meta.db_table),
        )
        deleted = changes.filter(accion=Accion.BAJA, **{f"antes__{key}__in": list(erasure.ids)})
        deleted = deleted.exclude(fila__in=model._base_manager.values("pk"))
        holders[model] = ids = [*own.values_list("pk", flat=True), *deleted.values_list("fila", flat=True)]
        own.exclude(**{KEPT_FIELD: ""}).update(**{KEPT_FIELD: ""})
        for sides in changes.filter(fila__in=ids).values_list("antes", "despues"):
            texts.update(side.get(KEPT_FIELD, "") for side in sides if side)
        forget_columns_where(model, [KEPT_FIELD], f"fila IN ({', '.join(map(str, ids)) or 'NULL'})")
    for model, held in holders.items():
        marks = FilaOrigen.objects.filter(tipo=mark_type(model), registro__in=held)
        sources.update(marks.values_list("importacion", flat=True))
        marks.delete()
        if model is not erasure.model:
            _forget_unloaded(model, held)
    return texts, sources


def _forget_unloaded(model: type[Record], ids: Collection[int]) -> None:
    """The hash of a phone is soon guessed."""
    kinds = [kind.name for kind in LOADING_ORDER if kind.model is model]
    for row in FilaOrigen.objects.filter(tipo__in=kinds, registro__in=ids).exclude(huella_resto=0):
        row.celdas = {name: cell for name, cell in row.celdas.items() if not name.startswith(UNLOADED)}
        row.huella_resto = 0
        row.save(update_fields=["celdas", "huella_resto"])


def _forget_rows(erasure: Erasure, names: Collection[str]) -> set[int]:
    """The hash of a DNI or a name is soon guessed. It gives the imports that the rows were of."""
    kinds = [kind.name for kind in LOADING_ORDER if issubclass(erasure.model, kind.model)]
    hashes = [cell_hash(cell) for text in (*names, *erasure.texts.get("dni", ())) for cell in (text, [text])]
    own = Q(tipo__in=kinds, registro__in=erasure.ids)
    if erasure.model is Persona:
        roles = Rol.objects.filter(persona__in=erasure.ids).values("pk")
        own |= Q(tipo="integrantes", registro__in=roles, celdas__has_key="dni")
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT id FROM intercambio_filaorigen WHERE jsonb_path_query_array(celdas, '$.*') @> ANY(%s::jsonb[])",
            [[json.dumps([each]) for each in hashes]],
        )
        rows = FilaOrigen.objects.filter(own | Q(pk__in=[pk for (pk,) in cursor.fetchall()]), importacion__isnull=False)
    sources = set(rows.values_list("importacion", flat=True))
    rows.delete()
    mark = {"hoja": "", "clave": 0, "huella": 0, "huella_resto": 0, "celdas": dict.fromkeys(erasure.columns or (), 0)}
    FilaOrigen.objects.bulk_create(FilaOrigen(tipo=kind, registro=pk, **mark) for kind in kinds for pk in erasure.ids)
    return sources


def _clear_reports(erasure: Erasure, texts: list[str]) -> list[int]:
    """It gives the imports that told something of what is erased."""
    columns = ("informe", "impedimentos", "opciones", "ficheros")
    jobs = Importacion.objects.alias(**{f"text_{name}": Fold(Cast(name, TextField())) for name in columns})
    wanted = {fold(json.dumps(text, ensure_ascii=False)[1:-1]) for text in (*texts, *erasure.names)}
    holding = Q(*((f"text_{name}__contains", text) for name in columns for text in wanted), _connector=Q.OR)
    cleared = []
    for job in jobs.filter(holding).iterator(chunk_size=1) if wanted else ():
        stored = {name: getattr(job, name) for name in columns}
        left = _without({**stored, "informe": job.informe and _without_own(job.informe, erasure)}, texts)
        if left != stored:
            Importacion.objects.filter(pk=job.pk).update(**left)
            cleared.append(job.pk)
    return cleared


def _without_own(report: dict[str, list[dict[str, str]]], erasure: Erasure) -> dict[str, list[dict[str, str]]]:
    """Beside the record's name, even a text too short to tell anything elsewhere."""

    def is_erased(column: str) -> bool:
        return erasure.columns is None or column in erasure.columns

    changes = [
        {**each, "before": GONE, "after": GONE}
        if each["record"] in erasure.names and is_erased(each["field"])
        else each
        for each in report.get("changes", ())
    ]
    warnings = [
        {**each, "detail": GONE}
        if is_erased(each["column"]) and any(f"«{excerpt(name)}»" in each["detail"] for name in erasure.names)
        else each
        for each in report["warnings"]
    ]
    return {**report, "warnings": warnings, **({"changes": changes} if changes else {})}


def _without(value: _J, texts: list[str]) -> _J:
    if isinstance(value, dict):
        return cast(_J, {key: each if key == "code" else _without(each, texts) for key, each in value.items()})
    if isinstance(value, list):
        return cast(_J, [_without(each, texts) for each in value])
    return cast(_J, replaced(value, texts, GONE)) if isinstance(value, str) else value


def _may_hold(content: bytes, texts: list[str]) -> bool:
    """A workbook is compressed, and is taken to."""
    if content.startswith(_ZIP):
        return True
    lowered = content.lower()
    forms = {form for text in texts for form in (text, text.upper())}
    return any(
        form.encode(encoding, "replace").lower() in lowered
        for form in forms
        for encoding in ("utf-8", "cp1252", "utf-16-le")
    )
