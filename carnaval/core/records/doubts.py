"""Data that cannot be right, but break no rule. One query defines each: its `aviso` and its worklist both come from it.

The doubts themselves are in `taller.reports.doubts`. One about the spelling of a single value is a model's `notices()`.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import KW_ONLY, dataclass

from django.db.models.expressions import RawSQL
from django_stubs_ext import StrOrPromise

from carnaval.core.db.sql import literal
from carnaval.core.db.statements import Statement
from carnaval.core.models import Notice, Record
from carnaval.core.rules.triggers import PLANNER
from carnaval.core.visibility.privacy import sees_private
from carnaval.core.visibility.requester import Requester
from carnaval.core.visibility.stored import OF_MODEL

DOUBTS: dict[str, "Doubt"] = {}
_ASK = Statement[tuple[str, str, int]](
    "SELECT * FROM carnaval_rules_doubts($1, $2, $3)", ("text[]", "bigint[]", "boolean")
)


@dataclass(frozen=True)
class Party:
    """A record that a doubt involves. It gets the `aviso` on `field`, and none without one."""

    model: type[Record]
    field: str = ""


@dataclass(frozen=True)
class Doubt:
    code: str
    # Of its worklist, which holds the records of the first party.
    title: StrOrPromise
    # It quotes no value, so it tells no more than that the doubt is there.
    message: StrOrPromise
    # Each row has the id of each party, or NULL. An outsider is told only of rows whose records are all public.
    query: str
    parties: Sequence[Party]
    _: KW_ONLY
    # It reads a private field.
    is_private: bool = False
    # Its worklist is quick enough for a page of totals.
    is_counted: bool = True
    # Gives the functions that its query calls.
    script: Callable[[], str] = str

    def __post_init__(self) -> None:
        if DOUBTS.setdefault(self.code, self) is not self:
            raise ValueError(f"Doubt {self.code} is defined twice.")

    def ids(self, user: Requester) -> RawSQL:
        """A query for the records of its worklist."""
        return RawSQL(f"SELECT id0 {self.rows('id0 IS NOT NULL', is_insider=str(sees_private(user)))}", [])

    def rows(self, condition: str, *, is_insider: str) -> str:
        """FROM and WHERE, with the parties in `id0`, `id1` and so on. Both arguments are SQL."""
        parties = {f"id{place}": party for place, party in enumerate(self.parties)}
        # OFFSET keeps the planner from asking about the privacy of every row, when hardly any is doubtful.
        found = f"FROM (SELECT * FROM ({self.query}) d ({', '.join(parties)}) WHERE {condition} OFFSET 0) doubt"
        if self.is_private:
            return f"{found} WHERE {is_insider}"
        are_public = (
            f"({column} IS NULL OR {OF_MODEL[party.model].up_to_date(f'doubt.{column}')})"
            for column, party in parties.items()
            if party.model in OF_MODEL
        )
        return f"{found} WHERE {is_insider} OR {' AND '.join(are_public) or 'true'}"


def script() -> str:
    """A function keeps its plans: planning these queries would add a third to the time of a page of documents.

    It asks about one id at a time, so that every plan starts from the key, however large the tables.
    """
    steps = (
        f"""IF {literal(party.model._meta.label)} = ANY(_models) THEN
            RETURN QUERY SELECT {literal(doubt.code)}, {literal(party.field)}, asked FROM unnest(_ids) asked
            WHERE EXISTS (SELECT {doubt.rows(f"id{place} = asked", is_insider="_is_insider")});
        END IF;
        """
        for doubt in DOUBTS.values()
        for place, party in enumerate(doubt.parties)
        if party.field
    )
    return f"""{"".join(doubt.script() for doubt in DOUBTS.values())}
CREATE FUNCTION carnaval_rules_doubts(_models text[], _ids bigint[], _is_insider boolean)
RETURNS TABLE (_code text, _field text, _id bigint) LANGUAGE plpgsql STABLE SET search_path FROM CURRENT {PLANNER} AS $$
BEGIN
    {"".join(steps)}
END $$;
"""


def may_be_doubted(model: type[Record]) -> bool:
    return bool(_labels(model, is_insider=True))


def doubts_about(model: type[Record], ids: Collection[int], *, is_insider: bool) -> dict[int, list[Notice]]:
    """The notices of these stored records, by id. It takes one query at most."""
    found: dict[int, list[Notice]] = {}
    if (labels := _labels(model, is_insider=is_insider)) and ids:
        for code, field, pk in _ASK.run(labels, set(ids), is_insider):
            found.setdefault(pk, []).append(Notice(code, field, str(DOUBTS[code].message)))
    return found


def _labels(model: type[Record], *, is_insider: bool) -> list[str]:
    parties = (party for doubt in DOUBTS.values() if is_insider or not doubt.is_private for party in doubt.parties)
    return sorted({party.model._meta.label for party in parties if party.field and issubclass(model, party.model)})
