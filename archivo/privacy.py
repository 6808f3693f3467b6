"""An unpublished document is private, and so is everything filed under it."""

from django.db.models import Q
from django.db.models.expressions import RawSQL

from archivo.models import Documento
from carnaval.core.visibility.privacy import public_only_if

_HIDDEN_PARENTS = "SELECT carnaval_hidden_units()"


def published(path: str = "") -> Q:
    """The document at `path` is published, and so is everything above it."""
    return Q(**{f"{path}publicado": True}) & (
        Q(**{f"{path}padre": None}) | ~Q(**{f"{path}padre__in": RawSQL(_HIDDEN_PARENTS, [])})
    )


public_only_if(Documento, published)
