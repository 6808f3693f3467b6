"""Reading for a long job, which waits out a store's passing errors and tells them from one file's lasting fault."""

import time
from collections.abc import Generator

from django.utils.translation import gettext as _

from medios.store.base import Store, cause_of

# Seconds before each new try.
_PAUSES = (0.2, 1, 4, 15)
# After so many files in a row with no answer, it is the store that is away.
_MAX_SILENCES = 3
# A failing disk may have thousands of bad files, and waiting mends none.
_MAX_SECOND_CHANCES = 20


class Unavailable(OSError):
    """The store gave no answer, or asked to be tried later."""


class Unseen(FileNotFoundError):
    """The store will not say whether the file is missing or forbidden."""


class Unreadable(OSError):
    """One file, after every try."""

    def __init__(self, error: OSError) -> None:
        self.is_missing = isinstance(error, FileNotFoundError) and not isinstance(error, Unseen)
        super().__init__(_("no está en el almacén") if self.is_missing else cause_of(error))


class StoreAway(Unreadable):
    """No other file is worth trying."""


class Reader:
    """One for each job, since it remembers how the last files went."""

    def __init__(self, kept: Store) -> None:
        self._kept = kept
        self._silences: list[OSError] = []
        self._given_up = 0

    def blocks(self, name: str, start: int = 0) -> Generator[bytes, None, None]:
        """All of the file, going on from where each try stopped, or Unreadable."""
        if len(self._silences) >= _MAX_SILENCES:
            raise StoreAway(self._silences[-1])
        tries = 0
        while True:
            try:
                for block in self._kept.read(name, start):
                    start, tries = start + len(block), 0
                    yield block
            except OSError as error:
                if not self._waited(error, tries):
                    raise self._give_up(error) from error
                tries += 1
            else:
                self._silences.clear()
                return

    def listed(self, folder: str) -> dict[str, int]:
        """Each name, with its size."""
        tries = 0
        while True:
            try:
                return dict(self._kept.listed(folder))
            except OSError as error:
                if not self._waited(error, tries):
                    raise
                tries += 1

    def _waited(self, error: OSError, tries: int) -> bool:
        if isinstance(error, Unavailable):
            pauses = len(_PAUSES)
        else:
            # An antivirus, or a network disk, may have let go a moment later.
            pauses = int(not isinstance(error, FileNotFoundError) and self._given_up < _MAX_SECOND_CHANCES)
        if tries < pauses:
            time.sleep(_PAUSES[tries])
        return tries < pauses

    def _give_up(self, error: OSError) -> Unreadable:
        self._given_up += not isinstance(error, FileNotFoundError)
        self._silences = [*self._silences, error] if isinstance(error, Unavailable) else []
        return (StoreAway if len(self._silences) >= _MAX_SILENCES else Unreadable)(error)
