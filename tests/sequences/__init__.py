import pytest

pytest.register_assert_rewrite(*(f"{__name__}.{name}" for name in ("promises", "going_back", "importing", "reloading")))
