"""How much there is for the public to browse. The index knows what is public without working it out."""

from collections import Counter

from django.db import connection

from consulta.kinds import BY_NUMBER
from consulta.search import records
from consulta.search.tsquery import visible


def public_by_kind() -> Counter[str]:
    return Counter({BY_NUMBER[number].route: count for number, count in _counted("tipo").items()})


def public_by_theme() -> dict[int, int]:
    return _counted("unnest(temas)")


def _counted(value: str) -> dict[int, int]:
    records.catch_up()
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {value}, count(*) FROM consulta_entrada WHERE {visible(private=False)} GROUP BY 1")
        return dict(cursor.fetchall())
