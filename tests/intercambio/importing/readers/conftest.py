import pytest

from intercambio.importing import readers
from intercambio.sheets.cells import key_of
from intercambio.sheets.sheet import Asked

_WORDS = {
    *("nombre", "ano", "anio", "titulo", "fechas", "fecha", "signatura", "autor", "autores", "letra", "musica", "url"),
    *("fondo", "texto", "director", "title", "date", "level", "modalidad", "puntos", "tema", "3_1_1", "3_1_2", "3_1_3"),
}


@pytest.fixture
def read(tmp_path):
    """A file's sheets, with a small vocabulary. `named` are a mapping's headings."""

    def sheets(content, named=(), tabs=("letras", "musicas")):
        (path := tmp_path / "hoja").write_bytes(content if isinstance(content, bytes) else content.encode())
        asked = Asked(frozenset(map(key_of, named)), frozenset(tabs))
        return readers.read(path, tmp_path, lambda text: key_of(text) in _WORDS | asked.headings, asked)

    return sheets


def table(sheet):
    return [sheet.headings, *(cells for _number, cells in sheet.rows())]
