"""The history holds years as they were read at the time, perhaps by an earlier release. What returns is read again."""

from django.dispatch import receiver

from archivo.models.dated import YEAR_FIELDS, Dated, DatedQuerySet
from carnaval.core.expressions import AnyOf
from carnaval.core.history.models import Operacion
from carnaval.core.history.undoing.signals import returning, taken_back
from carnaval.core.records.catalogue import catalogue_models
from carnaval.core.records.signals import on


@on(returning, Dated)
def _read_record(instance: Dated, **kwargs: object) -> None:
    instance.read_dates()


@receiver(taken_back)
def _read_operation(operation: Operacion, **kwargs: object) -> None:
    changes = operation.cambios.filter(antes__has_any_keys=["fechas", *YEAR_FIELDS])
    written = list(changes.values_list("tabla", "fila"))
    for model in catalogue_models():
        if issubclass(model, Dated) and (ids := [pk for table, pk in written if table == model._meta.db_table]):
            DatedQuerySet(model).filter(AnyOf("pk", ids)).mend_years()
