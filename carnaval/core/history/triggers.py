"""The triggers that write the history. They run once for each statement, so a bulk write stays quick."""

from django.db import models

from carnaval.core.history.tables import Table, tracked_tables

# With so many columns that may be empty, writing out the others is three times as quick as removing those.
_FEWEST_TO_SPELL = 20

_OPERATION = """
CREATE FUNCTION carnaval_history_operation() RETURNS bigint LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    -- A local setting rolls back with a savepoint, as the row that it names does.
    _id bigint := nullif(current_setting('carnaval.operation', true), '');
    _actor jsonb;
BEGIN
    IF _id IS NULL THEN
        _actor := nullif(current_setting('carnaval.actor', true), '');
        INSERT INTO historial_operacion (fecha, usuario, via, detalle) VALUES (
            clock_timestamp(), coalesce(_actor ->> 'usuario', session_user),
            coalesce(_actor ->> 'via', 'sql'), coalesce(_actor ->> 'detalle', '')
        ) RETURNING id INTO _id;
        PERFORM set_config('carnaval.operation', _id::text, true);
    END IF;
    RETURN _id;
END $$;
"""

# The subquery runs once, and only if there is a row to record. A full join is never a nested loop.
_RECORD = """
CREATE FUNCTION carnaval_history_on_{table}() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    IF TG_OP = 'INSERT' THEN
        {insert} {new_keys}, 'alta', NULL, {new_row} FROM new_rows n;
    ELSIF TG_OP = 'DELETE' THEN
        {insert} {old_keys}, 'baja', {old_row}, NULL FROM old_rows o;
    ELSE
        {insert} {either_keys},
            CASE WHEN o.{row} IS NULL THEN 'alta' WHEN n.{row} IS NULL THEN 'baja' ELSE 'cambio' END,
            CASE WHEN n.{row} IS NULL THEN {old_row} WHEN o.{row} IS NOT NULL THEN to_jsonb(o.*) - {same} END,
            CASE WHEN o.{row} IS NULL THEN {new_row} WHEN n.{row} IS NOT NULL THEN to_jsonb(n.*) - {same} END
        FROM old_rows o FULL JOIN new_rows n ON {match} WHERE ({old_columns}) IS DISTINCT FROM ({new_columns});
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER carnaval_history_insert AFTER INSERT ON {table} REFERENCING NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION carnaval_history_on_{table}();
CREATE TRIGGER carnaval_history_delete AFTER DELETE ON {table} REFERENCING OLD TABLE AS old_rows
FOR EACH STATEMENT EXECUTE FUNCTION carnaval_history_on_{table}();
CREATE TRIGGER carnaval_history_update AFTER UPDATE ON {table} REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION carnaval_history_on_{table}();
"""

_INSERT = """INSERT INTO historial_cambio (operacion_id, tabla, fila, relacionado, accion, antes, despues)
        SELECT (SELECT carnaval_history_operation()), '{table}',"""


def script() -> str:
    return _OPERATION + "".join(map(_record, tracked_tables().values()))


def _record(table: Table) -> str:
    columns = list(table.columns)
    row = table.row_field.column
    related = table.related_field.column if table.related_field else None

    def keys(pattern: str) -> str:
        return ", ".join(pattern.format(key) if key else "NULL" for key in (row, related))

    return _RECORD.format(
        table=table.name,
        insert=_INSERT.format(table=table.name),
        row=row,
        new_keys=keys("n.{0}"),
        old_keys=keys("o.{0}"),
        either_keys=keys("coalesce(n.{0}, o.{0})"),
        new_row=_whole_row(table, "n"),
        old_row=_whole_row(table, "o"),
        same=_names_where({column: f"o.{column} IS NOT DISTINCT FROM n.{column}" for column in columns}),
        match=" AND ".join(f"o.{key} = n.{key}" for key in (columns if table.link else [row])),
        old_columns=", ".join(f"o.{column}" for column in columns),
        new_columns=", ".join(f"n.{column}" for column in columns),
    )


def _whole_row(table: Table, alias: str) -> str:
    empty = {}
    for column, field in table.columns.items():
        if field.null:
            empty[column] = f"{alias}.{column} IS NULL"
        elif field.blank and isinstance(field, models.CharField | models.TextField):
            empty[column] = f"{alias}.{column} = ''"
    if len(empty) < _FEWEST_TO_SPELL:
        return f"to_jsonb({alias}.*) - {_names_where(empty)}"
    members = (
        f"""CASE WHEN NOT ({empty.get(column, "false")}) THEN '"{column}":' || to_json({alias}.{column})::text END"""
        for column in table.columns
    )
    return f"('{{' || array_to_string(ARRAY[{', '.join(members)}], ',') || '}}')::jsonb"


def _names_where(conditions: dict[str, str]) -> str:
    return f"ARRAY[{', '.join(f'CASE WHEN {test} THEN {name!r} END' for name, test in conditions.items())}]::text[]"
