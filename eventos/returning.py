"""What the history brings back has to fit the contest as it is now."""

from carnaval.core.history.undoing.signals import returned
from carnaval.core.records.signals import on
from eventos.models import Participacion, Premio


@on(returned, Premio)
def keep_recovered_prize(instance: Premio, **kwargs: object) -> None:
    """Someone asked for it. With no winner, or beside another, an automatic one would be gone again at once."""
    first = Premio.objects.filter(concurso=instance.concurso_id, modalidad=instance.modalidad_id, puesto=1)
    if first.count() > 1 or not Participacion.objects.winning(first).exists():
        first.filter(pk=instance.pk, automatico=True).update(automatico=False)
