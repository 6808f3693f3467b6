import sys

import pytest
from django.db import IntegrityError, transaction

from carnaval.core.db.copying import copy_rows, in_background
from tests.support import sql


@pytest.fixture
def numbers(db):
    sql("CREATE TEMP TABLE numbers (n integer PRIMARY KEY)")
    return lambda *values: copy_rows("numbers", ["n"], ([each] for each in values))


def test_a_query_sees_what_was_sent_before_it(numbers):
    usual = sys.getswitchinterval()
    with in_background():
        numbers(*range(5000))
        numbers(5000)
        assert sql("SELECT count(*) FROM numbers") == [(5001,)]
        numbers(5001)
    assert sql("SELECT count(*) FROM numbers") == [(5002,)]
    assert sys.getswitchinterval() == usual


def test_a_refused_row_is_raised_even_if_the_block_swallows_it(numbers):
    with pytest.raises(IntegrityError, match="numbers_pkey"), transaction.atomic(), in_background():
        numbers(1, 1)
        numbers(2)
        with pytest.raises(IntegrityError):
            sql("SELECT 1")
    assert sql("SELECT * FROM numbers") == []


def test_an_interruption_does_not_wait_for_the_rows(numbers):
    sql("ALTER TABLE numbers ADD CHECK (pg_sleep(n) IS NOT NULL)")
    with pytest.raises(KeyboardInterrupt), transaction.atomic(), in_background():
        numbers(3600)
        numbers(3601)
        raise KeyboardInterrupt
    assert sql("SELECT * FROM numbers") == []
