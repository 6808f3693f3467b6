import pytest

from tests.intercambio.importing.running import import_data


@pytest.fixture
def load(run, tmp_path):
    """Imports sheets by their files' names, with the flags that are given before them."""

    def load(*flags, **sheets):
        for name, content in sheets.items():
            (tmp_path / f"{name}.csv").write_text(content, encoding="utf-8")
        return import_data(*(tmp_path / f"{name}.csv" for name in sheets), *flags)

    return load
