from tests.intercambio.fixtures.conftest import load
from tests.intercambio.importing.conftest import run

__all__ = ["load", "run"]
