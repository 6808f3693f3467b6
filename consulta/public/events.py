"""An event and, for a contest, its ranking and prizes."""

from collections import defaultdict

from django.db.models import F
from django.http import HttpRequest

from carnaval.core.expressions import SortKey
from consulta.public.pages import public, real_documents
from eventos.models import Evento, Participacion, Premio


def event(request: HttpRequest, record: Evento) -> dict[str, object]:
    entries = public(Participacion.objects.filter(concurso=record.pk).with_prizes()).select_related(
        "agrupacion_anio__modalidad"
    )
    order = F("puesto").asc(nulls_last=True), F("puntos").desc(nulls_last=True), SortKey("agrupacion_anio__nombre")
    ranking, prizes = defaultdict(list), defaultdict(list)
    for entry in entries.order_by(*order, "pk"):
        ranking[entry.agrupacion_anio.modalidad].append(entry)
    for prize in public(Premio.objects.filter(concurso=record.pk)).order_by("puesto"):
        prizes[prize.modalidad].append(prize)
    return {
        "tables": [(each, ranking[each], prizes[each]) for each in sorted({*ranking, *prizes}, key=lambda m: m.pk)],
        "documents": real_documents(record.documentos),
    }
