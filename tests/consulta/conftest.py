import pytest


@pytest.fixture(autouse=True)
def _demo(demo):
    pass
