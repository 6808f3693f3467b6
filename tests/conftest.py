import gc
import os
from pathlib import Path

import pytest
from django.conf import settings
from django.contrib.auth.models import Group, Permission, User
from hypothesis import settings as hypothesis_settings
from rest_framework.test import APIClient

from carnaval.acceso.models import Token
from tests import database, windows
from tests.support import sql

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")
# With Django, Hypothesis and Playwright loaded, the default spends much of the run looking for cycles.
gc.set_threshold(100_000)
windows.watch()


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """The longest first, so that no process is left with one at the end. Then all that start from each archive."""
    items.sort(
        key=lambda item: (
            not item.nodeid.startswith(("tests/leaks/", "tests/running/")),
            "demo" not in item.fixturenames,
        )
    )
    for item in items:
        if item.nodeid.startswith("tests/running/"):
            item.add_marker(windows.not_on_windows("these stop processes by signals. Run tests.trial."))
    gc.freeze()


def pytest_sessionfinish(session):
    skipped = session.config.pluginmanager.get_plugin("terminalreporter").stats.get("skipped")
    if skipped and os.environ.get("CARNAVAL_FAIL_ON_SKIP"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture(autouse=True)
def _as_on_windows():
    yield
    found = "\n".join(dict.fromkeys(windows.offences))
    windows.offences.clear()
    assert not found, f"This would fail on Windows:\n{found}"


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock():
        if not os.environ["DATABASE_URL"]:
            # The server is a throwaway, and each commit would wait for the disk.
            sql("ALTER SYSTEM SET fsync = off")
            sql("SELECT pg_reload_conf()")
        database.keep_archives()


@pytest.fixture
def _django_db_helper(request, django_db_setup, django_db_blocker):
    """In place of pytest-django's, behind `db` and `django_db`: it would flush after each test that commits."""
    marker = request.node.get_closest_marker("django_db")
    commits = "transactional_db" in request.fixturenames or bool(marker and marker.kwargs.get("transaction"))
    archive = database.DEMO if "demo" in request.fixturenames else database.EMPTY
    with django_db_blocker.unblock(), database.starting_from(archive, commits=commits):
        yield


@pytest.fixture
def demo(db):
    """The test starts from the demo archive, with no history."""


@pytest.fixture
def samples():
    folder = os.environ.get("CARNAVAL_SAMPLES")
    if not folder:
        pytest.skip("Set CARNAVAL_SAMPLES to the folder of real samples.")
    return Path(folder)


def client_of(user):
    return APIClient(HTTP_AUTHORIZATION=f"Bearer {Token.issue(user)}")


@pytest.fixture
def api(admin_user):
    return client_of(admin_user)


@pytest.fixture
def visitor(db):
    return APIClient()


@pytest.fixture
def editor(db):
    """Staff who may change the whole catalogue, but not see its private data."""
    user = User.objects.create_user("editor", is_staff=True)
    user.user_permissions.set(Permission.objects.filter(content_type__app_label__in=settings.CATALOGUE_APPS))
    return user


def member_of(*groups):
    user = User.objects.create_user("+".join(groups), is_staff=True)
    user.groups.set([Group.objects.get(name=name) for name in groups])
    return user
