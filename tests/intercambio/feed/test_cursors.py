"""The order of the feed, its pages, and when a cursor stops working."""

import threading

import pytest
from django.core.management import call_command
from django.db import connection, transaction

from archivo.models import Tema
from carnaval.core.integrity import triggers
from intercambio.feed import ledger, log, reading
from tests.intercambio.feed.copies import FEED, Follower
from tests.support import error_codes, in_threads, sql, triggers_off


def theme(name):
    pk = Tema.objects.create(nombre=name).pk
    if connection.in_atomic_block:
        log.note_own_writes()
    return "temas", pk, False


def assert_must_start_again(client, address):
    response = client.get(address)
    assert (response.status_code, response.json()["errors"][0]["code"]) == (410, "cursor-caducado")


def test_a_slow_transaction_is_listed_when_it_commits(transactional_db, visitor):
    follower, written, read = Follower(visitor), threading.Event(), threading.Event()

    def slow():
        with transaction.atomic():
            pk = Tema.objects.create(nombre="Lento").pk
            written.set()
            assert read.wait(20)
        return "temas", pk, False

    def quick():
        assert written.wait(20)
        first = theme("Rápido")
        assert follower.news() == [first]
        second = theme("Después")
        read.set()
        return second

    late, second = in_threads(slow, quick)
    assert late[1] < second[1]
    assert follower.news() == [second, late]


def test_readers_at_once_are_told_the_same(transactional_db, visitor):
    lists = in_threads(*[lambda: Follower(type(visitor)(), page_size=7).first] * 3)
    assert lists[0] == lists[1] == lists[2] != []


def test_pages_follow_the_commits_and_may_be_asked_for_again(visitor):
    follower = Follower(visitor, page_size=2)
    assert len(follower.first) == len(set(follower.first)) > 10
    start, themes = follower.next, [theme(name) for name in "ABCDE"]
    Tema.objects.filter(nombre="B").update(descripcion="La última")
    expected = [themes[0], *themes[2:], themes[1]]
    assert follower.news() == expected
    follower.next = start
    assert follower.news() == expected


@pytest.mark.parametrize("query", ["cursor=", "cursor=7", f"cursor={'9' * 30}.0.{'a' * 24}", "page=2"])
def test_a_malformed_request_is_refused(visitor, query):
    assert error_codes(visitor.get(f"{FEED}?{query}")) <= {"invalid", "unknown_parameter"}


def test_a_cursor_is_only_for_its_own_sort_of_reader(visitor, api):
    public, private = Follower(visitor), Follower(api)
    assert_must_start_again(visitor, private.next)
    assert_must_start_again(api, public.next)


def test_a_cursor_is_lost_with_a_flush(transactional_db, visitor):
    follower = Follower(visitor)
    call_command("flush", interactive=False, verbosity=0, allow_cascade=False)
    assert Follower(visitor).first == follower.first
    assert_must_start_again(visitor, follower.next)


def test_a_cursor_is_lost_when_the_database_is_put_back_by_other_means(visitor):
    Follower(visitor)
    with transaction.atomic():
        theme("Perdido")
        follower = Follower(visitor)
        transaction.set_rollback(True)
    theme("Uno"), theme("Otro")
    Follower(visitor)
    assert_must_start_again(visitor, follower.next)


def test_an_upgrade_keeps_cursors_and_lists_what_it_changed(visitor):
    changed, _same = theme("Antes"), theme("Igual")
    follower = Follower(visitor)
    with triggers_off():
        Tema.objects.filter(nombre="Antes").update(nombre="Migrado")
    triggers.catch_up(connection)
    assert follower.news() == [changed]


def test_long_work_is_spread_over_requests_and_never_passes_for_the_end(visitor, monkeypatch):
    follower = Follower(visitor, page_size=10)
    triggers.catch_up(connection)
    new = theme("Al final")
    monkeypatch.setattr(reading, "SECONDS", -1)
    monkeypatch.setattr(reading, "_MAX_BATCH", 5)
    answers = []
    while (response := visitor.get(follower.next)).status_code == 503:
        answers.append((response["Retry-After"], response.json()["errors"][0]["code"]))
    assert set(answers) == {("1", "cambios-pendientes")}
    assert [row["id"] for row in response.json()["results"]] == [new[1]]


def test_what_went_long_ago_is_forgotten_with_the_cursors_that_needed_it(visitor):
    theme("Efímero")
    idle, busy = Follower(visitor), Follower(visitor)
    Tema.objects.filter(nombre="Efímero").delete()
    [gone] = busy.news()
    sql(
        "UPDATE carnaval_feed_mark SET day = day - %s; UPDATE carnaval_feed_ledger SET day = day - 1", log.DAYS_KEPT + 1
    )
    assert busy.news() == []
    assert_must_start_again(visitor, idle.next)
    assert gone not in Follower(visitor, page_size=10).first


def test_the_log_keeps_only_what_a_ledger_in_use_needs(visitor):
    def later_commit(name):
        sql("INSERT INTO carnaval_feed_log VALUES (%s, 1, '', 0, 0, '{}')", log.last_turn() + log.SPARE_TURNS)
        return theme(name)

    follower, unread = Follower(visitor), theme("Sin leer")
    turn = log.last_turn()
    later_commit("Mucho después")
    assert sql("SELECT DISTINCT ids FROM carnaval_feed_log WHERE turn = %s", turn) == [([unread[1]],)]
    sql("UPDATE carnaval_feed_ledger SET day = day - %s", log.DAYS_KEPT + 1)
    later_commit("Más tarde aún")
    ledger.drop_unread.__wrapped__()
    assert sql("SELECT min(turn) > %s, (SELECT count(*) FROM carnaval_feed_entry) FROM carnaval_feed_log", turn) == [
        (True, 0)
    ]
    assert_must_start_again(visitor, follower.next)


@pytest.mark.parametrize("has_a_reader", [False, True])
def test_a_large_write_is_spelt_out_only_for_a_reader(transactional_db, visitor, has_a_reader):
    follower, turn = Follower(visitor) if has_a_reader else None, log.last_turn()
    with transaction.atomic():
        sql("INSERT INTO carnaval_pending SELECT 'bulk', ARRAY(SELECT generate_series(1, 20000))")
        pk = Tema.objects.create(nombre="Uno de muchos").pk
    roots = sql("SELECT DISTINCT root FROM carnaval_feed_log WHERE turn > %s", turn)
    assert roots == [("archivo_tema" if has_a_reader else log.EVERYTHING,)]
    assert ("temas", pk, False) in (follower.news() if follower else Follower(visitor).first)
