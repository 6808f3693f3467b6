"""Counts entries. The index knows what is public without working it out."""

from collections import Counter

from archivo.totals import remembered
from carnaval.core.db.sql import ask, rows_of
from consulta.kinds import BY_NUMBER
from consulta.search import records
from consulta.search.tsquery import visible


def up_to(enough: int, conditions: list[str], private: bool) -> list[int]:
    """How many visible entries meet each. Told of the limit, the planner would read the table in hope of early hits."""
    counts = (
        f"""(WITH hits AS MATERIALIZED (SELECT FROM consulta_entrada WHERE {condition} AND {visible(private)})
            SELECT count(*) FROM (SELECT FROM hits LIMIT {enough}) some_hits)"""
        for condition in conditions
    )
    return list(ask(f"SELECT ARRAY[{', '.join(counts)}]")) if conditions else []


def public_by_kind() -> Counter[str]:
    return Counter(
        {BY_NUMBER[number].route: count for number, count in remembered("by-kind", lambda: _counted("tipo")).items()}
    )


def public_by_theme() -> dict[int, int]:
    return remembered("by-theme", lambda: _counted("unnest(temas)"))


def _counted(value: str) -> dict[int, int]:
    records.catch_up()
    return dict(rows_of(f"SELECT {value}, count(*) FROM consulta_entrada WHERE {visible(private=False)} GROUP BY 1"))
