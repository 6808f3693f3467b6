"""An unpublished document is private, and so is everything filed under it."""

from django.db.models import Q

from archivo.choices import ENTITY_LINKS, URL_RIGHTS
from archivo.hierarchy import descendants_sql
from archivo.models import Credito, Documento
from carnaval.core.history.erasing import forget_with
from carnaval.core.rules import Watch
from carnaval.core.visibility.stored import IsShown, Visibility, define, hidden_with
from entidades.models import Entidad
from entidades.privacy import named_by


def published(path: str = "") -> Q:
    """The document at `path` is public."""
    return Q(IsShown(Documento, f"{path}pk"))


def published_sql(document: str) -> str:
    """The row with this alias is published, and so is everything above it."""
    return f"""{document}.publicado AND ({document}.padre_id IS NULL OR NOT EXISTS (
        WITH RECURSIVE above AS (
            SELECT padre_id, publicado FROM archivo_documento WHERE id = {document}.padre_id
            UNION
            SELECT d.padre_id, d.publicado FROM above JOIN archivo_documento d ON d.id = above.padre_id
        ) SELECT FROM above WHERE NOT publicado))"""


_FILING = ("publicado", "padre_id")

DOCUMENTS = define(
    Visibility(
        10,
        Documento,
        [lambda is_public: published_sql("s")],
        columns=_FILING,
        sources=[Watch("archivo_documento", columns=_FILING, via=descendants_sql("d.padre_id = ANY({ids})"))],
        switch="publicado",
    )
)
define(
    Visibility(
        11,
        Documento,
        [lambda is_public: is_public(Documento, "s.id")],
        sources=[f"SELECT unnest({DOCUMENTS.outdated})"],
        rights=URL_RIGHTS,
        text="url",
    )
)
for _name in ENTITY_LINKS:
    named_by(DOCUMENTS, f"archivo_documento_{_name}", "documento_id", "entidad_id")
named_by(DOCUMENTS, "archivo_credito", "documento_id", "entidad_id")
define(hidden_with(92, Credito, documento_id=Documento, entidad_id=Entidad))
forget_with(Credito, "entidad")
