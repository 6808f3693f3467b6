"""The triggers by which a work or piece shares its title and dates with its principal document, while a placeholder.

They are in the database so that `update()`, plain SQL, fixtures and every way back share them too.
"""

from archivo.choices import TipoSoporte
from carnaval.core.rules.triggers import PLANNER, Follower
from obras.models import PIECE_MODELS, Obra

_TABLES = [model._meta.db_table for model in (Obra, *PIECE_MODELS.values())]
_DATES = ("fechas", "anio_desde", "anio_hasta")
_SHARED = ("titulo", *_DATES)
_PLACEHOLDER = f"tipo_soporte = '{TipoSoporte.NO_DISPONIBLE}'"
_FUNCTION = f"RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT {PLANNER}"


def _of(row: str, columns: tuple[str, ...] = _SHARED) -> str:
    return ", ".join(f"{row}.{column}" for column in columns)


def _differ(one: str, other: str) -> str:
    return f"({_of(one)}) IS DISTINCT FROM ({_of(other)})"


def _to_placeholders(table: str) -> str:
    """From the rows whose documents are `_ids`. With nothing to write, no further trigger fires."""
    return f"""
        _ids := ARRAY(SELECT d.id FROM {table} s JOIN archivo_documento d ON d.id = s.documento_id
            WHERE s.documento_id = ANY(_ids) AND d.{_PLACEHOLDER} AND {_differ("s", "d")});
        IF _ids <> '{{}}' THEN
            UPDATE archivo_documento d SET ({", ".join(_SHARED)}) = ({_of("s")})
            FROM {table} s WHERE s.documento_id = ANY(_ids) AND d.id = s.documento_id AND d.{_PLACEHOLDER};
        END IF;"""


def _from_placeholders(table: str) -> str:
    differing = f"d.id = s.documento_id AND s.documento_id = ANY(_edited) AND {_differ('s', 'd')}"
    return f"""
        IF EXISTS (SELECT FROM {table} s, archivo_documento d WHERE {differing}) THEN
            UPDATE {table} s SET ({", ".join(_SHARED)}) = ({_of("d")}) FROM archivo_documento d WHERE {differing};
        END IF;"""


def _changed(key: str, columns: str, where: str = "true") -> str:
    rows = f"SELECT {key}, {columns} FROM {{}} r WHERE {where}"
    return f"ARRAY(SELECT {key} FROM ({rows.format('new_rows')} EXCEPT {rows.format('old_rows')}) changed)"


# A row from before works and pieces had their own, or from plain SQL, has neither title nor dates.
_COMPLETE = f"""
CREATE FUNCTION carnaval_rules_describe() {_FUNCTION} AS $$
DECLARE
    source record;
BEGIN
    IF TG_OP = 'UPDATE' AND NEW.documento_id = OLD.documento_id THEN
        source := OLD;
    ELSE
        SELECT {_of("d")} INTO source FROM archivo_documento d WHERE d.id = NEW.documento_id;
    END IF;
    IF btrim(NEW.titulo) = '' THEN
        NEW.titulo := coalesce(source.titulo, '');
    END IF;
    IF btrim(NEW.fechas) = '' THEN
        SELECT coalesce(source.fechas, ''), source.anio_desde, source.anio_hasta INTO {_of("NEW", _DATES)};
    END IF;
    RETURN NEW;
END $$;
"""

# A document that has just become a placeholder takes its record's. One that already was gives its own.
_ON_DOCUMENT = f"""
CREATE FUNCTION carnaval_rules_share_document() {_FUNCTION} AS $$
DECLARE
    _emptied bigint[] := {_changed("id", "tipo_soporte", _PLACEHOLDER)};
    _edited bigint[] := ARRAY(SELECT unnest({_changed("id", _of("r"), _PLACEHOLDER)}) EXCEPT SELECT unnest(_emptied));
    _ids bigint[];
BEGIN
    IF _emptied <> '{{}}' THEN {"".join(f"_ids := _emptied; {_to_placeholders(table)}" for table in _TABLES)}
    END IF;
    IF _edited <> '{{}}' THEN {"".join(map(_from_placeholders, _TABLES))}
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER carnaval_share AFTER UPDATE ON archivo_documento
REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows EXECUTE FUNCTION carnaval_rules_share_document();
"""


def _on_record(table: str) -> str:
    return f"""
CREATE FUNCTION carnaval_rules_share_{table}() {_FUNCTION} AS $$
DECLARE
    _ids bigint[];
BEGIN
    IF TG_OP = 'INSERT' THEN
        _ids := ARRAY(SELECT documento_id FROM new_rows s
            WHERE (SELECT {_differ("s", "d")} FROM archivo_documento d WHERE d.id = s.documento_id));
    ELSE
        _ids := {_changed("documento_id", _of("r"))};
    END IF;
    {_to_placeholders(table)}
    RETURN NULL;
END $$;

CREATE TRIGGER carnaval_describe BEFORE INSERT OR UPDATE ON {table} FOR EACH ROW
WHEN (btrim(NEW.titulo) = '' OR btrim(NEW.fechas) = '') EXECUTE FUNCTION carnaval_rules_describe();
CREATE TRIGGER carnaval_share_insert AFTER INSERT ON {table}
REFERENCING NEW TABLE AS new_rows EXECUTE FUNCTION carnaval_rules_share_{table}();
CREATE TRIGGER carnaval_share_update AFTER UPDATE ON {table}
REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows EXECUTE FUNCTION carnaval_rules_share_{table}();
"""


def follower() -> Follower:
    """It leaves nothing for the commit."""
    script = _COMPLETE + _ON_DOCUMENT + "".join(map(_on_record, _TABLES))
    return Follower(script, (), before_turn="NULL", in_turn="NULL", catch_up="NULL")
