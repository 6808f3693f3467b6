"""The forms that have been sent. They are in PostgreSQL, so every worker and server knows them."""

import hashlib
import json
import time

from django.conf import settings
from django.db import connection
from django.http import HttpRequest

from carnaval.core.db.sql import ask, rows_of

# They only choose the next page: «Guardar» and then «Guardar y continuar» is one form, sent twice.
_IGNORED = {"csrfmiddlewaretoken", "_save", "_continue", "_addanother"}
_SECONDS_BETWEEN_TRIES = 0.05
_START = """
    WITH swept AS (DELETE FROM carnaval_sent_form WHERE key IN (
        SELECT key FROM carnaval_sent_form WHERE sent < now() - %s * interval '1 second' FOR UPDATE SKIP LOCKED))
    INSERT INTO carnaval_sent_form (key) VALUES (%s)"""


class Sending:
    """One drawing of a form, with the same values and files, from one user.

    Its row holds nothing that can be read without the form: a hash of it, and its outcome under a key made from it.
    The form's random mark is in both, and is never stored.
    """

    def __init__(self, request: HttpRequest) -> None:
        values = sorted((name, given) for name, given in request.POST.lists() if name not in _IGNORED)
        form = json.dumps([request.user.pk, request.get_full_path(), values, _files_of(request)])
        self._secret = hashlib.sha256(form.encode()).digest()
        self._key = hashlib.sha256(b"key" + self._secret).digest()
        self._lock = int.from_bytes(self._key[:8], signed=True)

    def wait_for_turn(self) -> None:
        """However long its twin takes: the server would cut short a plain wait. A crash ends the turn."""
        while not ask("SELECT pg_try_advisory_lock(%s::bigint)", self._lock):
            time.sleep(_SECONDS_BETWEEN_TRIES)

    def end_turn(self) -> None:
        ask("SELECT pg_advisory_unlock(%s::bigint)", self._lock)

    def earlier_outcome(self) -> bytes | None:
        """None if this is its first sending, and empty if the first was cut short."""
        found = rows_of("SELECT coalesce(outcome, '') FROM carnaval_sent_form WHERE key = %s", self._key)
        return self._veiled(found[0][0]) if found else None

    def start(self) -> None:
        # No form outlives the session that it was drawn in.
        connection.cursor().execute(_START, [settings.SESSION_COOKIE_AGE, self._key])

    def finish(self, outcome: bytes) -> None:
        query = "UPDATE carnaval_sent_form SET outcome = %s WHERE key = %s"
        connection.cursor().execute(query, [self._veiled(outcome), self._key])

    def forget(self) -> None:
        connection.cursor().execute("DELETE FROM carnaval_sent_form WHERE key = %s", [self._key])

    def _veiled(self, data: bytes) -> bytes:
        """Its own inverse. An outcome's messages may name a reader or a child."""
        pad = hashlib.shake_256(b"outcome" + self._secret).digest(len(data))
        return bytes(one ^ other for one, other in zip(data, pad, strict=True))


def _files_of(request: HttpRequest) -> list[tuple[str, str | None, str]]:
    found = []
    for field in request.FILES:
        for file in request.FILES.getlist(field):
            # A corrected sheet may well keep its name and its size.
            content = hashlib.sha256()
            for block in file.chunks():
                content.update(block)
            file.seek(0)
            found.append((field, file.name, content.hexdigest()))
    return found
