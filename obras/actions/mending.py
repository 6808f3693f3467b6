"""For `verify`: attributed titles and dates that were left behind, since nothing follows `update()` or plain SQL."""

from collections.abc import Iterator

from django.db.models import Model, Q, QuerySet
from django.utils.translation import gettext as _

from carnaval.core.history.actors import acting
from carnaval.core.history.models import Accion, Cambio
from carnaval.core.integrity.verification import Finding
from carnaval.core.rules import change
from entidades.models import AgrupacionAnio
from obras.following import rewrite
from obras.models import PIECE_MODELS, Componente, Described, Obra
from obras.models.described import SHARED_FIELDS
from obras.past import Moment


def mend_descriptions() -> Iterator[Finding]:
    detail = _("Su título o su año automáticos no siguieron un cambio hecho por SQL. Ya están corregidos.")
    for records in _made_from_something_changed():
        with acting(detail=_("Títulos y años automáticos puestos al día")), change():
            ids = [record.pk for record in records.order_by("pk").iterator() if _mend(record)]
        if ids:
            yield Finding("titulos-desfasados", records.model._meta.label_lower, ids, detail)


def _changed(model: type[Model], *columns: str) -> QuerySet[Cambio, int]:
    changes = Cambio.objects.filter(tabla=model._meta.db_table, accion=Accion.CAMBIO, antes__has_any_keys=columns)
    return changes.values_list("fila", flat=True)


def _made_from_something_changed() -> Iterator[QuerySet[Described]]:
    works = Obra.objects.filter(
        Q(agrupacion_anio__in=_changed(AgrupacionAnio, "nombre", "anio"))
        | Q(pk__in=_changed(Obra, "agrupacion_anio_id", *SHARED_FIELDS))
    )
    # A work that has left its group keeps its title and year.
    yield works.exclude(agrupacion_anio=None).select_related("agrupacion_anio")
    for model in PIECE_MODELS.values():
        own = _changed(model, "signatura", "obra_id", model.genre_field)
        yield model.objects.filter(Q(obra__in=works) | Q(pk__in=own)).select_related("obra__agrupacion_anio")


def _mend(record: Described) -> bool:
    """A value is stale if it was the attributed one when it was written."""
    title, dates = record.titulo, record.fechas
    # Most typed titles are told at a glance, without asking the history.
    is_doubtful = not record.has_attributed_title and (
        not isinstance(record, Componente) or record.name_quoted_in(title)
    )
    if is_doubtful and Moment.of_writing(record, "titulo").attributed_title(record) == title:
        rewrite(record, "titulo", record.attributed_title())
        record.documentos.filter(titulo=title).update(titulo=record.titulo)
    if not record.has_attributed_dates and Moment.of_writing(record, "fechas").attributed_dates(record) == dates:
        rewrite(record, "fechas", record.attributed_dates())
        record.documentos.filter(titulo=record.titulo, fechas=dates).update(fechas=record.fechas)
    return (record.titulo, record.fechas) != (title, dates)
