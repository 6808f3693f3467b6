"""Every request worth trying, worked out from the URL configuration, the schema and the admin."""

from collections.abc import Hashable
from functools import cache
from inspect import unwrap
from itertools import product
from typing import NamedTuple
from urllib.parse import urlencode

from django.contrib import admin
from django.contrib.auth.models import User
from django.urls import URLResolver, get_resolver
from django.utils.regex_helper import normalize

from archivo.models import Documento
from carnaval.core.api.shapes import other_sides
from carnaval.core.history.tables import tracked_tables
from carnaval.core.lists.traits import traits_of
from carnaval.core.visibility.privacy import is_public
from consulta.public.addresses import ROUTES
from consulta.public.sitemaps import SECTIONS
from entidades.models import AgrupacionAnio, Persona
from intercambio.standards.dublin_core import identifier
from intercambio.standards.formats import FORMATS
from medios.models import Fichero
from taller.admin.filters import gap_list_url, worklist_url
from taller.reports.gaps import SUBJECTS, TYPES
from taller.reports.selection import Selection
from taller.reports.worklists import worklists
from tests.leaks.worlds import MERGED_ID, TRACE, WORD, hidden, neighbours
from tests.support import each_once, effort, live_schema

_BRIEF = {"fields": "id,etiqueta"}
_OF_EVERY_LIST = ("cursor", "expand", "fields", "ordering", "page", "page_size")
# The other lists reach their traits through these.
_INHERITING_MOST = (AgrupacionAnio, Documento, Persona)
_WRITES = ("POST", "PUT", "PATCH", "DELETE")


class Request(NamedTuple):
    method: str
    url: str
    body: dict | None = None
    # Requests that agree in this run the same code, and only a soak sends them all.
    alike: Hashable = None


def routes(resolver=None, prefix=""):
    """Each URL pattern as a format string, with its parameters and its view."""
    for entry in (resolver or get_resolver()).url_patterns:
        pattern = prefix + entry.pattern.regex.pattern.removeprefix("^")
        if isinstance(entry, URLResolver):
            yield from routes(entry, pattern)
        else:
            for template, parameters in normalize(pattern.replace("(?P<url>.*)", "")):
                yield f"/{template}", parameters, entry.callback


def _model_behind(template, view):
    anchor = getattr(view, "initkwargs", {}).get("anchor_model")
    by_path = (
        m for m in admin.site._registry if template.startswith(f"/admin/{m._meta.label_lower.replace('.', '/')}/")
    )
    public = (model for model, route in ROUTES.items() if template.startswith(f"/{route}/"))
    return anchor or next(public, None) or getattr(getattr(view, "cls", None), "model", None) or next(by_path, None)


def _ids(model):
    if model is None:
        return [1, 5, 15]
    first = list(model.objects.order_by("pk").values_list("pk", flat=True)[:1])
    if not hasattr(model.objects, "public"):
        return first
    telling = [
        *hidden(model)[: effort(1, 2)].values_list("pk", flat=True),
        *neighbours(model)[:3].values_list("pk", flat=True),
    ]
    return list(dict.fromkeys([*first, *telling, *[MERGED_ID] * hasattr(model, "fusiones")]))


def by_url_configuration():
    ids_of = cache(_ids)
    for template, parameters, view in routes():
        ids = ids_of(_model_behind(template, view))
        choices = [["entidades", "historial"] if name == "app_label" else ids for name in parameters]
        # A second id, such as a version's, takes the same values as the first.
        for values in zip(*choices, strict=False) if choices else [()]:
            url = template % dict(zip(parameters, values, strict=True))
            # A workbook has the rows of the CSV beside it.
            yield Request("GET", url, alike="xlsx" if url.endswith("/xlsx/") else None)
            takes_writes = url.startswith(("/api/", "/admin/")) and not url.endswith(("/logout/", "/login/"))
            if set(values) <= set(ids[:2][-1:]) and takes_writes:
                body = {"id": 15, "nombre": WORD, "post": "yes"}
                for method in _WRITES if url.startswith("/api/") else ["POST"]:
                    yield Request(method, url, body, alike=(method, _code_of(view)))


def _code_of(view):
    """Every model's page of one kind is the same function, and most routes share their methods."""
    if actions := getattr(view, "actions", None):
        return tuple(getattr(view.cls, name) for name in actions.values())
    found = unwrap(view)
    return getattr(view, "view_class", None) or getattr(getattr(found, "func", found), "__qualname__", found)


def by_schema():
    views = {template: view for template, _parameters, view in routes()}
    for path, operations in live_schema()["paths"].items():
        view = getattr(views.get(path), "cls", None)
        assert view or "{id}" in path, f"{path} is in the schema, and is not walked."
        if "get" in operations and view:
            names = [parameter["name"] for parameter in operations["get"].get("parameters", ())]
            yield from (
                Request("GET", f"{path}?{urlencode(query)}", alike=alike) for query, alike in _queries(view, names)
            )


def _sort_of(model, name):
    """What decides how a column is filtered and sorted. A private one, or one with its own code, is like no other."""
    column, _, lookup = (
        name.rpartition("__") if name.endswith(("__gte", "__lte", "__isnull", "__in")) else (name, "", "")
    )
    fields = {field.name: field for field in model._meta.get_fields()} if model else {}
    if (field := fields.get(model.aliases.get(column, column) if hasattr(model, "aliases") else column)) is None:
        is_inherited = column in traits_of(model) and (lookup or model not in _INHERITING_MOST)
        return (column, lookup) if column in _OF_EVERY_LIST or is_inherited else (model, column)
    if getattr(model, "is_for_staff", True):
        return "for staff", type(field), lookup
    if not lookup and field.concrete and (not is_public(model, column) or column in model.restricted):
        return model, column
    return type(field), field.related_model, bool(getattr(field, "choices", ())), lookup, is_public(model, column)


def _telling_values(trait):
    if trait.target:
        return [*hidden(trait.target).values_list("pk", flat=True)[: effort(1, 2)]] or [1]
    return {"anio": [2019], "categoria": ["infantil"], "localidad": ["Cádiz"], "puesto": [1]}.get(trait.name, ["true"])


def _queries(view, names):
    model = getattr(view, "model", None)
    example = model and hidden(model).first()
    for name in names:
        # A range on a public field asks nothing that its equality does not.
        if name.endswith(("__gte", "__lte")) and is_public(model, name[:-5]):
            continue
        sort = _sort_of(model, name) if model else (view, name)
        bare = name.removesuffix("__in")
        field = (
            next((f for f in model._meta.get_fields() if f.name == model.aliases.get(bare, bare)), None)
            if model
            else None
        )
        values = [WORD, "true"] if name.endswith("isnull") or field is None else [f"{WORD}{TRACE}3"]
        if field is None and (trait := traits_of(model).get(bare)):
            values = _telling_values(trait)
        elif field is not None and field.is_relation:
            values = [*hidden(field.related_model).values_list("pk", flat=True)[: effort(1, 2)], 7]
        elif example is not None and field is not None:
            values = [getattr(example, bare)]
        for number, value in enumerate(values):
            yield {**(_BRIEF if model else {}), name: value}, (number, sort, example is None)
        if "__" not in name.removeprefix("gestion__"):
            yield {"ordering": f"-{name}", "fields": "id"}, ("ordering", sort)
            if model and not is_public(model, name):
                yield {"fields": name}, ("fields", sort)
    if model:
        serializer = view.serializer_class()
        relations = [
            name for name, f in serializer.fields.items() if hasattr(getattr(f, "child_relation", f), "target")
        ]
        for name in [*relations, *other_sides(serializer)]:
            yield {"expand": name, "page_size": 500}, ("expand", _sort_of(model, name))
        yield from (({name: 7}, None) for name in view.extra_filters)


def by_workbench():
    """The pages whose parameters no URL pattern, model or schema tells."""
    kinds = [{"tipo": kind, "clase": subject} for subject, kind in each_once(list(SUBJECTS), list(TYPES))]
    for query in kinds:
        yield f"/api/v1/informes/carencias/registros/?{urlencode(query)}"
        yield gap_list_url(query["clase"], query["tipo"], Selection())
    for subject, suffix in product(SUBJECTS, ("", "&formato=csv")):
        yield f"/admin/taller/carencias/?clase={subject}{suffix}"
    yield from (f"/api/v1/informes/carencias/?clase={subject}" for subject in SUBJECTS)
    yield "/admin/taller/estadisticas/?formato=xlsx"
    for slug, worklist in worklists(User(is_staff=True, is_superuser=True)).items():
        yield f"/api/v1/informes/pendientes/registros/?lista={slug}"
        yield worklist_url(worklist)
    for pk in (1, 2, 4, 5, 6):
        yield from (f"/admin/taller/arbol/?abrir={pk}", f"/admin/taller/arbol/rama/?padre={pk}")


def by_search():
    """A misspelling, a beginning or a count of a hidden word would give it away as surely as a result."""
    texts = [
        "",
        WORD,
        f"{WORD}{TRACE}15",
        f"{WORD}{TRACE[:-1]}15",
        f"{WORD}*",
        f"NO {WORD}*",
        "codigo:secreto*",
        "cola",
    ]
    texts += ["autor:mojarra O tema:piropo", "mi madre pidio la vez", "mi padre pidio la vez", "ES.CA.ACC/3.2"]
    queries = [*({"q": text} for text in texts), {"autor": 15}, {"autor": 16}, {"real": "true"}, {"tema": 1}]
    for root, query in product(("/api/v1", "", "/admin"), queries):
        yield f"{root}/buscar/?{urlencode(query)}"
    yield from (f"{root}/buscar/completar/?q={WORD}" for root in ("/api/v1", "", "/admin"))
    yield "/api/v1/buscar/?page_size=500&expand=registro.documentos,registro.roles"
    yield "/api/v1/cambios/?page_size=500"
    yield from (f"/sitemap-{section}.xml" for section in SECTIONS)
    yield from (f"/anios/{year}/" for year in (1932, 2019))


def by_media():
    """A page's number is no id, and a restricted transcription is part of a public record."""
    for file in Fichero.objects.order_by("pk"):
        yield from (f"/api/v1/ficheros/{file.pk}/{part}/" for part in ("contenido", "paginas/1", "paginas/1/miniatura"))
        for page in ("/documentos/{}/", "/admin/archivo/documento/{}/change/"):
            yield f"{page.format(file.documento_id)}?fichero={file.pk}&hoja=1"
        yield from (f"/api/v1/documentos/{file.documento_id}/{part}/" for part in ("manifiesto", "capitulos"))
    yield from ("/letras/5/", "/api/v1/letras/5/", "/admin/obras/letra/5/change/", "/obras/3/", "/agrupaciones-anio/3/")


def by_exchange():
    # Each of these writes the same units as its sibling.
    asked = [name for name in FORMATS if name not in effort(("ead3", "marcxml", "ric-ttl"), ())]
    asked += [f"ead&{subject}" for subject in ("documento=1", "documento=5", "agrupacion_anio=3", "obra=3", "evento=2")]
    asked += ["atom-csv&autoridades=true", "eac&entidad=3", "eac&entidad=15", "ric&documento=1"]
    yield from (f"/api/v1/exportar/?formato={each}" for each in asked)
    yield from ("/cdu/?clase=3", "/cdu/?clase=Secreto", "/documentos/12/", "/api/v1/documentos/12/disponibilidad/")
    yield from ("/oai?verb=Identify", "/oai?verb=ListSets")
    for prefix in ("oai_dc", "oai_ead"):
        yield f"/oai?verb=ListRecords&metadataPrefix={prefix}"
        for pk in (6, 8, 17):
            yield f"/oai?verb=GetRecord&metadataPrefix={prefix}&identifier={identifier(pk)}"


def _list_queries(model, model_admin):
    yield {"q": WORD}, None
    yield {"_facets": "True"}, None if model_admin.list_filter else "no facets"
    for number, name in enumerate(getattr(model_admin, "columns", ()), 1):
        yield {"o": number}, ("o", _sort_of(model, name))
    if inherited := traits_of(model):
        yield {"columnas": [each.name for each in model_admin.spare_columns()]}, None
        yield (
            {"personas": 15, "autores__in": 16} if {"personas", "autores"} <= inherited.keys() else {},
            "hidden people",
        )
    for field in model._meta.get_fields():
        sort = _sort_of(model, field.name)
        if not field.is_relation:
            yield {f"{field.name}__startswith": WORD}, ("startswith", sort)
        elif hasattr(getattr(field.related_model, "objects", None), "public"):
            for record in hidden(field.related_model)[:1]:
                yield {f"{field.name}__id__exact": record.pk}, ("exact", sort)
            yield {f"{field.name}__isnull": "True"}, ("isnull", sort)


def by_admin_lists():
    yield from (Request("GET", url) for url in (*by_workbench(), *by_search(), *by_media(), *by_exchange()))
    for model, model_admin in admin.site._registry.items():
        url = f"/admin/{model._meta.label_lower.replace('.', '/')}/"
        for query, alike in _list_queries(model, model_admin):
            yield Request("GET", f"{url}?{urlencode(query, doseq=True)}", alike=alike)
    for table in tracked_tables().values():
        options = table.model._meta
        for field in (field for field in (*options.fields, *options.many_to_many) if field.is_relation):
            for term in (WORD, ""):
                query = {"app_label": options.app_label, "model_name": options.model_name, "field_name": field.name}
                url = f"/admin/autocomplete/?{urlencode({**query, 'term': term})}"
                yield Request("GET", url, alike=(term, field.related_model, bool(field.remote_field.limit_choices_to)))
