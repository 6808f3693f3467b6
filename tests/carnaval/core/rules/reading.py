"""Asks PostgreSQL which columns a statement reads, inside the functions that it calls too."""

import re
from functools import cache

from tests.support import sql

# A body in plain SQL is parsed as it is created, and pg_depend notes what it uses. An immutable function reads nothing.
# Each definition of visibility is asked about by itself.
_USED = """
    SELECT c.relname, a.attname, p.oid FROM pg_depend d
    LEFT JOIN pg_class c ON d.refclassid = 'pg_class'::regclass AND c.oid = d.refobjid AND c.relkind <> 'S'
    LEFT JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum = d.refobjsubid
    LEFT JOIN pg_proc p ON d.refclassid = 'pg_proc'::regclass AND p.oid = d.refobjid AND p.provolatile <> 'i'
        AND p.proname !~ '^carnaval_visibility_'
    WHERE d.classid = 'pg_proc'::regclass AND d.objid = 'pg_temp.probe'::text::regproc"""
# PL/pgSQL around a statement. What is not foreseen here is a syntax error, and so never goes unread.
_CONTROL = re.compile(
    r"\s*(?:ELSE|END(?: IF| LOOP)?|RETURN QUERY|IF (?:\w+|cardinality\(\w+\) < \d+) THEN"
    r"|FOR \w+ IN 1\.\.cardinality.*?LOOP)\b"
)


def columns_read(statement, variables=()):
    """Each as (table, column). A table of which only the rows are counted has the column None."""
    sql(f"CREATE FUNCTION pg_temp.probe({', '.join(variables)}) RETURNS void BEGIN ATOMIC {statement}; END")
    used = sql(_USED)
    sql("DROP FUNCTION pg_temp.probe")
    inside = (_read_by(function) for _table, _column, function in used if function)
    return {(table, column) for table, column, _function in used if table}.union(*inside)


@cache
def _read_by(function):
    [(arguments, source)] = sql("SELECT pg_get_function_arguments(oid), prosrc FROM pg_proc WHERE oid = %s", function)
    declarations, _begin, body = source.replace("DECLARE", "").partition("BEGIN")
    variables = [arguments] if arguments else []
    variables += [f"{counter} integer" for counter in re.findall(r"FOR (\w+) IN", body)]
    statements = []
    for declaration in _split(declarations):
        variable, _assigned, value = declaration.partition(":=")
        variables.append(variable)
        statements.append(f"SELECT {value}")
    for statement in _split(body):
        while control := _CONTROL.match(statement):
            statement = statement[control.end() :]
        statements.append(re.sub(r"^\s*(PERFORM\b|\w+ :=)", "SELECT ", statement))
    return columns_read(";".join(statements), variables)


def _split(source):
    return [part for part in re.findall(r"(?:'[^']*'|[^;'])+", source) if part.strip()]
