import pytest

from carnaval.core.db.statements import Statement
from consulta.search.tsquery import constant, lexeme, without_constants
from tests.support import sql


@pytest.mark.parametrize("text", ["caleta", "d'oro", "a\\b\\\\", "''::tsquery", "$1 %s \\'"])
def test_a_query_means_the_same_as_a_parameter(text):
    query = f"SELECT 'it''s', {constant(lexeme(text))}::text, '', {constant(lexeme('mar', 'A'))}::text"
    prepared, values = without_constants(query)
    assert values == [lexeme(text), "'mar':A"]
    assert Statement(prepared, ("text", "text")).run(*values) == sql(query)
