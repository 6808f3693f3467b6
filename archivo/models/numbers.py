"""SQL that finds the documents which answer to one text, by their other identifiers or their codes."""

from archivo.models import Documento
from carnaval.core.expressions import FoldedLines
from carnaval.core.rules.triggers import PLANNER
from carnaval.core.visibility.stored import OF_MODEL

REPEATED = "identificador-repetido"


def folded(text: str) -> str:
    return FoldedLines.template % {"expressions": text}


def coded(name: str) -> str:
    """The document whose code, present or former, is this folded text."""
    return f"""SELECT id FROM archivo_documento WHERE carnaval_fold(codigo_referencia) = {name}
        UNION ALL SELECT documento_id FROM archivo_codigoanterior WHERE carnaval_fold(codigo) = {name} OFFSET 0"""


def script() -> str:
    """The index is read only as a bitmap, which the callers' settings rule out.

    Thousands may share a number, so `witnesses` gives only one of the others, and one that is public.
    """
    settings = f"""LANGUAGE plpgsql STABLE SET search_path FROM CURRENT {PLANNER}
        SET enable_bitmapscan = on SET enable_indexscan = off"""
    holders = f"""SELECT d.id FROM archivo_documento d
        WHERE d.otros_identificadores <> '' AND {folded("d.otros_identificadores")} @> ARRAY[_name]"""
    return f"""
CREATE FUNCTION carnaval_rules_numbered(_name text, _most integer) RETURNS SETOF bigint {settings} AS $$
BEGIN
    RETURN QUERY {holders} LIMIT _most;
END $$;

CREATE FUNCTION carnaval_rules_each_numbered(_names text[]) RETURNS SETOF bigint {settings} AS $$
BEGIN
    RETURN QUERY SELECT held.id FROM unnest(_names) _name, LATERAL ({holders} OFFSET 0) held;
END $$;

CREATE FUNCTION carnaval_rules_witnesses(_name text, _but bigint) RETURNS SETOF bigint
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT {PLANNER} AS $$
DECLARE
    _other bigint := (SELECT held FROM carnaval_rules_numbered(_name, 2) held WHERE held <> _but LIMIT 1);
BEGIN
    IF _other IS NULL THEN
        RETURN;
    END IF;
    RETURN NEXT _other;
    IF NOT ({OF_MODEL[Documento].up_to_date("_other")}) THEN
        RETURN QUERY SELECT held FROM carnaval_rules_numbered(_name, NULL) held
        WHERE held <> _but AND {OF_MODEL[Documento].up_to_date("held")} LIMIT 1;
    END IF;
END $$;
"""
