from carnaval.core.api.serializers import RecordSerializer
from carnaval.core.api.views import RecordView, ResourceView
from carnaval.core.models import Record


def term_view(model: type[Record], base: type[RecordView[Record]] = ResourceView) -> type[RecordView[Record]]:
    """The route of a list of terms, or of any record that only has its `public_fields`."""
    meta = type("Meta", (), {"model": model, "fields": model.public_fields})
    serializer = type(f"{model.__name__}Serializer", (RecordSerializer,), {"Meta": meta})
    return type(f"{model.__name__}View", (base,), {"serializer_class": serializer})
