import pypdfium2
import pytest
import zxingcpp

from archivo.models import Documento
from prestamos.labels import LAYOUTS
from prestamos.models import Ejemplar
from tests.support import error_codes

DPI = 300

pytestmark = pytest.mark.usefixtures("demo")


def scanned(content, layout):
    """By position, counted across sheets, what a scanner reads inside that label."""
    found, room = {}, layout.columns * layout.rows
    for number, page in enumerate(pypdfium2.PdfDocument(content)):
        image = page.render(DPI / 72, grayscale=True).to_pil()
        for position in range(room):
            left, bottom = (each * DPI / 72 for each in layout.corner(position))
            width, height = (each * DPI / 25.4 for each in (layout.width, layout.height))
            label = image.crop((left, image.height - bottom - height, left + width, image.height - bottom))
            if label.getextrema()[0] < 255:
                found[number * room + position + 1] = sorted(code.text for code in zxingcpp.read_barcodes(label))
    return found


@pytest.mark.parametrize(("name", "kind"), list(zip(LAYOUTS, ["tejuelo", "caja"] * 3, strict=True)))
def test_the_codes_read_from_the_last_label_on(api, name, kind):
    Documento.objects.filter(pk=8).update(titulo=f"Los últimos de la cola del churro {'W' * 90} (ćñ) " * 9)
    last = LAYOUTS[name].columns * LAYOUTS[name].rows
    response = api.post("/api/v1/ejemplares/etiquetas/", {"ids": [1, 4], "hoja": name, "inicio": last, "modelo": kind})
    assert scanned(response.content, LAYOUTS[name]) == {
        last: ["E000001", "http://testserver/documentos/8/"],
        last + 1: ["E000004", "http://testserver/admin/prestamos/ejemplar/4/change/"],
    }


def test_cards_from_the_admin(admin_client):
    chosen = {"action": "print_cards", "_selected_action": [1]}
    assert 'name="_selected_action" value="1"' in admin_client.post("/admin/prestamos/lector/", chosen).text
    content = admin_client.post("/admin/prestamos/lector/", {**chosen, "hoja": "2x5", "inicio": 4}).getvalue()
    assert scanned(content, LAYOUTS["2x5"]) == {4: ["L000001", "http://testserver/admin/prestamos/lector/1/change/"]}
    assert "Herminia" in pypdfium2.PdfDocument(content)[0].get_textpage().get_text_range()


def test_what_cannot_be_printed(api):
    odd = [Ejemplar.objects.create(numero=number).pk for number in ("Ñ1", "X" * 40)]
    for asked in ({"ids": [1], "inicio": 25}, {"ids": []}, {"ids": odd[:1]}, {"ids": odd[1:]}):
        assert error_codes(api.post("/api/v1/ejemplares/etiquetas/", asked)) == {"invalid"}
