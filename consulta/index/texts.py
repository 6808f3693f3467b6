"""SQL that puts an entry's texts together."""

from collections.abc import Iterable

from django_stubs_ext import StrOrPromise

from carnaval.core.db.sql import literal
from entidades.models import Agrupacion, Empresa, Persona

WHOLE_NAME = "concat_ws(' ', nullif(s.nombre, ''), nullif(s.apellido1, ''), nullif(s.apellido2, ''))"
ENTITY_LABELS = {
    Persona: f"coalesce(nullif({WHOLE_NAME}, '') || coalesce(' «' || nullif(s.alias, '') || '»', ''), s.alias)",
    Empresa: "s.nombre",
    Agrupacion: """coalesce(nullif(s.alias, ''), (SELECT nombre FROM entidades_agrupacionanio
        WHERE agrupacion_id = s.entidad_ptr_id ORDER BY anio DESC, id DESC LIMIT 1),
        'Agrupación de ' || s.localidad)""",
}


def _joined(separator: str, *texts: str) -> str:
    return f"concat_ws({separator}, " + ", ".join(f"nullif(({text})::text, '')" for text in texts) + ")"


def lines(*texts: str) -> str:
    return _joined("chr(10)", *texts)


def dotted(*texts: str) -> str:
    return _joined("' · '", *texts)


def choice_label(column: str, choices: Iterable[tuple[str, StrOrPromise]]) -> str:
    """Choices that say nothing would be words of thousands of records."""
    told = ((value, label) for value, label in choices if value not in ("otro", "sin_determinar"))
    return f"CASE {column} " + " ".join(f"WHEN '{value}' THEN {literal(label)}" for value, label in told) + " END"


def entity_label(key: str, *, with_variants: bool = False) -> str:
    variants = "coalesce(' (' || replace(nullif(s.variantes, ''), chr(10), ', ') || ')', '')" if with_variants else "''"
    return "coalesce({})".format(
        ", ".join(
            f"(SELECT {label} || {variants} FROM {model._meta.db_table} s WHERE s.entidad_ptr_id = {key})"
            for model, label in ENTITY_LABELS.items()
        )
    )
