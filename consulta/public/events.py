"""An event with its recipients and, for a contest, its ranking, prizes and sessions."""

from collections import defaultdict

from django.db.models import DecimalField, F, QuerySet
from django.db.models.functions import Coalesce
from django.http import HttpRequest

from archivo.models import Documento
from carnaval.core.db.prepared import Slot, prepared
from carnaval.core.expressions import SortKey
from consulta.public.pages import public, real_documents
from consulta.public.parts.programmes import programme
from consulta.public.parts.recognitions import given_at
from eventos.models import Concurso, Evento, Participacion, Premio


def _ranked(contest: Slot) -> QuerySet[Participacion]:
    entries = public(Participacion.objects.filter(concurso=contest).with_prizes(), "agrupacion_anio__modalidad")
    total = Coalesce("puntuacion", "puntos", output_field=DecimalField())
    order = F("puesto").asc(nulls_last=True), total.desc(nulls_last=True), SortKey("agrupacion_anio__nombre")
    return entries.order_by(*order, "pk")


def event(request: HttpRequest, record: Evento) -> dict[str, object]:
    ranking, prizes = defaultdict(list), defaultdict(list)
    for entry in prepared(_ranked, record.pk):
        ranking[entry.agrupacion_anio.modalidad].append(entry)
    for prize in prepared(lambda pk: public(Premio.objects.filter(concurso=pk)).order_by("puesto"), record.pk):
        prizes[prize.modalidad].append(prize)
    return {
        "tables": [(each, ranking[each], prizes[each]) for each in sorted({*ranking, *prizes}, key=lambda m: m.pk)],
        "is_decided": any(_has_result(each) for rows in ranking.values() for each in rows),
        "phases": programme(record.pk) if isinstance(record, Concurso) else [],
        "recipients": given_at(record.pk),
        "documents": real_documents(lambda pk: Documento.objects.filter(eventos=pk), record.pk),
    }


def _has_result(entry: Participacion) -> bool:
    return bool(entry.clasificacion) or (entry.puesto, entry.puntos, entry.puntuacion) != (None, None, None)
