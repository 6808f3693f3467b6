"""Released indexes hold the keys of the first `carnaval_sort_key`, so any later one must give the very same."""

from importlib import import_module
from itertools import product
from random import Random

from django.db import connection

from tests.support import sql

FIRST = import_module("carnaval.core.migrations.0001_functions").TEXT_FUNCTIONS
SIGNS = "aAnNzZ019 \t\n.,-()~'«»¡¿áéíóúüÁÑñçªº\u00a0\u00ad\u0301\u0303\u200b\u2010\u2003ßΩ😀"


def test_the_keys_are_the_released_ones(db):
    first = FIRST[FIRST.index("CREATE FUNCTION carnaval_sort_key") :].replace("carnaval_sort_key", "pg_temp.first_key")
    connection.cursor().execute(first)
    random = Random(1)
    texts = [
        *(f"{before}{chr(code)}b" for code in [*range(1, 0x500), *range(0x2000, 0x2070)] for before in ("", "n", " á")),
        *map("".join, product(SIGNS, repeat=2)),
        *(
            "".join(random.choices(SIGNS[: random.randint(9, len(SIGNS))], k=random.randint(0, 30)))
            for _ in range(5000)
        ),
        *("ñ" * 300, "1 " * 300, "0" * 15 + "7" * 25, None),
    ]
    differing = """SELECT t FROM unnest(%s::text[]) t
        WHERE carnaval_sort_key(t) IS DISTINCT FROM pg_temp.first_key(t)"""
    assert sql(differing, texts) == []
    assert sql("SELECT carnaval_sort_key('¡El Niño, 12!')") == [("el nin~o 0000000012",)]
