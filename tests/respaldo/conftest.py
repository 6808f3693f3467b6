from datetime import timedelta

import pytest
from django.utils import timezone

from respaldo import schedule, shelf
from respaldo.models import Programacion
from tests.medios.conftest import bucket, no_waits, own_store, troubles  # noqa: F401


@pytest.fixture
def clock(settings, tmp_path, monkeypatch):
    """Lets hours pass, and the worker look after each wait."""
    settings.CARNAVAL_BACKUP_DIR, now = tmp_path, [timezone.now()]
    monkeypatch.setattr(timezone, "now", lambda: now[0])
    Programacion.objects.get_or_create(pk=1)

    def after(*waits):
        for hours in waits:
            now[0] += timedelta(hours=hours)
            schedule.run_if_due()
        return [round((now[0] - each.made) / timedelta(hours=1)) for each in shelf.listed()]

    return after
