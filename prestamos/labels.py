"""Sheets of spine labels, box labels and reader cards, each with its barcode and a QR code to its record."""

from collections.abc import Iterator
from dataclasses import dataclass
from io import BytesIO
from typing import TYPE_CHECKING, cast

from django.conf import settings
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from carnaval.core.admin.panels import page_url
from carnaval.core.rules import Refusal, Violation
from carnaval.core.text.printing import printable
from carnaval.core.visibility.requester import Requester
from prestamos.models import Ejemplar, Lector
from prestamos.models.copies import EjemplarQuerySet
from prestamos.titles import title_of, with_titles

if TYPE_CHECKING:
    from reportlab.pdfgen.canvas import Canvas

MAX_LABELS = 5000
KINDS = {"tejuelo": _("Tejuelo: la signatura"), "caja": _("Caja: el título y la ubicación")}

_MM = 72 / 25.4
_PADDING = 2.5 * _MM
# Thinner bars are lost by an office printer.
_THINNEST, _THICKEST = 0.17 * _MM, 0.4 * _MM
_QUIET_MODULES = 20


@dataclass(frozen=True)
class Layout:
    """In millimetres, centred on an A4 sheet."""

    columns: int
    rows: int
    width: float
    height: float
    gap: float = 0

    def __str__(self) -> str:
        return f"{self.columns} × {self.rows}, {self.width:g} × {self.height:g} mm"

    def corner(self, position: int) -> tuple[float, float]:
        """The lower left one, in points."""
        row, column = divmod(position, self.columns)
        left = (210 - self.columns * (self.width + self.gap) + self.gap) / 2
        top = (297 + self.rows * self.height) / 2
        return (left + column * (self.width + self.gap)) * _MM, (top - (row + 1) * self.height) * _MM


LAYOUTS = {
    f"{each.columns}x{each.rows}": each
    for each in (
        Layout(3, 8, 70, 37),
        Layout(3, 7, 63.5, 38.1, 2.54),
        Layout(4, 10, 48.5, 25.4),
        Layout(2, 7, 99.1, 38.1, 2.5),
        Layout(2, 4, 105, 74),
        Layout(2, 5, 85, 54, 10),
    )
}


@dataclass(frozen=True)
class _Label:
    number: str
    address: str
    heading: str
    text: str


def sheets(
    records: QuerySet[Ejemplar] | QuerySet[Lector],
    user: Requester,
    site: str,
    layout: str,
    start: int = 1,
    kind: str = "tejuelo",
) -> bytes:
    """`records` are copies or readers. `start` is the first free label of the first sheet, from 1 and by rows."""
    from reportlab.pdfgen.canvas import Canvas  # Slow to import, and seldom needed.

    chosen = LAYOUTS[layout]
    room = chosen.columns * chosen.rows
    if not 1 <= start <= room:
        raise Refusal([Violation("invalid", _("Esa hoja tiene %d etiquetas.") % room, field="inicio")])
    if not 1 <= records.count() <= MAX_LABELS:
        raise Refusal([Violation("invalid", _("Elija entre 1 y %d registros.") % MAX_LABELS)])
    file = BytesIO()
    canvas = Canvas(file, pagesize=(210 * _MM, 297 * _MM), invariant=True)
    canvas.setViewerPreference("PrintScaling", "None")
    if records.model is Lector:
        labels = _cards(records, site)
    else:
        labels = _of_copies(cast(EjemplarQuerySet, records), user, site, kind)
    for count, label in enumerate(labels, start=start - 1):
        canvas.saveState()
        canvas.translate(*(each + _PADDING for each in chosen.corner(count % room)))
        _draw(canvas, label, chosen.width * _MM - 2 * _PADDING, chosen.height * _MM - 2 * _PADDING)
        canvas.restoreState()
        if count % room == room - 1:
            canvas.showPage()
    canvas.save()
    return file.getvalue()


def _cards(readers: QuerySet[Lector], site: str) -> Iterator[_Label]:
    for reader in readers.select_related("tipo_lector"):
        text = f"{reader.tipo_lector or ''}\n{settings.CARNAVAL_NOMBRE}"
        yield _Label(reader.numero, site + page_url(Lector, "change", reader.pk), reader.nombre_completo, text)


def _of_copies(copies: EjemplarQuerySet, user: Requester, site: str, kind: str) -> Iterator[_Label]:
    for copy in with_titles(copies.with_place(), user):
        documents = copy.shown_documents
        own = page_url(type(copy), "change", copy.pk)
        address = site + (reverse("catalogo:documentos", args=[documents[0].pk]) if len(documents) == 1 else own)
        codes = ", ".join(each.codigo_referencia for each in documents)
        if kind == "caja":
            yield _Label(copy.numero, address, title_of(copy), f"{codes}\n{copy.lugar}")
        else:
            yield _Label(copy.numero, address, copy.lugar or codes, "")


def _draw(canvas: "Canvas", label: _Label, width: float, height: float) -> None:
    from reportlab.graphics.barcode.qr import QrCode
    from reportlab.lib.utils import simpleSplit

    bars, size = min(height * 0.24, 11 * _MM), min(max(height / 9.5, 6.5), 14)
    canvas.setFont("Helvetica", 6.5)
    canvas.drawCentredString(width / 2, 0, printable(label.number))
    _barcode(canvas, label.number, width, bars)
    floor = bars + 8
    side = min(height - floor, 27 * _MM)
    QrCode(label.address, width=side, height=side, qrBorder=2).drawOn(canvas, width - side, height - side)
    top, room = height, width - side - 2
    for text, font, points, most in (
        (label.heading, "Helvetica-Bold", size, 3),
        (label.text, "Helvetica", size * 0.8, 9),
    ):
        for line in simpleSplit(printable(text[:500]), font, points, room)[:most]:
            if (top := top - points * 1.12) < floor + 1:
                return
            # One long word is narrowed, and never runs into the QR code.
            canvas.setFont(font, min(points, points * room / max(canvas.stringWidth(line, font, points), 1)))
            canvas.drawString(0, top, line)


def _barcode(canvas: "Canvas", number: str, width: float, height: float) -> None:
    from reportlab.graphics.barcode.code128 import Code128

    if not (number and number.isascii() and number.isprintable()):
        message = _("«%s» no cabe en un código de barras: use solo cifras y letras sin tilde.")
        raise Refusal([Violation("invalid", message % number)])
    modules = Code128(number, barWidth=1, quiet=False).width
    if (module := min(width / (modules + _QUIET_MODULES), _THICKEST)) < _THINNEST:
        raise Refusal([Violation("invalid", _("«%s» es demasiado largo para esas etiquetas.") % number)])
    Code128(number, barWidth=module, barHeight=height, quiet=False).drawOn(canvas, (width - modules * module) / 2, 7)
