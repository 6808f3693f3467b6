import gc
import os
from pathlib import Path

import pytest
from django.conf import settings
from django.contrib.auth.models import Group, Permission, User
from django.core.management import call_command
from django.db import connection, transaction
from hypothesis import settings as hypothesis_settings
from rest_framework.test import APIClient

from carnaval.acceso.models import Token
from consulta.index import functions as index
from medios.demo import attach_files
from tests.support import DERIVED_TABLES, catalogue_tables, copy_demo_in, run_media_jobs

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")
# With Django, Hypothesis and Playwright loaded, the default spends much of the run looking for cycles.
gc.set_threshold(100_000)


def pytest_sessionfinish(session):
    skipped = session.config.pluginmanager.get_plugin("terminalreporter").stats.get("skipped")
    if skipped and os.environ.get("CARNAVAL_FAIL_ON_SKIP"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    """Load the demo archive once, and keep its rows aside to be copied in quickly."""
    with django_db_blocker.unblock(), connection.cursor() as cursor:
        if not os.environ["DATABASE_URL"]:
            # The server is a throwaway, and emptying its tables would wait for the disk each time.
            cursor.execute("ALTER SYSTEM SET fsync = off")
            cursor.execute("SELECT pg_reload_conf()")
        with transaction.atomic():
            call_command("loaddata", "demo", verbosity=0)
            attach_files()
            run_media_jobs()
            cursor.execute("CREATE SCHEMA demo")
            index.refresh()
            for table in (*catalogue_tables(), *DERIVED_TABLES):
                cursor.execute(f"CREATE TABLE demo.{table} AS TABLE {table}")
        call_command("flush", interactive=False)


@pytest.fixture
def demo(db):
    copy_demo_in()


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
