"""A document by the areas of ISAD(G), in its hierarchy."""

from django.conf import settings
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django_stubs_ext import StrOrPromise

from archivo.choices import ENTITY_LINKS, OBJECT_FIELDS, RECORDING_FIELDS
from archivo.filing import FILING_ORDER
from archivo.models import Documento
from archivo.models.isadg import AREAS, ELEMENT_NUMBERS
from carnaval.core.db.prepared import Slot, prepared
from carnaval.core.text import is_id
from carnaval.core.text.timecodes import clock
from consulta.public.addresses import address
from consulta.public.pages import field_named, paged, related
from eventos.models import Actuacion
from medios.models import Fichero, Segmento
from medios.showing.viewing import Viewer, page_query
from obras.links import RECORDED_LISTS
from prestamos.availability import availability


def document(request: HttpRequest, record: Documento) -> dict[str, object]:
    above: list[Documento] = []
    while parent := (above[0] if above else record).padre_id:
        if not (found := prepared(lambda pk: Documento.objects.filter(pk=pk), parent)):
            # Deleted a moment ago.
            raise Http404
        above[:0] = found
    children, pager = paged(request, _children, record.pk)
    lists = related(record, *RECORDED_LISTS, "eventos", "lugares", "descriptores", *ENTITY_LINKS)
    linked = (each for name in (*RECORDED_LISTS, "eventos") for each in lists[name])
    holder = ", ".join([settings.CARNAVAL_NOMBRE, *(each.titulo for each in above)])
    viewer = Viewer(record, private=False, asked=request.GET)
    mention = " ".join(record.linea_credito.split()).rstrip(".")
    return {
        "above": above,
        "children": children,
        "viewer": viewer,
        "credits": viewer.credits,
        "places": lists["lugares"],
        "descriptors": lists["descriptores"],
        "performances": prepared(_performances, record.pk),
        "recorded": [
            (field_named(record, name).verbose_name, clock(value // 1) if name == "duracion" else value)
            for name in (*RECORDING_FIELDS, *OBJECT_FIELDS)
            if (value := getattr(record, name))
        ],
        "pager": pager,
        "areas": [(title, shown) for title, names in AREAS.items() if (shown := _elements(record, names))],
        "linked": [(each._meta.verbose_name, each) for each in linked],
        "entities": [(field_named(record, name).verbose_name, lists[name]) for name in ENTITY_LINKS],
        "copies": availability(record),
        "citation": f"«{record.titulo}», {record.fechas.rstrip('.')}. {holder}, {record.codigo_referencia}. "
        + (mention and f"{mention}. ")
        + request.build_absolute_uri(request.path),
    }


def _children(parent: Slot) -> QuerySet[Documento]:
    return Documento.objects.public().filter(padre=parent).order_by(*FILING_ORDER)


def _performances(document: Slot) -> QuerySet[Actuacion]:
    rows = Actuacion.objects.filter(documentos=document)
    order = "sesion__fecha", "sesion", "orden", "pk"
    return rows.select_related("participacion__agrupacion_anio", "sesion__concurso").order_by(*order)


def at_file(request: HttpRequest, pk: int) -> HttpResponse:
    file, page = get_object_or_404(Fichero.objects.public(), pk=pk), request.GET.get("hoja", "")
    return redirect(address(Documento, file.documento_id) + page_query(pk, int(page) if is_id(page) else 1))


def at_segment(request: HttpRequest, pk: int) -> HttpResponse:
    segment = get_object_or_404(Segmento.objects.public(), pk=pk)
    return redirect(address(Documento, segment.documento_id) + segment.query)


def _elements(record: Documento, names: tuple[str, ...]) -> list[tuple[str, StrOrPromise, str]]:
    fields = (field_named(record, name) for name in names)
    return [
        (ELEMENT_NUMBERS[field.name], field.verbose_name, dict(field.flatchoices).get(value, value))
        for field in fields
        if (value := getattr(record, field.name))
    ]
