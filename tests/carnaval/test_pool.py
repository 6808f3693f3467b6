import runpy
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection, connections, transaction

from carnaval.core.db.sql import ask
from carnaval.outages import Busy
from carnaval.postgres.pool import Pool
from tests.running.archive import wait_until
from tests.support import in_threads

SESSION = "SELECT pg_backend_pid()"


@pytest.fixture
def pool_of(db):
    made = []

    def make(*arguments, **options):
        made.append(Pool(*arguments, **options))
        return made[-1]

    yield make
    for each in (each for pool in made for each in pool._idle):
        each.close()


def session_from(pool):
    with pool.lent():
        return ask(SESSION)


def is_open(session):
    ask("SELECT pg_stat_clear_snapshot()")
    return ask("SELECT EXISTS (SELECT FROM pg_stat_activity WHERE pid = %s)", session)


def test_threads_that_come_and_go_share_the_same_sessions(pool_of):
    pool, own, seen = pool_of(2), ask(SESSION), set()
    for _burst in range(3):
        with ThreadPoolExecutor(10) as threads:
            seen |= set(threads.map(session_from, [pool] * 30))
    assert 1 <= len(seen - {own}) == len(seen) <= 2
    assert (session_from(pool) in seen, ask(SESSION)) == (True, own)


def test_loading_the_application_leaves_other_clients_on_their_own_connection(admin_client):
    runpy.run_module("carnaval.wsgi")
    assert admin_client.get("/admin/password_change/").status_code == 200


def test_turns_are_kept_and_the_rest_are_refused(pool_of):
    pool, served = pool_of(1, max_waiting=3, seconds=60), []

    def serve(number):
        with pool.lent():
            served.append(number)

    with pool.lent():
        for thread in (threads := [threading.Thread(target=serve, args=[number]) for number in range(3)]):
            thread.start()
            wait_until(lambda thread=thread: len(pool._waiting) > threads.index(thread))
        with pytest.raises(Busy):
            serve(3)
    for thread in threads:
        thread.join()
    assert served == [0, 1, 2]


def test_quick_requests_share_a_few_sessions_and_slow_ones_get_the_rest(pool_of, monkeypatch):
    def slow():
        with pool.lent():
            together.wait(30)
            return ask(SESSION)

    pool, together = pool_of(8, seconds=60), threading.Barrier(8)
    with monkeypatch.context() as patch, ThreadPoolExecutor(8) as threads:
        patch.setattr("carnaval.postgres.pool._SECONDS_QUICK", 60)
        assert len({*threads.map(session_from, [pool] * 50)}) <= 3
    assert len({*in_threads(*[slow] * 8)}) == 8


def test_nobody_is_refused_while_a_connection_is_idle(pool_of, monkeypatch):
    def blocked():
        with pool.lent():
            return together.wait(10)

    monkeypatch.setattr("carnaval.postgres.pool._SECONDS_QUICK", 0.1)
    pool, together = pool_of(16, seconds=0.2), threading.Barrier(16)
    assert {*in_threads(*[blocked] * 16)} == {*range(16)}


def test_one_who_gave_up_is_given_nothing(pool_of):
    pool = pool_of(1, seconds=0.01)
    with pool.lent():
        first = ask(SESSION)
        with pytest.raises(Busy):
            session_from(pool)
    assert session_from(pool) == first


def test_a_session_that_died_or_was_left_in_a_transaction_is_not_lent(pool_of):
    pool = pool_of(1)
    ask("SELECT pg_terminate_backend(%s, 5000)", first := session_from(pool))
    with pool.lent():
        second = ask(SESSION)
        transaction.atomic().__enter__()
    with pool.lent():
        assert (len({first, second, ask(SESSION)}), connection.in_atomic_block) == (3, False)


def test_the_sessions_of_a_burst_end_when_they_expire(pool_of):
    pool = pool_of(2)
    with pool.lent():
        busiest = ask(SESSION)
        with pool.lent():
            spare, borrowed = ask(SESSION), connections["default"]
    borrowed.close_at = 0
    assert session_from(pool) == busiest
    wait_until(lambda: not is_open(spare), seconds=10)
