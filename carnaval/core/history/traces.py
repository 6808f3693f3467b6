"""Takes an erased record's texts out of the places that copied them."""

import json
from collections.abc import Collection, Iterable

from django.contrib.admin.models import LogEntry
from django.db.models import Field, Q

from carnaval.core.actions import lock
from carnaval.core.fields import KeptField, NamesField
from carnaval.core.history.merges import recorded_merges
from carnaval.core.history.models import Cambio, Operacion
from carnaval.core.history.scope import net_changes
from carnaval.core.history.tables import Table, table_of
from carnaval.core.models import Record
from carnaval.core.text import fold, lines, replace_name

GONE = "…"
# A shorter text, such as a postcode or «Sí», is likelier to mean something else in a description.
_SHORTEST_TELLING = 6

# The texts that each column took.
_Taken = dict[Field, list[str]]


def take_from_heirs(model: type[Record], ids: Collection[int], columns: Collection[str], texts: set[str]) -> None:
    """A merge that was undone left these texts in the history of the kept record, and perhaps in the record.

    What that record had of its own stays. It may have passed the rest on, in a later merge.
    """
    table, holders = table_of(model), set(ids)
    for merge in recorded_merges(model):
        heir = merge.despues["conservado_id"]
        if merge.despues["id_anterior"] not in holders or heir in ids:
            continue
        holders.add(heir)
        own = Cambio.objects.filter(tabla=table.name, fila=heir).order_by("pk")
        merging = list(own.filter(operacion=merge.operacion_id))
        for net in net_changes(merging):
            before, after = net.before or {}, net.after or {}
            taken = {
                field: _gained(field, str(before.get(name) or ""), str(after[name] or ""), texts)
                for name, field in table.columns.items()
                if name in columns and name in after
            }
            _clear_row(table, heir, taken)
            for change in own.filter(pk__gte=merging[0].pk):
                _clear_change(change, taken)


def _gained(field: Field, before: str, after: str, texts: set[str]) -> list[str]:
    if isinstance(field, NamesField | KeptField):
        known = {line for text in texts for line in lines(text)}
        return [line for line in lines(after) if line in known and line not in lines(before)]
    if after.strip() in texts:
        return [after.strip()]
    added = after.removeprefix(before)
    found = [text for text in texts if text in added and text not in before]
    return [text for text in found if not any(text != other and text in other for other in found)]


def _without(field: Field, value: object, texts: list[str]) -> object:
    text = "" if value is None else str(value)
    if isinstance(field, NamesField | KeptField):
        left = "\n".join(line for line in text.split("\n") if line.strip() not in texts)
    else:
        left = replaced(text, texts, "")
    return value if left == text else left.strip() or field.get_default()


def replaced(text: str, wanted: Iterable[str], new: str) -> str:
    for old in sorted(wanted, key=len, reverse=True):
        if fold(old) in fold(text):
            text = replace_name(text, old, new)
    return text


def _clear_row(table: Table, pk: int, taken: _Taken) -> None:
    rows = table.model._base_manager.filter(pk=pk)
    lock(rows)
    if taken and (row := rows.values(*(field.attname for field in taken)).first()):
        rows.update(**{field.attname: _without(field, row[field.attname], texts) for field, texts in taken.items()})


def _clear_change(change: Cambio, taken: _Taken) -> None:
    for side in filter(None, (change.antes, change.despues)):
        side.update({f.column: _without(f, side[f.column], texts) for f, texts in taken.items() if f.column in side})
    change.save(update_fields=["antes", "despues"])


def telling(texts: Iterable[str]) -> list[str]:
    return [text for text in texts if len(text) >= _SHORTEST_TELLING]


def take_from_logs(texts: Iterable[str]) -> None:
    """The admin's log has the labels of records and of their parts, and an import is described by its files' names."""
    texts = telling(texts)
    if not texts:
        return
    # A change's message is JSON, with its accents escaped.
    escaped = [json.dumps(text)[1:-1] for text in texts]
    for entry in LogEntry.objects.filter(_holding("object_repr", texts) | _holding("change_message", texts + escaped)):
        entry.object_repr = replaced(entry.object_repr, texts, GONE)
        entry.change_message = replaced(entry.change_message, texts + escaped, GONE)
        entry.save(update_fields=["object_repr", "change_message"])
    for operation in Operacion.objects.filter(_holding("detalle", texts)):
        operation.detalle = replaced(operation.detalle, texts, GONE)
        operation.save(update_fields=["detalle"])


def _holding(column: str, texts: list[str]) -> Q:
    return Q(*((f"{column}__icontains", text) for text in texts), _connector=Q.OR)
