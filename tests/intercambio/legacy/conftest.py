from tests.intercambio.standards.conftest import run, valid

__all__ = ["run", "valid"]
