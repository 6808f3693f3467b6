"""Web copies that are damaged in the store."""

from io import BytesIO
from random import Random

import pytest
from PIL import Image

from medios import store
from medios.choices import Origen
from medios.models import Contenido, Pagina
from medios.store import copies
from tests.medios.making import faults, image, overwrite, sha256, upload
from tests.support import run_media_jobs, sql

DAMAGE = {
    "empty": lambda content: b"",
    "cut": lambda content: content[:-100],
    "overwritten": lambda content: content[:3] + bytes(200) + content[203:],
    "missing": lambda content: None,
}


@pytest.fixture
def scans(api, own_store):
    """Four, each with the name of one of its copies."""
    contents = [image(size=(60 + number, 40)) for number in range(len(DAMAGE))]
    ids = [int(upload(api, 13, content).split("/")[-2]) for content in contents]
    sql("SELECT carnaval_media_queue(true)")
    # Rendering each would take a process.
    for content in contents:
        Pagina.objects.create(sha256=sha256(content), numero=1, ancho=60, alto=40, origen=Origen.PDF, texto="Leído")
        for is_thumbnail in (False, True):
            overwrite(store.copy(sha256(content), 1, is_thumbnail=is_thumbnail), image("JPEG", progressive=True))
    Contenido.objects.update(estado="listo")
    return dict(zip(ids, map(sha256, contents), strict=True))


def test_verify_has_them_made_again_but_never_from_a_damaged_original(scans):
    assert faults() == []
    for number, (each, damage) in enumerate(zip(scans.values(), DAMAGE.values(), strict=True)):
        overwrite(store.copy(each, 1, is_thumbnail=bool(number % 2)), damage(image("JPEG", progressive=True)))
    first, *others = scans
    for pk in others:
        overwrite(store.original(scans[pk]), b"otro")
    assert sorted((each["code"], each["ids"]) for each in faults()) == [
        *(("copia-web-daniada", [first]), ("copia-web-daniada", others), ("fichero-alterado", others))
    ]
    assert list(Contenido.objects.filter(estado="pendiente").values_list("sha256", flat=True)) == [scans[first]]
    run_media_jobs()
    assert [each["ids"] for each in faults()] == [others, others]
    assert Pagina.objects.get(sha256=scans[first]).texto == "Leído"
    assert copies._is_sealed(copies.joined(store.store().read(store.copy(scans[first], 1))))


def test_a_browser_that_kept_a_damaged_copy_gets_the_new_one(api, scans):
    pk, name = next((pk, store.copy(each, 1)) for pk, each in scans.items())
    address = f"/api/v1/ficheros/{pk}/paginas/1/"
    good = api.head(address)["ETag"]
    overwrite(name, b"")
    assert api.head(address).status_code == 404
    overwrite(name, b"cortada")
    cut = api.head(address)["ETag"]
    overwrite(name, image("JPEG", progressive=True))
    assert [api.head(address, headers={"If-None-Match": tag}).status_code for tag in (cut, good)] == [200, 304]


def test_a_seal_shows_any_changed_bit_and_keeps_the_image(tmp_path):
    (path := tmp_path / "1.jpg").write_bytes(plain := image("JPEG", progressive=True))
    copies.seal(path)
    sealed = path.read_bytes()
    assert copies.is_sound(sealed) and copies._decodes(sealed)
    for place in range(len(plain) - 2):
        assert not copies.is_whole(sealed[:place] + bytes([sealed[place] ^ 1]) + sealed[place + 1 :])


def test_with_no_seal_a_blank_sector_is_told_from_a_blank_page():
    blank = image("JPEG", (1700, 2400), "white", progressive=True)
    assert bytes(512) in blank and copies.is_sound(blank)
    Image.frombytes("RGB", (200, 200), Random(1).randbytes(120_000)).save(file := BytesIO(), "JPEG", progressive=True)
    busy = file.getvalue()
    assert copies.is_sound(busy) and not copies.is_sound(busy[:-3000] + bytes(512) + busy[-2488:])
