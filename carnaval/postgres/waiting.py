import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_SECONDS_UNANNOUNCED = 3


@contextmanager
def announced(reason: Callable[[], str]) -> Iterator[None]:
    """A block that turns out to take a while tells the user what it waits for."""
    timer = threading.Timer(_SECONDS_UNANNOUNCED, lambda: print(reason(), file=sys.stderr, flush=True))
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
