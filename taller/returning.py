"""Makes what returns from the history fit with the merges made since."""

from django.db.models import F

from carnaval.core.history.undoing.signals import returned
from carnaval.core.records.signals import on
from obras.models import Componente, Piece


def credit_once(model: type[Piece], author: int) -> None:
    """An author and a coauthor have turned out to be the same."""
    credit = f"{model._meta.model_name}__autor"
    model.coautores.through._default_manager.filter(entidad=author, **{credit: F("entidad")}).delete()


@on(returned, Componente)
def _credit_once(instance: Piece, **kwargs: object) -> None:
    credit_once(type(instance), instance.autor_id)
