"""The key that signs sessions and forms."""

from functools import cache

from django.conf import settings
from django.db import connection

from carnaval import home
from carnaval.core.db.sql import ask


@cache
def secret_key() -> str:
    """Servers that share a database must share the key, so it is kept there."""
    if connection.settings_dict.get("EMBEDDED"):
        return home.secret(settings.CARNAVAL_HOME, "secret-key")
    return str(ask("SELECT value FROM carnaval_secret"))
