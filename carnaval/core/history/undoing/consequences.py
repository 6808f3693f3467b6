"""Later changes that nobody typed, and that do not stand in the way of an undo."""

from collections.abc import Callable

from django.db.models import Model

from carnaval.core.history.models import Accion, Cambio
from carnaval.core.history.tables import tracked_tables

_tests: dict[tuple[str, str], Callable[[Cambio, str], bool]] = {}


def follows_by_itself(
    model: type[Model], *columns: str, when: Callable[[Cambio, str], bool] = lambda change, column: True
) -> None:
    """`when` is given a change, and the one of these columns that it changed."""
    _tests.update({(model._meta.db_table, column): when for column in columns})


def is_consequence(change: Cambio, column: str) -> bool:
    field = tracked_tables()[change.tabla].columns.get(column)
    if change.accion != Accion.CAMBIO or field is None:
        return False
    if column in getattr(field.model, "marks", ()):
        return True
    test = _tests.get((change.tabla, column))
    return test(change, column) if test else not (field.editable or field.is_relation)
