"""What a work or piece was once made from, by the history. It tells a stale attributed value from a typed one."""

from typing import Any

from django.db.models import Model, Q, QuerySet

from archivo.choices import UNDATED, TipoSoporte
from archivo.models import Documento
from carnaval.core.history.actors import current_operation
from carnaval.core.history.merges import all_ids
from carnaval.core.history.models import Accion, Cambio
from carnaval.core.history.scope import FORMER_LODGINGS, Lodging, net_changes
from entidades.models import AgrupacionAnio
from obras.models import PIECE_MODELS, Componente, Described, Obra
from obras.models.described import SHARED_FIELDS
from obras.recoding import Signatura

# The migration that gave them their own recorded an operation with this detail.
IN_DOCUMENT = Lodging("documento", SHARED_FIELDS, until="Actualización: cada obra y pieza tiene su título y sus fechas")
FORMER_LODGINGS.update(dict.fromkeys([Obra, *PIECE_MODELS.values()], IN_DOCUMENT))


def _changes(model: type[Model], *ids: int) -> QuerySet[Cambio]:
    return Cambio.objects.filter(tabla=model._meta.db_table, fila__in=ids).order_by("pk")


def _ever(model: type[Model], ids: set[int], column: str) -> set[Any]:
    former = _changes(model, *ids).filter(antes__has_key=column).values_list("antes", flat=True)
    present = model._base_manager.filter(pk__in=ids).values_list(column, flat=True)
    return {*(row[column] for row in former), *present} - {None}


def _works_of(record: Described) -> set[int]:
    own = {record.pk} if isinstance(record, Obra) else _ever(type(record), {record.pk}, "obra_id")
    return own.union(*(all_ids(Obra, pk) for pk in own))


def group_names(record: Described) -> set[str]:
    """Every name of every group that it has belonged to."""
    return _ever(AgrupacionAnio, _ever(Obra, _works_of(record), "agrupacion_anio_id"), "nombre")


def quoted_names(record: Described) -> set[str]:
    """All that the attributed title of a piece may have quoted. It once quoted its work's document."""
    works = _works_of(record)
    documents = _ever(Obra, works, "documento_id")
    return group_names(record) | _ever(Obra, works, "titulo") | _ever(Documento, documents, "titulo")


def description_given_up(document: Documento) -> dict[str, object]:
    """The title and dates that it had before it last became a placeholder, and took its record's."""
    own = _changes(Documento, document.pk).filter(accion=Accion.CAMBIO)
    emptied = own.filter(despues__tipo_soporte=TipoSoporte.NO_DISPONIBLE).last()
    nets = net_changes(own.filter(operacion=emptied.operacion_id)) if emptied else []
    return {name: value for net in nets for name, value in (net.before or {}).items() if name in SHARED_FIELDS}


def _last_to_find(changes: QuerySet[Cambio], column: str, value: str) -> int | None:
    """The last operation that began with this value. One that brought it back, only to mend it, does not count."""
    found: dict[int, object] = {}
    for change in changes.filter(Q(antes__has_key=column) | Q(despues__has_key=column)):
        found.setdefault(change.operacion_id, (change.antes or {}).get(column))
    return next((operation for operation, held in reversed(found.items()) if held == value), None)


class Moment:
    """The catalogue just before one row of the history was written."""

    def __init__(self, position: int) -> None:
        self._position = position

    @classmethod
    def of_return(cls, record: Documento | Described, column: str) -> "Moment | None":
        """When the record last had the value that the present operation has brought back. None if it has not."""
        own = _changes(type(record), record.pk)
        if not own.filter(operacion=current_operation() or 0, despues__has_key=column).exists():
            return None
        value = getattr(record, column)
        operation = _last_to_find(own, column, value)
        if operation is None and isinstance(record, Described):
            operation = _last_to_find(_changes(Documento, record.documento_id), column, value)
        if operation is None:
            return None
        # From the start of that operation, which may have changed the group first.
        return cls(Cambio.objects.filter(operacion=operation).earliest("pk").pk)

    @classmethod
    def of_writing(cls, record: Described, column: str) -> "Moment":
        """Just after the operation that last wrote this column or, if none has, when the record got its own."""
        written = _changes(type(record), record.pk).filter(despues__has_key=column).last()
        changes = Cambio.objects.order_by("pk").values_list("pk", flat=True)
        if written:
            return cls((changes.filter(operacion=written.operacion_id).last() or 0) + 1)
        return cls((changes.filter(operacion__lt=IN_DOCUMENT.end()).last() or 0) + 1)

    def _value(self, model: type[Model], pk: int, column: str) -> Any:
        later = _changes(model, pk).filter(Q(antes__has_key=column) | Q(accion=Accion.BAJA), pk__gte=self._position)
        if change := later.first():
            return change.antes.get(column)
        return model._base_manager.filter(pk=pk).values_list(column, flat=True).first()

    def _work(self, record: Described) -> int:
        return int(record.pk if isinstance(record, Obra) else self._value(type(record), record.pk, "obra_id"))

    def attributed_title(self, record: Described) -> str:
        work = self._work(record)
        group = self._value(Obra, work, "agrupacion_anio_id")
        name = str(self._value(AgrupacionAnio, group, "nombre")) if group else ""
        if not isinstance(record, Componente):
            return name
        genre, signatura = (self._value(type(record), record.pk, each) for each in (record.genre_field, "signatura"))
        return record.title_for(genre, signatura, name or self._value(Obra, work, "titulo"))

    def attributed_dates(self, record: Described) -> str:
        work = self._work(record)
        if group := self._value(Obra, work, "agrupacion_anio_id"):
            return str(self._value(AgrupacionAnio, group, "anio"))
        return UNDATED if isinstance(record, Obra) else str(self._value(Obra, work, "fechas"))

    def full_signatura(self, record: Described) -> Signatura:
        own = () if isinstance(record, Obra) else (str(self._value(type(record), record.pk, "signatura")),)
        return (str(self._value(Obra, self._work(record), "signatura")), *own)
