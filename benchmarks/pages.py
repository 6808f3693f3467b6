"""What the scale benchmark asks for. What is in braces depends on the archive."""

API = [
    "/api/v1/documentos/",
    "/api/v1/documentos/?ordering=-id",
    "/api/v1/documentos/?ordering=codigo_referencia",
    "/api/v1/documentos/?tipo_documento=audio",
    "/api/v1/documentos/?anio_desde=1987",
    "/api/v1/documentos/?anio_desde__gte=1980&anio_desde__lte=1989",
    "/api/v1/documentos/?padre={series}",
    "/api/v1/documentos/?descriptores={descriptor}",
    "/api/v1/documentos/?codigo_referencia=ES.CA.ACC/3.2",
    "/api/v1/documentos/?agrupacion_anio=7",
    "/api/v1/documentos/?q=guitarra",
    "/api/v1/documentos/{item}/",
    "/api/v1/letras/",
    "/api/v1/letras/?obra=7",
    "/api/v1/letras/7/",
    "/api/v1/agrupaciones-anio/",
    "/api/v1/personas/",
]
INHERITED = [
    "/api/v1/letras/?anio={year}",
    "/api/v1/letras/?modalidad=Coro",
    "/api/v1/letras/?autores={author}",
    "/api/v1/letras/?tema=Mar&anio__gte=1980&anio__lte=1989",
    "/api/v1/letras/?ordering=anio",
    "/api/v1/letras/?ordering=modalidad",
    "/api/v1/agrupaciones-anio/?autores={author}&ordering=anio",
    "/api/v1/documentos/?anio={year}",
    "/api/v1/documentos/?modalidad=Coro",
    "/api/v1/documentos/?autores={author}",
    "/api/v1/documentos/?ordering=anio",
    "/api/v1/documentos/?ordering=-fechas",
    "/api/v1/documentos/?ordering=modalidad",
]
ADMIN = [
    "/admin/",
    "/admin/archivo/documento/",
    "/admin/archivo/documento/?tipo_documento__exact=audio",
    "/admin/archivo/documento/?q=guitarra",
    "/admin/archivo/documento/{item}/change/",
    "/admin/archivo/documento/{series}/change/",
    "/admin/obras/letra/",
    "/admin/obras/letra/7/change/",
    "/admin/entidades/agrupacionanio/",
    "/admin/entidades/agrupacionanio/7/change/",
    "/admin/taller/arbol/",
]
PUBLIC = [
    "/",
    "/anios/",
    "/anios/{year}/",
    "/temas/",
    "/fondos/",
    "/descriptores/{descriptor}/",
    "/documentos/{series}/",
    "/documentos/{item}/",
    "/agrupaciones-anio/7/",
    "/letras/7/",
]
PAGES = [*API, *ADMIN, *PUBLIC]
# A search ranks and counts every hit, so its time follows their number.
SEARCHES = ["/api/v1/buscar/?q=guitarra", "/api/v1/buscar/?q=guitarra+levante+febrero"]
