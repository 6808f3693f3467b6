"""An entity's name as other archives write it."""

from collections.abc import Iterable
from dataclasses import dataclass

from carnaval.core.lists.labels import with_labels
from entidades.choices import TipoEmpresa
from entidades.models import Agrupacion, Empresa, Entidad, Persona
from intercambio.sheets.cells import one_line
from intercambio.standards.crosswalk import BODY, FAMILY, PERSON, plain
from intercambio.standards.writing.scope import Scope


@dataclass(frozen=True)
class Name:
    kind: str
    text: str
    uri: str
    is_public: bool
    # The entity, as its own subtype.
    record: Persona | Empresa | Agrupacion


def names_of(ids: Iterable[int], scope: Scope) -> dict[int, Name]:
    """Of those that the scope may show."""
    wanted = list(set(ids))
    if not wanted:
        return {}
    public = set(Entidad.objects.public().filter(pk__in=wanted).values_list("pk", flat=True))
    return {
        record.pk: Name(_kind(record), _heading(record), scope.uri(model, record.pk), record.pk in public, record)
        for model in (Persona, Empresa, Agrupacion)
        for record in with_labels(model.objects.filter(pk__in=wanted if scope.private else public))
    }


def _kind(record: Entidad) -> str:
    if isinstance(record, Persona):
        return PERSON
    return FAMILY if getattr(record, "tipo_empresa", "") == TipoEmpresa.FAMILIA else BODY


def _heading(record: Entidad) -> str:
    if not isinstance(record, Persona):
        text = str(record)
    elif record.nombre and record.apellido1:
        text = f"{record.apellido1} {record.apellido2}".strip() + f", {record.nombre}"
    else:
        text = record.nombre_completo or record.alias
    return one_line(plain(text))
