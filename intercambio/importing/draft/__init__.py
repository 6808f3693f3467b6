"""The catalogue as an import sees it: read in batches, and written in batches."""

from intercambio.importing.draft.works import Draft

__all__ = ["Draft"]
