"""Writes PostgreSQL's text queries, and the SQL that asks an entry about one."""

import re
from collections.abc import Iterable

from carnaval.core.db.statements import quoted
from consulta.kinds import FIRST_TERM

# `lugar` is asked of the places' own entries, by their names.
WEIGHT_OF_FIELD = {"": "", "titulo": "A", "autor": "B", "tema": "C", "lugar": "A"}
_STRING = re.compile("( E'|')([^']*(?:''[^']*)*)'(::tsquery)?")


def lexeme(text: str, weight: str = "", *, is_prefix: bool = False) -> str:
    flags = "*" * is_prefix + weight
    return "'" + text.replace("\\", "\\\\").replace("'", "''") + "'" + (f":{flags}" if flags else "")


def any_of(queries: Iterable[str]) -> str:
    return "(" + " | ".join(sorted(set(queries))) + ")"


def all_of(queries: Iterable[str]) -> str:
    return "(" + " & ".join(dict.fromkeys(queries)) + ")"


def in_a_row(queries: Iterable[str | None]) -> str:
    """None stands for any one word."""
    written, distance = "", 1
    for query in queries:
        if query is None:
            distance += 1
        else:
            written, distance = f"{written} <{distance}> {query}" if written else query, 1
    return f"({written})"


def constant(query: str) -> str:
    return f"{quoted(query)}::tsquery"


def matches(query: str) -> str:
    return f"palabras @@ {constant(query)}"


def without_constants(text: str, first: int = 1) -> tuple[str, list[str]]:
    """SQL with a parameter for each `constant`, and their values. Each is in a subquery, hidden from the planner."""
    queries: list[str] = []

    def parameter(string: re.Match[str]) -> str:
        opening, written, is_query = string.groups()
        if not is_query:
            return string[0]
        queries.append((written.replace("\\\\", "\\") if "E" in opening else written).replace("''", "'"))
        return f"(SELECT ${first + len(queries) - 1}::tsquery)"

    return _STRING.sub(parameter, text), queries


def visible(private: bool) -> str:
    """Which entries may be results."""
    return f"tipo < {FIRST_TERM}" + ("" if private else " AND publico")
