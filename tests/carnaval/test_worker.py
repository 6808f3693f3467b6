"""A worker's failures, and how they are told. tests/running kills the real one."""

import os
import subprocess
import threading
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.db import OperationalError
from django.utils import timezone

from carnaval import worker
from carnaval.core.db import queues
from respaldo import schedule, shelf
from respaldo.models import Programacion
from tests import windows
from tests.running.archive import wait_until
from tests.support import in_threads, sql

turns = []


def broken():
    turns.append("broken")
    if turns.count("broken") < 3:
        raise ValueError("fallo del programa")


def sound():
    turns.append("sound")


def kept_out():
    raise OperationalError("sin conexión")


@pytest.fixture
def clock(monkeypatch):
    turns.clear()
    now = SimpleNamespace(seconds=0)
    monkeypatch.setattr(worker, "time", SimpleNamespace(monotonic=lambda: now.seconds))
    return now


@pytest.fixture
def worker_of(db, settings, clock):
    def make(*names):
        settings.JOB_QUEUES = [f"{__name__}.{name}" for name in names]
        return worker._Worker()

    yield make
    sql("SELECT pg_advisory_unlock_all()")


def warnings_after_round(running, client):
    # A failure closes the connections of its thread.
    in_threads(running.run_round)
    running.show_signs()
    return client.get("/healthz").json().get("warnings", [])


def test_a_failing_queue_is_told_once_and_holds_up_no_other(worker_of, clock, admin_client, caplog):
    running = worker_of("broken", "sound")
    for clock.seconds in (0, 0.5, 1, 2):
        assert warnings_after_round(running, admin_client) == ["job failing"]
    assert "Un trabajo falla" in admin_client.get("/admin/").text
    clock.seconds = 3
    assert warnings_after_round(running, admin_client) == []
    assert (turns.count("broken"), turns.count("sound"), caplog.text.count("Traceback")) == (3, 5, 1)


def test_a_worker_that_cannot_reach_its_jobs_is_told(worker_of, client, caplog):
    assert (warnings_after_round(worker_of("kept_out"), client), caplog.text) == (["job failing"], "")


def test_a_worker_that_is_absent_stuck_or_frozen_is_missed(worker_of, clock, client, editor, monkeypatch):
    def is_missed():
        sql("SELECT pg_stat_clear_snapshot()")
        told = ["no worker" in client.get("/healthz").text, "están parados" in client.get("/admin/").text]
        assert len(set(told)) == 1
        return told[0]

    client.force_login(editor)
    monkeypatch.setattr(worker, "_expected_from", None)
    worker.expect(since=0)
    assert not is_missed()
    clock.seconds = 60
    assert is_missed()
    (running := worker_of("sound")).show_signs()
    assert not is_missed()
    with monkeypatch.context() as patch:
        patch.setattr(worker, "_SECONDS_SILENT", -3600)
        assert is_missed()
    clock.seconds += 24 * 3600
    running.show_signs()
    assert is_missed()


def test_backups_that_have_stopped_are_told(admin_client, settings, monkeypatch):
    def warnings(hours_ago):
        Programacion.objects.update_or_create(pk=1, defaults={"intento": timezone.now() - timedelta(hours=hours_ago)})
        return admin_client.get("/healthz").json().get("warnings")

    assert (warnings(47), warnings(49)) == (None, ["backup overdue"])
    assert "demasiado tiempo sin hacerse" in admin_client.get("/admin/").text
    monkeypatch.setattr(shelf, "add", lambda reason: {}["fallo del programa"])
    schedule.run_if_due()
    assert admin_client.get("/healthz").json()["warnings"] == ["backup failed"]
    assert "fallo del programa" in admin_client.get("/admin/").text
    settings.CARNAVAL_BACKUP_HOURS = 0
    assert warnings(1000) == ["backup failed"]


def test_a_chore_goes_on_after_the_clock_is_set_back(monkeypatch):
    done, now = [], SimpleNamespace(seconds=0)
    monkeypatch.setattr(queues, "time", SimpleNamespace(time=lambda: now.seconds))
    run = queues.every(seconds=60)(lambda: done.append(now.seconds))
    for now.seconds in (9000, 9059, 9060, 1000, 1001):
        run()
    assert done == [9000, 9060, 1000]


@windows.not_on_windows("it has no fork.")
@pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")
def test_no_fork_happens_while_a_worker_is_started_and_a_failed_start_is_repeated(monkeypatch, caplog):
    events = []

    def fork():
        if not (pid := os.fork()):
            os._exit(0)
        events.append("forked")
        os.waitpid(pid, 0)

    def start(*arguments, **options):
        if not events:
            (forking := threading.Thread(target=fork)).start()
            forking.join(0.3)
        events.append("started")
        raise OSError("sin memoria")

    monkeypatch.setattr(subprocess, "Popen", start)
    monkeypatch.setattr(worker, "_SECONDS_IDLE", 0.2)
    with worker.kept_running():
        wait_until(lambda: events.count("started") > 1 and "forked" in events, seconds=20)
    assert (events[0], "sin memoria" in caplog.text) == ("started", True)
