"""Minors are hidden, and so are people whom only hidden records name, and companies that only private ones name.

They stay so when the cause goes.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from django.db import connection
from django.db.models import Q
from django.db.models.expressions import RawSQL

from carnaval.core.db.sql import as_sql
from carnaval.core.hooks import Hook
from carnaval.core.rules import Watch
from carnaval.core.visibility.stored import IsPublic, Visibility, define
from entidades.choices import RESERVED_AUTHORS, Categoria
from entidades.models import Empresa, Entidad, Persona, Rol

# Further conditions on an Entidad that show a hidden person. No write is watched for them: `verify` catches up.
known_otherwise: Hook[Q] = Hook()

_YEARS = "entidades_agrupacionanio"
_IS_ADULT = f"y.categoria = '{Categoria.ADULTOS}'"
_ROLE = f"""EXISTS (SELECT FROM entidades_rol r JOIN {_YEARS} y ON y.id = r.agrupacion_anio_id
    WHERE r.persona_id = e.entidad_ptr_id AND {{}})"""
_HAS_CHILDS_ROLE = _ROLE.format(f"NOT {_IS_ADULT}")
_IS_RESERVED = f"e.entidad_ptr_id IN {tuple(RESERVED_AUTHORS)}"

# An old version, fixture, sheet or copy in memory would otherwise take a mark away.
_MARKS_STAY = """
CREATE FUNCTION carnaval_visibility_keep_marks() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF current_setting('carnaval.unmarking', true) IS DISTINCT FROM 'on' THEN
        NEW.reservada := NEW.reservada OR OLD.reservada;
        IF TG_TABLE_NAME = 'entidades_persona' THEN
            NEW.menor := NEW.menor OR OLD.menor;
        END IF;
    END IF;
    RETURN NEW;
END $$;

CREATE TRIGGER carnaval_visibility BEFORE UPDATE ON entidades_persona FOR EACH ROW
WHEN (OLD.menor AND NOT NEW.menor OR OLD.reservada AND NOT NEW.reservada)
EXECUTE FUNCTION carnaval_visibility_keep_marks();

CREATE TRIGGER carnaval_visibility BEFORE UPDATE ON entidades_empresa FOR EACH ROW
WHEN (OLD.reservada AND NOT NEW.reservada) EXECUTE FUNCTION carnaval_visibility_keep_marks();
"""
# Someone who was deleted before the mark existed comes back without it. A flush frees the id, and empties the history.
_WAS_DELETED_AS_A_MINOR = """EXISTS (SELECT FROM entidades_menor_borrado m
    JOIN historial_cambio c ON c.fila = m.id AND c.tabla = 'entidades_persona'
    WHERE m.id = e.entidad_ptr_id AND c.accion = 'baja' AND NOT c.antes ? 'menor')"""


@dataclass(frozen=True)
class _Mention:
    records: Visibility | None
    table: str
    key: str
    person: str
    is_credit: bool
    # With no `records`, what all of its rows are.
    is_public: bool = False

    def exists(self, is_public: IsPublic | None = None) -> str:
        only_public = ""
        if is_public:
            only_public = f" AND {is_public(self.records.model, f'm.{self.key}') if self.records else self.is_public}"
        # The offset keeps the planner from working this out for the whole table at once.
        return f"EXISTS (SELECT FROM {self.table} m WHERE m.{self.person} = e.entidad_ptr_id{only_public} OFFSET 0)"


_mentions: list[_Mention] = []


def named_by(records: Visibility, table: str, key: str, person: str, *, is_credit: bool = False) -> None:
    """Each row of `table` says that the record in `key` names the entity in `person`. Only a credit shows a minor."""
    _mentions.append(_Mention(records, table, key, person, is_credit))
    PEOPLE.sources += [
        Watch(table, person, (key,)),
        f"SELECT {person} FROM {table} WHERE {key} = ANY({records.outdated})",
    ]


def named_in(table: str, person: str, *, is_public: bool) -> None:
    """Each row of `table` names the entity in `person`, always in public or always in private."""
    _mentions.append(_Mention(None, table, "id", person, is_credit=False, is_public=is_public))
    PEOPLE.sources.append(Watch(table, person))


@contextmanager
def unmarking() -> Iterator[None]:
    """Inside a transaction, lets marks be taken back. For undoing a merge, which gave one person another's."""
    connection.cursor().execute("SET LOCAL carnaval.unmarking = on")
    yield
    connection.cursor().execute("SET LOCAL carnaval.unmarking = off")


def _is_named() -> str:
    return f"({' OR '.join(each.exists() for each in _mentions)})"


def _is_named_in_private() -> str:
    """By a record that is never public, and not by one that is merely unpublished."""
    return f"({' OR '.join(each.exists() for each in _mentions if not (each.records or each.is_public)) or 'false'})"


def _is_known(is_public: IsPublic) -> str:
    """For something that shows even a minor."""
    credits = (each.exists(is_public) for each in _mentions if each.is_credit)
    others = (Entidad.objects.filter(each, pk=RawSQL("e.entidad_ptr_id", [])) for each in known_otherwise.run())
    reasons = [_IS_RESERVED, _ROLE.format(_IS_ADULT), *credits, *(f"EXISTS ({as_sql(each)})" for each in others)]
    return f"({' OR '.join(reasons)})"


def _is_named_in_public(is_public: IsPublic) -> str:
    return f"({' OR '.join(each.exists(is_public) for each in _mentions if not each.is_credit)})"


def _is_shown(is_public: IsPublic) -> str:
    return f"""coalesce((SELECT CASE
            WHEN e.publicada OR {_is_known(is_public)} THEN true
            WHEN e.menor OR {_HAS_CHILDS_ROLE} OR {_WAS_DELETED_AS_A_MINOR} THEN false
            WHEN e.reservada OR {_is_named()} THEN {_is_named_in_public(is_public)}
            ELSE true END
        FROM entidades_persona e WHERE e.entidad_ptr_id = s.id), (SELECT CASE
            WHEN e.publicada OR NOT (e.reservada OR {_is_named_in_private()}) THEN true
            ELSE {_is_known(is_public)} OR {_is_named_in_public(is_public)} END
        FROM entidades_empresa e WHERE e.entidad_ptr_id = s.id), true)"""


def _marking(is_public: IsPublic) -> list[str]:
    nothing_shows = f"NOT {_is_known(is_public)} AND NOT {_is_named_in_public(is_public)}"
    causes = [
        ("entidades_persona", "menor", f"{_HAS_CHILDS_ROLE} OR {_WAS_DELETED_AS_A_MINOR}"),
        ("entidades_persona", "reservada", f"{_is_named()} AND {nothing_shows}"),
        ("entidades_empresa", "reservada", f"{_is_named_in_private()} AND {nothing_shows}"),
    ]
    # An UPDATE of no row would still start all its triggers.
    return [
        f"""DECLARE _unmarked bigint[] := ARRAY(
            SELECT entidad_ptr_id FROM {table} e WHERE entidad_ptr_id = ANY(_ids)
                AND CASE WHEN {mark} OR {_IS_RESERVED} THEN false ELSE {cause} END ORDER BY 1 {{lock}});
        BEGIN
            IF _unmarked <> '{{}}' THEN UPDATE {table} SET {mark} = true WHERE entidad_ptr_id = ANY(_unmarked); END IF;
        END"""
        for table, mark, cause in causes
    ]


def _of_years(column: str) -> Watch:
    roles = f"SELECT {column} FROM entidades_rol WHERE agrupacion_anio_id = ANY({{ids}})"
    return Watch(_YEARS, columns=("categoria",), via=roles)


PEOPLE = define(
    Visibility(
        90,
        Entidad,
        [_is_shown],
        sources=[
            Watch("entidades_persona", "entidad_ptr_id", ("publicada", *Persona.marks)),
            Watch("entidades_empresa", "entidad_ptr_id", ("publicada", *Empresa.marks)),
            Watch("entidades_rol", "persona_id", ("agrupacion_anio_id",)),
            _of_years("persona_id"),
        ],
        switch="publicada",
        subtype=(Persona, Empresa),
        remember=_marking,
        script=_MARKS_STAY,
    )
)
define(
    Visibility(
        91,
        Rol,
        [lambda is_public: f"EXISTS (SELECT FROM {_YEARS} y WHERE y.id = s.agrupacion_anio_id AND {_IS_ADULT})"],
        columns=("agrupacion_anio_id",),
        sources=[_of_years("id")],
    )
)
