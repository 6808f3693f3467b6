"""None of these may reach the database: a test that did, unmarked, would fail."""

from random import Random

import pytest
from django.core.management import CommandError, call_command

from respaldo.checking import checked
from respaldo.layout import BackupError
from tests.respaldo.zips import DEMO, altered, manifest, members, pack

THEMES = "tablas/archivo_tema.tsv"


def without(name):
    return lambda path: pack(path, {key: data for key, data in members(DEMO).items() if name not in key})


def plain(path, content):
    path.write_bytes(content)


REFUSED = {
    "No se puede abrir": lambda path: None,
    "no es un ZIP": lambda path: plain(path, b"nombre;anio\n"),
    "incompleto": lambda path: plain(path, DEMO.read_bytes()[:-200]),
    "no es una copia de seguridad": lambda path: pack(path, {"foto.jpg": b""}),
    "no es una copia de seguridad de Carnaval": lambda path: pack(path, {"manifest.json": b'{"name": "otra"}'}),
    "no se entiende": lambda path: altered(path, columns=7),
    "no se entiende «manifest": lambda path: pack(path, {"manifest.json": b"[" * 100_000}),
    "archivo_tema.tsv» no tiene su huella": lambda path: pack(path, {**members(DEMO), THEMES: b"1\tOtro\n"}),
    "falta «tablas/archivo_tema.tsv": without(THEMES),
    "falta «ficheros/originales": without("originales"),
    "falta «SHA256SUMS": without("SHA256SUMS"),
    "no figura en SHA256SUMS": lambda path: pack(path, {**members(DEMO), "SHA256SUMS": b""}),
    "sobra «ficheros/../secret-key": lambda path: altered(path, {"ficheros/../secret-key": b"x"}),
    "más reciente.*formato 2": lambda path: altered(path, format=2, columns=None),
    "más reciente.*obras.9999_futura": lambda path: altered(
        path, migrations=[*manifest(DEMO)["migrations"], ["obras", "9999_futura"]]
    ),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_faulty_backup_is_refused_with_its_cause(tmp_path, cause):
    REFUSED[cause](tmp_path / "copia.zip")
    with pytest.raises(CommandError, match=f"{cause}.* No se ha cambiado nada"):
        call_command("restore", tmp_path / "copia.zip", "--replace")


def test_one_that_was_unpacked_and_packed_again_is_the_same(tmp_path):
    content = {f"mi copia/{name}": data for name, data in members(DEMO).items()}
    pack(tmp_path / "copia.zip", {**content, "__MACOSX/mi copia/._manifest.json": b"", "mi copia/.DS_Store": b""})
    with checked(tmp_path / "copia.zip") as again, checked(DEMO) as original:
        assert (again.manifest, again.sums) == (original.manifest, original.sums)


def test_a_flipped_bit_is_refused_or_changes_nothing(tmp_path):
    random, whole, refusals = Random(1), DEMO.read_bytes(), 0
    for _trial in range(120):
        # Mostly in the tables and the directory, where the structure is.
        place = random.choice([random.randrange(30_000), -random.randrange(1, 12_000)])
        damaged = bytearray(whole)
        damaged[place] ^= 1 << random.randrange(8)
        plain(tmp_path / "copia.zip", damaged)
        try:
            with checked(tmp_path / "copia.zip") as backup:
                assert b"".join(backup.blocks(THEMES)) == members(DEMO)[THEMES]
        except BackupError:
            refusals += 1
    assert refusals > 50
