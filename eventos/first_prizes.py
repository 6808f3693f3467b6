"""A group that is placed first has a prize: where nobody has typed one, the database keeps an `automatico` one.

It is there so that sheets, fixtures, `update()`, plain SQL and every way back give it too. Such a prize is outside
the unique index, so any of them may store its own, and the automatic one then gives way.
"""

from carnaval.core.rules import Watch
from carnaval.core.rules.triggers import PLANNER, Follower, queued

_SAID = "puesto, cuantia, moneda, accesit, desierto, observaciones"
_NOTHING_SAID = "1, NULL::numeric, '', false, false, ''"
_WATCHES = (
    Watch("eventos_participacion", "concurso_id", ("puesto", "agrupacion_anio_id")),
    Watch("eventos_premio", "concurso_id", ("modalidad_id", "automatico", *_SAID.split(", "))),
    Watch(
        "entidades_agrupacionanio",
        columns=("modalidad_id",),
        via="SELECT concurso_id FROM eventos_participacion WHERE agrupacion_anio_id = ANY({ids}) AND puesto = 1",
    ),
)
_FUNCTION = f"LANGUAGE plpgsql SET search_path FROM CURRENT {PLANNER}"

_GIVE = f"""
CREATE FUNCTION carnaval_rules_first_prizes(_contests bigint[]) RETURNS void {_FUNCTION} AS $$
BEGIN
    DELETE FROM eventos_premio z WHERE z.concurso_id = ANY(_contests) AND z.automatico AND (
        NOT EXISTS (SELECT FROM eventos_participacion p JOIN entidades_agrupacionanio g ON g.id = p.agrupacion_anio_id
            WHERE p.concurso_id = z.concurso_id AND p.puesto = 1 AND g.modalidad_id = z.modalidad_id)
        OR EXISTS (SELECT FROM eventos_premio o WHERE o.concurso_id = z.concurso_id AND o.puesto = 1
            AND o.modalidad_id = z.modalidad_id AND (NOT o.automatico OR o.id < z.id)));
    INSERT INTO eventos_premio (concurso_id, modalidad_id, automatico, {_SAID})
    SELECT p.concurso_id, g.modalidad_id, true, {_NOTHING_SAID}
    FROM eventos_participacion p JOIN entidades_agrupacionanio g ON g.id = p.agrupacion_anio_id
    WHERE p.concurso_id = ANY(_contests) AND p.puesto = 1 AND NOT EXISTS (SELECT FROM eventos_premio o
        WHERE o.concurso_id = p.concurso_id AND o.puesto = 1 AND o.modalidad_id = g.modalidad_id)
    GROUP BY 1, 2 ORDER BY 1, 2;
END $$;

CREATE FUNCTION carnaval_rules_queued_prizes(_after bigint) RETURNS void {_FUNCTION} AS $$
DECLARE
    _contests bigint[] := ARRAY({" UNION ".join(f"({queued(each, '_after')})" for each in _WATCHES)});
BEGIN
    IF _contests <> '{{}}' THEN
        PERFORM carnaval_rules_first_prizes(_contests);
    END IF;
END $$;
"""

# A prize that says anything more, or that is moved, is its archivist's from then on.
_ADOPT = f"""
CREATE FUNCTION carnaval_rules_adopt_prize() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.automatico := (SELECT ({_SAID}) IS NOT DISTINCT FROM ({_NOTHING_SAID}) FROM (SELECT NEW.*) prize)
        AND (TG_OP = 'INSERT' OR (NEW.concurso_id, NEW.modalidad_id) = (OLD.concurso_id, OLD.modalidad_id));
    RETURN NEW;
END $$;

CREATE TRIGGER carnaval_adopt BEFORE INSERT OR UPDATE ON eventos_premio FOR EACH ROW
WHEN (NEW.automatico) EXECUTE FUNCTION carnaval_rules_adopt_prize();
"""


def _gone_with(table: str, key: str, column: str) -> str:
    """At once: an undo, and the foreign key, look for what still points to the row before the commit gets to it."""
    return f"""
CREATE FUNCTION carnaval_rules_prizes_of_{table}() RETURNS trigger {_FUNCTION} AS $$
BEGIN
    DELETE FROM eventos_premio WHERE automatico AND {column} = ANY(ARRAY(SELECT {key} FROM old_rows));
    RETURN NULL;
END $$;

CREATE TRIGGER carnaval_prizes AFTER DELETE ON {table}
REFERENCING OLD TABLE AS old_rows EXECUTE FUNCTION carnaval_rules_prizes_of_{table}();
"""


def follower() -> Follower:
    owners = [("eventos_concurso", "evento_ptr_id", "concurso_id"), ("entidades_modalidad", "id", "modalidad_id")]
    return Follower(
        _GIVE + _ADOPT + "".join(_gone_with(*owner) for owner in owners),
        _WATCHES,
        # Only what is new since the last check, or a long import would go over it all after each batch.
        before_checks="carnaval_rules_queued_prizes(_checked)",
        before_turn="carnaval_rules_queued_prizes(0)",
        # Another commit may have placed a group, or typed a prize, that this one could not see.
        in_turn="carnaval_rules_queued_prizes(0) WHERE NOT ({is_alone})",
        catch_up="carnaval_rules_first_prizes(ARRAY(SELECT evento_ptr_id FROM eventos_concurso))",
    )
