"""The OpenAPI schema. A new route or field is typed, worded and put in its area unasked."""

from carnaval.core.api.schema.errors import DetalleErrorSerializer, ErrorSerializer
from carnaval.core.api.schema.operations import CatalogueSchema

__all__ = ["CatalogueSchema", "DetalleErrorSerializer", "ErrorSerializer"]
