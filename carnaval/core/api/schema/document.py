"""What the schema says of the API as a whole: its introduction, and its routes by area."""

from collections import defaultdict

from django.apps import apps
from django.conf import settings
from django.utils import translation
from django.utils.text import capfirst
from drf_spectacular.generators import SchemaGenerator

from carnaval.core.api.schema import errors, wording
from carnaval.core.api.schema.records import Node

_INTRODUCTION = """\
El catálogo de un archivo del Carnaval de Cádiz: agrupaciones año por año, personas, letras, concursos y documentos.

### Cómo obtener un token

Los datos públicos se leen sin identificarse. Para escribir, o para ver los datos privados, hace falta un token:

1. Quien administra el archivo lo crea con `carnaval token USUARIO`, o en la administración, en «Acceso».
   Se muestra una sola vez, y tiene los permisos de ese usuario.
2. Envíelo en cada petición: `Authorization: Bearer TOKEN`. En la página `/api/docs/`, péguelo en **Authorize**.

**Try it out** actúa sobre el archivo de verdad, también con la sesión que tenga abierta en la administración.
Para hacer pruebas, arranque `carnaval serve --demo`: los ejemplos usan sus ids.

### Lo que vale en todas las rutas

- Una relación se lee como `{"id", "etiqueta"}`, y se escribe así o con su id. `expand=autor` trae el registro entero.
- Un registro trae siempre sus campos públicos. Los marcados con `x-privado` piden permiso.
- `x-limite` dice cuántos caracteres, o elementos, admite un campo. Lo que ya estaba guardado con más se sigue leyendo,
  y se puede enviar de vuelta mientras no crezca.
- `fields=id,titulo` deja solo esos campos. Si lo usa, genere su cliente con `/api/schema/?parcial=true`.
- Envíe en `If-Match` el `ETag` que leyó, y no pisará el cambio de otra persona: la respuesta sería 412.
- Una regla incumplida responde 400, con su id en `errors[].code` y el campo en `errors[].attr`.
"""


def complete(result: Node, generator: SchemaGenerator, **_options: object) -> Node:
    """A postprocessing hook."""
    result["info"]["description"] = _INTRODUCTION
    # Creating one record is the plainest call, so it is listed right after its collection.
    places = {path: place for place, path in enumerate(result["paths"])}
    result["paths"] = dict(sorted(result["paths"].items(), key=lambda item: places[item[0].removesuffix("nuevo/")]))
    areas = _areas(result["paths"], generator)
    result["tags"] = [tag for tags in areas.values() for tag in tags]
    result["x-tagGroups"] = [{"name": area, "tags": [tag["name"] for tag in tags]} for area, tags in areas.items()]
    result["components"]["responses"] = errors.responses()
    for name, component in result["components"]["schemas"].items():
        for field in component.get("properties", {}).values() if name.endswith("Request") else ():
            if "default" in field:
                # openapi-typescript would make the field required.
                told = f"Si se omite, `{str(field.pop('default')).lower()}`."
                field["description"] = f"{field.get('description', '')} {told}".lstrip()
    return result


def _areas(paths: Node, generator: SchemaGenerator) -> dict[str, list[Node]]:
    """A route's area is the app of its records, or else of its view."""
    views = {path: callback.cls for path, *_rest, callback in generator.endpoints or ()}
    tags: dict[str, Node] = {}
    by_app = defaultdict(list)
    for path, operations in paths.items():
        first = next(iter(operations.values()))
        if (name := first["tags"][0]) in tags:
            continue
        view = views[path.replace("{id}", "{pk}")]
        model = getattr(view, "model", None)
        lists_records = model and hasattr(view, "list")
        text = capfirst(wording.names_of(model)["many"]) if model and lists_records else first.get("summary", "")
        tags[name] = {"name": name, "description": view.__dict__.get("about", text)}
        by_app[apps.get_containing_app_config((model or view).__module__)].append(tags[name])
    with translation.override(settings.LANGUAGE_CODE):
        # The catalogue's own apps first.
        ordered = sorted(apps.get_app_configs(), key=lambda app: app.label not in settings.CATALOGUE_APPS)
        return {str(app.verbose_name): by_app[app] for app in ordered if app in by_app}
