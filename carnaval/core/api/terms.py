from typing import Any

from carnaval.core.api.serializers import RecordSerializer
from carnaval.core.api.views import ResourceView
from carnaval.core.models import Term


def term_view(model: type[Term]) -> Any:
    """The route of a list of terms."""
    meta = type("Meta", (), {"model": model, "fields": model.public_fields})
    serializer = type(f"{model.__name__}Serializer", (RecordSerializer,), {"Meta": meta})
    return type(f"{model.__name__}View", (ResourceView,), {"serializer_class": serializer})
