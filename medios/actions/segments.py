"""Segments from a pasted list, as under a video: a time and a title on each line."""

import re
from decimal import Decimal
from itertools import pairwise

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from archivo.models import Documento
from carnaval.core.actions import locked, save_record
from carnaval.core.rules import Refusal, Violation, change
from carnaval.core.text import fold
from carnaval.core.text.timecodes import read_time
from medios.models import Fichero, Segmento
from medios.rules import SEGMENTO_TIEMPOS

MAX_LINES = 500

_TIME = r"[0-9]+(?::[0-9]+)+(?:[.,;][0-9]+)?"
_TIMES = rf"[(\[]?(?P<start>{_TIME})(?: ?[-–—] ?(?P<end>{_TIME}))?[)\]]?"
_FORMS = [
    re.compile(rf"(?:[0-9]{{1,3}}[.)] |[-•*] )?{_TIMES}(?P<title>(?:\W.*)?)"),
    re.compile(rf"(?P<title>.* ){_TIMES}"),
]

_Listed = tuple[int, Decimal, Decimal | None, str]


def add_listed_segments(document: Documento, text: str, file: Fichero | None = None) -> list[Segmento]:
    """One with no end lasts until the next. Pasting the list again adds nothing."""
    lines = [(number, " ".join(line.split())) for number, line in enumerate(text.splitlines(), start=1) if line.strip()]
    if not 1 <= len(lines) <= MAX_LINES:
        raise Refusal([Violation("invalid", _("Escriba entre 1 y %d líneas.") % MAX_LINES, field="lista")])
    listed = [_read(*line) for line in lines]
    for earlier, later in pairwise(listed):
        if later[1] <= earlier[1]:
            raise _refusal(later[0], _("Su tiempo debe ser posterior al de la línea anterior."), SEGMENTO_TIEMPOS.id)
    with change():
        length = (file and file.duracion) or locked(document).duracion
        present = {(each.inicio, fold(each.titulo)) for each in document.segmentos.filter(fichero=file)}
        added = []
        for (number, start, end, title), following in zip(
            listed, [*(each[1] for each in listed[1:]), length], strict=True
        ):
            if (end is not None and end <= start) or (length and (start >= length or (end or 0) > length)):
                raise _refusal(number, _("Acaba antes de empezar, o no cabe en la grabación."), SEGMENTO_TIEMPOS.id)
            if (start, fold(title)) not in present:
                fin = min(filter(None, [end or following, length]), default=None)
                values = {"documento": document, "fichero": file, "inicio": start, "fin": fin, "titulo": title}
                added.append(save_record(Segmento(), values))
    return added


def _read(number: int, line: str) -> _Listed:
    found = next(filter(None, (form.fullmatch(line) for form in _FORMS)), None) if len(line) <= 255 else None
    if found is None:
        raise _refusal(number, _("Escriba un tiempo y un título breve, como «12:30 Pasodoble»."))
    try:
        start, end = read_time(found["start"]), read_time(found["end"]) if found["end"] else None
    except ValidationError as error:
        raise _refusal(number, error.messages[0]) from None
    return number, start, end, found["title"].strip(" -–—:|·").removeprefix(". ")


def _refusal(number: int, cause: str, code: str = "invalid") -> Refusal:
    message = _("Línea %(number)d: %(cause)s") % {"number": number, "cause": cause}
    return Refusal([Violation(code, message, field="lista")])
