"""Documents by their class in the Universal Decimal Classification."""

import re
from collections import Counter

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from archivo.models import Documento
from consulta.public.pages import paged, show

_MAIN_CLASSES = {
    "0": _("Generalidades"),
    "1": _("Filosofía y psicología"),
    "2": _("Religión"),
    "3": _("Ciencias sociales y folclore"),
    "5": _("Ciencias naturales"),
    "6": _("Ciencias aplicadas"),
    "7": _("Artes, música y espectáculos"),
    "8": _("Lengua y literatura"),
    "9": _("Geografía e historia"),
}


def by_class(request: HttpRequest) -> HttpResponse:
    notation = request.GET.get("clase", "").strip()[:100]
    digits, rows = re.sub(r"[.\s]", "", notation), Documento.objects.public().in_class(notation)
    below = re.compile(rf"(?:^|[\n:+\[]) *{re.escape(digits)}([0-9])")
    counts = Counter(
        digit
        for text in rows.values_list("cdu", flat=True).iterator()
        for digit in set(below.findall(text.replace(".", "")))
    )
    documents, pager = paged(request, rows.order_by("cdu", Documento.label_order(), "pk")) if digits else ([], None)
    number = re.split(r"[^0-9]", digits)[0]
    return show(
        request,
        "classes",
        f"{_('CDU')} {notation}".strip(),
        notation=notation,
        above=[_named(number[:size]) for size in range(1, min(len(number) + 1, len(digits)))],
        below=[(*_named(digits + digit), count) for digit, count in sorted(counts.items())],
        documents=documents,
        pager=pager,
    )


def _named(digits: str) -> tuple[str, str]:
    return re.sub(r"([0-9]{3})(?=[0-9])", r"\1.", digits), str(_MAIN_CLASSES.get(digits, ""))
