import time

import pytest

from carnaval.core.cache.store import Store
from tests.support import in_threads


def fetch(store, key, size=10, token="a"):
    """Whether it was there."""
    if store.get(token, key):
        return True
    store.put(token, key, "value", size)
    return False


def test_a_crawler_keeps_within_the_bound_and_pushes_out_nothing_that_is_read():
    store = Store(1000)
    assert [fetch(store, page) for page in [*range(50)] * 2] == [False] * 50 + [True] * 50
    for page in range(50, 5000):
        fetch(store, page)
        assert store.size <= 1000
    assert all(fetch(store, page) for page in range(50))
    assert (fetch(store, 4999), fetch(store, 50)) == (True, False)


def test_what_was_read_gives_way_to_what_is_read_now():
    store = Store(1000)
    assert [fetch(store, page) for page in range(500) for _twice in range(2)] == [False, True] * 500
    assert (store.size, fetch(store, 499), fetch(store, 0)) == (1000, True, False)


def test_a_huge_value_is_not_kept():
    store = Store(1000)
    assert [fetch(store, "huge", 500) for _twice in range(2)] == [False, False]


def test_nothing_outlives_its_token():
    store = Store(1000)
    fetch(store, "page")
    assert (store.get("b", "page"), store.size) == (None, 0)
    store.put("a", "page", "late", 10)
    assert store.get("b", "page") is None


def test_many_who_want_one_value_make_it_once():
    store, made = Store(1000), []
    store.get("a", "page")

    def want():
        with store.making("a", "page") as found:
            if not found:
                time.sleep(0.1)
                made.append(found := "value")
                store.put("a", "page", found, 10)
            return found

    assert (in_threads(*[want] * 8), made) == (["value"] * 8, ["value"])


def test_one_who_fails_leaves_nobody_waiting():
    store = Store(1000)
    with pytest.raises(ZeroDivisionError), store.making("a", "page"):
        raise ZeroDivisionError
    assert store._being_made == {}
