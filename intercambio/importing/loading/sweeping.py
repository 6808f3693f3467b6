"""Empties the GIN indexes' pending lists during a long import, from a second session and so on another core.

Any session may do that, for rows that are not committed too, and a query finds the same before and after.
"""

import threading
from contextlib import closing, suppress

from django.db import Error, connection

from carnaval.core.db.sql import ask
from carnaval.home import SetupError
from consulta.index.functions import LEFT_PENDING

_SECONDS_BETWEEN = 0.02
_INDEXES = """
    SELECT ARRAY(SELECT c.oid::bigint FROM pg_class c JOIN pg_am a ON a.oid = relam
        WHERE amname = 'gin' AND relkind = 'i' AND pg_table_is_visible(c.oid) AND pg_has_role(relowner, 'USAGE')
            AND 'fastupdate=off' <> ALL(coalesce(reloptions, '{}')))"""


class Sweeper:
    """If it fails, or the server has no connection to spare, the writers clean those lists as usual."""

    def __init__(self) -> None:
        self._is_working, self._is_over = False, threading.Event()
        self._thread = threading.Thread(target=self._sweep, daemon=True)

    def start(self) -> None:
        """Before the transaction. Inside a caller's own, it would be gone by the commit."""
        if not connection.in_atomic_block:
            self._thread.start()

    def take_over(self) -> None:
        """Just before the commit, which writes the search index."""
        if self._is_working:
            ask("SELECT set_config(%s, 'on', true)", LEFT_PENDING)

    def _sweep(self) -> None:
        with closing(connection), suppress(Error, SetupError), connection.cursor() as cursor:
            # A lock in its way may be one of the very transaction that will wait for it to end.
            cursor.execute("SET lock_timeout = '1s'")
            indexes, is_last = ask(_INDEXES), False
            while not is_last:
                is_last = self._is_over.wait(_SECONDS_BETWEEN)
                cursor.execute("SELECT gin_clean_pending_list(each::oid) FROM unnest(%s::bigint[]) each", [indexes])
                self._is_working = True
        self._is_working = False

    def close(self) -> None:
        """After the commit. It waits for a last pass."""
        self._is_over.set()
        # Windows does not interrupt an endless wait for Ctrl-C.
        while self._thread.is_alive():
            self._thread.join(0.1)
