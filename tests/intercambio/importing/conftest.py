import json

import pytest

from tests.intercambio.importing.running import import_data


@pytest.fixture
def run(db, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*contents, encoding="utf-8", options=(), mapping=None):
        paths = [tmp_path / f"hoja{number}.csv" for number, _ in enumerate(contents)]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        if mapping is not None:
            (tmp_path / "mapeo.json").write_text(mapping if isinstance(mapping, str) else json.dumps(mapping))
            options = [*options, "--map", "mapeo.json"]
        return import_data(*paths, *options)

    return run


@pytest.fixture
def load(run, tmp_path):
    """Imports sheets by their files' names, with the flags that are given before them."""

    def load(*flags, **sheets):
        for name, content in sheets.items():
            (tmp_path / f"{name}.csv").write_text(content, encoding="utf-8")
        return import_data(*(tmp_path / f"{name}.csv" for name in sheets), *flags)

    return load
