import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

_SECONDS_UNANNOUNCED = 3


@contextmanager
def announced(reason: Callable[[], str]) -> Iterator[None]:
    """A block that turns out to take a while tells the user what it waits for."""
    timer = threading.Timer(_SECONDS_UNANNOUNCED, lambda: print(reason(), file=sys.stderr, flush=True))
    timer.daemon = True
    # Python 3.12 starts no thread while it exits, which is when the server is stopped.
    with suppress(RuntimeError):
        timer.start()
    try:
        yield
    finally:
        timer.cancel()
        if timer.is_alive():
            timer.join()
