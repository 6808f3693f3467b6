from tests.intercambio.importing.conftest import run

__all__ = ["run"]
