from tests.exchange.conftest import run, valid

__all__ = ["run", "valid"]
