"""One letter or message to each reader with overdue loans, and the record of it."""

from contextlib import suppress
from dataclasses import dataclass, field
from io import BytesIO
from itertools import groupby
from smtplib import SMTPAuthenticationError

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.db.models import QuerySet
from django.utils import formats, timezone
from django.utils.translation import gettext as _

from carnaval.core.actions import lock
from carnaval.core.rules import Refusal, Violation, change
from carnaval.core.text.printing import printable
from carnaval.core.visibility.requester import Requester
from prestamos.choices import Medio
from prestamos.models import Lector, Prestamo, Reclamacion
from prestamos.titles import title_of, with_titles

_MARGIN, _WIDTH, _HEIGHT = 70, 595, 842


@dataclass
class Outcome:
    enviados: int = 0
    # Each reader who got none, and why.
    fallidos: list[str] = field(default_factory=list)


def _by_reader(loans: QuerySet[Prestamo], user: Requester) -> list[tuple[Lector, list[Prestamo]]]:
    late = Prestamo.objects.overdue().filter(pk__in=loans.values("pk")).select_related("lector", "ejemplar")
    rows = with_titles(late.order_by("lector_id", "vence", "pk"), user, "ejemplar__")
    if not (found := [(reader, list(own)) for reader, own in groupby(rows, lambda loan: loan.lector)]):
        raise Refusal([Violation("invalid", _("Ninguno de esos préstamos está vencido."))])
    return found


def _text(reader: Lector, loans: list[Prestamo]) -> str:
    line = _("- %(title)s (%(number)s), que venció el %(due)s")
    listed = (
        line
        % {"title": title_of(loan.ejemplar) or "?", "number": loan.ejemplar, "due": formats.date_format(loan.vence)}
        for loan in loans
    )
    opening = _("Hola, %s. Le recordamos que tiene pendiente de devolver:") % reader.nombre_completo
    closing = _("Devuélvalo cuanto antes, o pídanos una renovación. Gracias.")
    return "\n".join([opening, "", *listed, "", closing, "", settings.CARNAVAL_NOMBRE])


def _record(loans: list[Prestamo], means: str) -> None:
    with change():
        Reclamacion.objects.bulk_create(Reclamacion(prestamo=loan, medio=means) for loan in loans)


def _record_letters(ids: list[int]) -> None:
    """A letter that is printed again on the same day is the same letter."""
    loans = Prestamo.objects.filter(pk__in=ids)
    printed = Reclamacion.objects.filter(medio=Medio.CARTA, fecha=timezone.localdate())
    with change():
        lock(loans)
        _record(list(loans.exclude(pk__in=printed.values("prestamo")).order_by("pk")), Medio.CARTA)


def letters(loans: QuerySet[Prestamo], user: Requester) -> bytes:
    from reportlab.lib.utils import simpleSplit  # Slow to import, and seldom needed.
    from reportlab.pdfgen.canvas import Canvas

    file, found = BytesIO(), _by_reader(loans, user)
    canvas = Canvas(file, pagesize=(_WIDTH, _HEIGHT))
    for reader, own in found:
        heading = [reader.nombre_completo, reader.domicilio, "", formats.date_format(timezone.localdate()), "", ""]
        paragraphs = printable("\n".join(heading) + _text(reader, own)).split("\n")
        lines = [
            line for each in paragraphs for line in simpleSplit(each, "Helvetica", 11, _WIDTH - 2 * _MARGIN) or [""]
        ]
        for first in range(0, len(lines), 40):
            text = canvas.beginText(_MARGIN, _HEIGHT - 2 * _MARGIN)
            text.setFont("Helvetica", 11, 15)
            text.textLines(lines[first : first + 40])
            canvas.drawText(text)
            canvas.showPage()
    canvas.save()
    _record_letters([loan.pk for _reader, own in found for loan in own])
    return file.getvalue()


def email(loans: QuerySet[Prestamo], user: Requester) -> Outcome:
    """Only what the mail server takes is recorded."""
    if not settings.EMAIL_HOST:
        raise Refusal(
            [Violation("sin-correo", _("No hay servidor de correo. Dígalo en CARNAVAL_SMTP, o imprima cartas."))]
        )
    outcome, found = Outcome(), _by_reader(loans, user)
    server = get_connection()
    try:
        server.open()
    except SMTPAuthenticationError as error:
        detail = _("El servidor de correo rechaza el usuario o la contraseña de CARNAVAL_SMTP.")
        raise Refusal([Violation("sin-correo", detail)]) from error
    except (OSError, UnicodeError) as error:
        raise Refusal([Violation("sin-correo", _("El servidor de correo no responde: %s") % error)]) from error
    for reader, own in found:
        try:
            if not reader.correo:
                raise ValueError(_("no tiene correo electrónico"))
            EmailMessage(_("Préstamos vencidos"), _text(reader, own), to=[reader.correo], connection=server).send()
        except (OSError, ValueError) as error:
            outcome.fallidos.append(f"{reader}: {error}")
        else:
            outcome.enviados += 1
            _record(own, Medio.CORREO)
    with suppress(OSError):
        server.close()
    return outcome
