"""An event with its recipients and, for a contest, its ranking, prizes and sessions."""

from collections import defaultdict

from django.db.models import DecimalField, F
from django.db.models.functions import Coalesce
from django.http import HttpRequest

from carnaval.core.expressions import SortKey
from consulta.public.pages import public, real_documents
from consulta.public.parts.programmes import programme
from consulta.public.parts.recognitions import given_at
from eventos.models import Concurso, Evento, Participacion, Premio


def event(request: HttpRequest, record: Evento) -> dict[str, object]:
    entries = public(Participacion.objects.filter(concurso=record.pk).with_prizes()).select_related(
        "agrupacion_anio__modalidad"
    )
    total = Coalesce("puntuacion", "puntos", output_field=DecimalField())
    order = F("puesto").asc(nulls_last=True), total.desc(nulls_last=True), SortKey("agrupacion_anio__nombre")
    ranking, prizes = defaultdict(list), defaultdict(list)
    for entry in entries.order_by(*order, "pk"):
        ranking[entry.agrupacion_anio.modalidad].append(entry)
    for prize in public(Premio.objects.filter(concurso=record.pk)).order_by("puesto"):
        prizes[prize.modalidad].append(prize)
    return {
        "tables": [(each, ranking[each], prizes[each]) for each in sorted({*ranking, *prizes}, key=lambda m: m.pk)],
        "is_decided": any(_has_result(each) for rows in ranking.values() for each in rows),
        "phases": programme(record.pk) if isinstance(record, Concurso) else [],
        "recipients": given_at(record.pk),
        "documents": real_documents(record.documentos),
    }


def _has_result(entry: Participacion) -> bool:
    return bool(entry.clasificacion) or (entry.puesto, entry.puntos, entry.puntuacion) != (None, None, None)
