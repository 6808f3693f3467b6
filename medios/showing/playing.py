"""Which file plays a segment. Better none than the other side of the tape."""

from math import inf

from django.db.models import Q, QuerySet
from django.db.models.signals import pre_delete

from carnaval.core.history.models import Accion, Cambio
from carnaval.core.history.undoing.signals import returned
from medios.formats import PLAYABLE
from medios.models import Fichero, Segmento

# Between an original and its copy in another format.
_SECONDS_OF_SLACK = 2


def file_of(segment: Segmento, playable: list[Fichero], every: list[Fichero] | None = None) -> Fichero | None:
    """Which of the document's visible files plays it. `every` has the hidden ones too, in their order."""
    if chosen := segment.fichero_id or segment.fichero_borrado:
        return next((file for file in playable if file.pk == chosen), None)
    own = [file for file in every or playable if file.documento_id == segment.documento_id and file.player]
    return next((file for file in _first_and_its_copies(own) if file in playable), None)


def _first_and_its_copies(playable: list[Fichero]) -> list[Fichero]:
    """Files of one type are parts, such as a tape's two sides. One of another type, and as long, is a copy."""
    first_of_type: dict[str, Fichero] = {}
    for file in playable:
        first_of_type.setdefault(file.tipo_mime, file)
    return [file for file in first_of_type.values() if file is playable[0] or _is_as_long(file, playable[0])]


def _is_as_long(one: Fichero, other: Fichero) -> bool:
    return bool(one.duracion and other.duracion and abs(one.duracion - other.duracion) <= _SECONDS_OF_SLACK)


def segments_on(file: Fichero) -> list[Segmento]:
    """Those that would have no player without it."""
    first = _first_and_its_copies(list(_playable(file.documento_id)))
    blank = Q(documento=file.documento_id, fichero=None, fichero_borrado=None) if first == [file] else Q(pk__in=[])
    return list(Segmento.objects.filter(Q(fichero=file.pk) | blank))


def _keep_off_other_files(instance: Fichero, **kwargs: object) -> None:
    """If it was the only one, and none is in the bin, the next file that is attached takes its place."""
    segments = [each.pk for each in segments_on(instance)]
    if segments and (_playable(instance.documento_id).exclude(pk=instance.pk) or _deletions(instance.documento_id)):
        Segmento.objects.filter(pk__in=segments).update(fichero_borrado=instance.pk)


def _keep_off_a_later_side(instance: Segmento, **kwargs: object) -> None:
    """It comes back from a time when a file that is gone now was the first."""
    first = _playable(instance.documento_id).first()
    if first is None or instance.fichero_id or instance.fichero_borrado:
        return
    since = max(_added(instance), _added(first))
    deletions = _deletions(instance.documento_id).filter(pk__gt=since)
    gone = [(order or inf, pk) for order, pk in deletions.values_list("antes__orden", "fila")]
    if gone and min(gone) < (first.orden or inf, first.pk):
        Segmento.objects.filter(pk=instance.pk).update(fichero_borrado=min(gone)[1])


def _playable(document: int) -> QuerySet[Fichero]:
    return Fichero.objects.filter(documento=document, tipo_mime__in=PLAYABLE)


def _deletions(document: int) -> QuerySet[Cambio]:
    """Of its playable files that are still in the bin."""
    deleted = Cambio.objects.filter(tabla=Fichero._meta.db_table, accion=Accion.BAJA, antes__documento_id=document)
    return deleted.filter(antes__tipo_mime__in=list(PLAYABLE)).exclude(fila__in=_playable(document))


def _added(record: Fichero | Segmento) -> int:
    """Its first place in the history."""
    changes = Cambio.objects.filter(tabla=record._meta.db_table, fila=record.pk)
    return changes.order_by("pk").values_list("pk", flat=True).first() or 0


def _play_again(instance: Fichero, **kwargs: object) -> None:
    waiting = Segmento.objects.filter(documento=instance.documento_id, fichero=None, fichero_borrado=instance.pk)
    waiting.update(fichero=instance, fichero_borrado=None)


def connect() -> None:
    pre_delete.connect(_keep_off_other_files, sender=Fichero)
    returned.connect(_play_again, sender=Fichero)
    returned.connect(_keep_off_a_later_side, sender=Segmento)
