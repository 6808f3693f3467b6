"""The examples in the API's schema. Their ids are those of the demo."""

from typing import NamedTuple

from carnaval.core.api.schema.records import Node, is_record


class _Example(NamedTuple):
    whole: Node
    # What a PATCH sends: one field, whose loss would matter little.
    change: Node | None = None


def _term(name: str) -> _Example:
    return _Example({"nombre": name}, {"nombre": name})


_CADIZ = {"localidad": "Cádiz", "provincia": "Cádiz"}
_NOTE = {"observaciones": "Comprobado en el libreto."}
_PHOTOGRAPH = {"titulo": "Ensayo general", "fechas": "2019", "tipo_documento": "imagen"}
# By the name of the serializer, after that of the route if it needs one of its own.
_EXAMPLES = {
    "Modalidad": _term("Estudiantina"),
    "Instrumento": _term("Matasuegras"),
    "Actividad": _term("Peluquería"),
    "Descriptor": _Example({"nombre": "Cabalgatas"}, {"descripcion": "Desfiles con carrozas."}),
    "Tema": _Example({"nombre": "El levante"}, {"descripcion": "El viento, y lo que trae."}),
    "Lugar": _Example({"nombre": "Plaza del Muelle", "generales": [1]}, {"descripcion": "Junto a la lonja."}),
    "Funcion": _Example({"nombre": "Encuadernación", "codigo": "bnd"}, {"variantes": ["Encuadernador"]}),
    "FormaCantada": _Example({"nombre": "alma", "variantes": ["arma"]}, {"variantes": ["arma", "armita"]}),
    "Persona": _Example({"nombre": "Ana", "apellido1": "Boya", "apellido2": "Faro"}, {"profesion": "Carpintera"}),
    "Empresa": _Example({"nombre": "Imprenta La Bocana", **_CADIZ}, {"contacto": "Preguntar en el taller."}),
    "Agrupacion": _Example({"alias": "La chirigota del muelle", **_CADIZ}, _NOTE),
    "AgrupacionAnio": _Example(
        {"agrupacion": 19, "nombre": "Los del muelle", "anio": 2001, "modalidad": 2, "categoria": "adultos"},
        {"num_componentes": 12},
    ),
    "Rol": _Example({"agrupacion_anio": 1, "persona": 4, "tipo_rol": "orquesta", "instrumento": 1}, _NOTE),
    "UsoInstrumento": _Example({"agrupacion_anio": 1, "instrumento": 1, "total": 2}, {"total": 3}),
    "Evento": _Example(
        {"nombre": "Homenaje a los del muelle", "anio": 2001, "tipo_evento": "homenaje", **_CADIZ},
        {"ubicacion": "Teatro de Cartón"},
    ),
    "Concurso": _Example(
        {"nombre": "Concurso del muelle", "anio": 2001, "categoria": "adultos", **_CADIZ},
        {"ubicacion": "Teatro de Cartón"},
    ),
    "CambioDeAnio": _Example({"anio": 2002}),
    "CambioDeConcurso": _Example({"concurso": 3}),
    "Premio": _Example({"concurso": 1, "modalidad": 2, "puesto": 1, "cuantia": "3000.00", "moneda": "eur"}, _NOTE),
    "Participacion": _Example({"agrupacion_anio": 7, "concurso": 2}, {"fase": "Semifinal"}),
    "Sesion": _Example({"concurso": 2, "fase": "Preliminar", "fecha": "2019-02-10", "numero": 1}, {"numero": 7}),
    "Actuacion": _Example({"participacion": 5, "sesion": 3, "orden": 3}, {"puntuacion": "295.54"}),
    "Reconocimiento": _Example({"evento": 7, "entidad": 4}, {"distincion": "Mejor música"}),
    "Obra": _Example({"tipo_obra": "musical", "agrupacion_anio": 7}, {"fechas": "2019"}),
    "Traslado": _Example({"agrupacion_anio": 1}),
    "Letra": _Example(
        {"obra": 1, "autor": 3, "genero_letra": "cuple", "titulo": "Cuplé del levante"},
        {"transcripcion_titular": "Ana Boya Faro"},
    ),
    "Musica": _Example({"obra": 4, "autor": 2, "genero_musica": "vals"}, {"fechas": "2019"}),
    "Disenio": _Example({"obra": 5, "autor": 17, "tipo_disenio": "atrezo"}, {"fechas": "2019"}),
    "Creacion": _Example({"disenio": 3, "entidad": 17}, _NOTE),
    "NuevoDocumento": _Example(_PHOTOGRAPH),
    "fondos NuevoDocumento": _Example({"titulo": "Papeles del muelle", "fechas": "1961"}),
    "obras NuevoDocumento": _Example({"notas": "Copia cedida por la familia."}),
    "ingresos NuevoDocumento": _Example({**_PHOTOGRAPH, "padre": 7}),
    "Documento": _Example(
        {"codigo_referencia": "FOT-118", **_PHOTOGRAPH, "nivel_descripcion": "unidad_documental_simple"},
        {"notas": "Lleva una dedicatoria al dorso."},
    ),
    "DepositoLegal": _Example({"documento": 9, "deposito_legal": "CA 3-2021"}, {"anio": 2021}),
    "Credito": _Example({"documento": 12, "entidad": 27, "funcion": 1}, {"funcion": 10}),
    "NotaConservacion": _Example(
        {"documento": 19, "fecha": "2024-05-06", "estado": "bueno"}, {"nota": "Sin rastro de polilla."}
    ),
    "Ingreso": _Example(
        {"tipo_ingreso": "donacion", "cedente": 18, "fecha": "2024-05-06", "descripcion": "Doce libretos."}, _NOTE
    ),
    "Subida": _Example({"documento": 9, "fichero": "portada.jpg"}),
    "Fichero": _Example({"nombre": "portada.jpg"}, {"titular": "Ana Boya Faro"}),
    "Segmento": _Example({"documento": 9, "inicio": 750, "titulo": "Cuplé"}, {"resumen": "Con el estribillo."}),
    "ListaDeTiempos": _Example({"lista": "12:30 Pasodoble\n15:10 Cuplé"}),
    "TipoEjemplar": _term("Cartel"),
    "TipoLector": _term("Estudiante"),
    "Ejemplar": _Example({"documentos": [8], "ubicacion": "Sala 2, B, 5"}, _NOTE),
    "Etiquetas": _Example({"ids": [1, 2]}),
    "Lector": _Example({"nombre": "Ana", "apellidos": "Boya Faro"}, {"observaciones": "Viene los martes."}),
    "Carnes": _Example({"ids": [1, 2]}),
    "Politica": _Example({"tipo_lector": 2, "dias": 90}, {"max_renovaciones": 2}),
    "Prestamo": _Example({"ejemplar": 2, "lector": 2}, {"observaciones": "Se lleva la funda."}),
    "Reclamar": _Example({"ids": [2]}),
    "Anonimizar": _Example({"antes_de": "1990-01-01"}),
    "Inventario": _Example({"ubicacion": "Sala 2"}, {"ubicacion": "Sala 2, B"}),
    "Lecturas": _Example({"numeros": ["E000002"]}),
    "Peticion": _Example({"fichero": "grupos.xlsx", "dry_run": True}),
}
# No record has it, so trying an example as it is changes none.
NO_ID = 0
_EMPTY = {"integer": 1, "number": 0, "boolean": False, "array": [], "string": ""}
_FORMATS = {"date": "2019-02-28", "date-time": "2019-02-28T20:30:00+01:00", "decimal": "0.00"}


def add(result: Node, **_options: object) -> Node:
    """A postprocessing hook."""
    components = result["components"]["schemas"]
    for operation in (operation for path in result["paths"].values() for operation in path.values()):
        for sent in operation.get("requestBody", {}).get("content", {}).values():
            if (example := _request(sent["schema"], operation["tags"][0])) is not None:
                sent["example"] = example
    for name, component in components.items():
        if is_record(component):
            given = _EXAMPLES[name].whole if name in _EXAMPLES else {}
            label = given.get("titulo") or given.get("nombre") or given.get("alias") or "…"
            component["example"] = _read(component, {**given, "etiqueta": label}, components)
    for name, page in components.items():
        if name.startswith("Paginated"):
            row = page["properties"]["results"]["items"]
            rows = [components[_name(row)].get("example") or _read(row, None, components)]
            page["example"] = {"count": 1, "count_exact": True, "next": None, "previous": None, "results": rows}
    return result


def _name(reference: Node) -> str:
    return str(reference["$ref"].rpartition("/")[2])


def _request(schema: Node, route: str) -> object:
    if "$ref" in schema:
        name = _name(schema).removesuffix("Request")
        found = _EXAMPLES.get(f"{route} {name}") or _EXAMPLES.get(name.removeprefix("Patched"))
        return found and (found.change if name.startswith("Patched") else found.whole)
    if "oneOf" in schema:
        return (one := _request(schema["oneOf"][0], route)) and [one]
    item = _request(schema["items"]["allOf"][0], route) if "items" in schema else None
    return [{"id": NO_ID, **item}] if isinstance(item, dict) else None


def _read(schema: Node, given: object, components: Node) -> object:
    """What is given, as it would be answered: with the fields that are always there, and relations as objects."""
    if given is None and schema.get("nullable"):
        return None
    if "$ref" in schema:
        if _name(schema).startswith("Relacion"):
            return {"id": given or 1, "etiqueta": "…"}
        return _read(components[_name(schema)], given, components)
    if forms := schema.get("allOf") or schema.get("oneOf") or schema.get("anyOf"):
        return _read(forms[-1], given, components)
    if "properties" in schema:
        values = given if isinstance(given, dict) else {}
        shown = (name for name in schema["properties"] if name in values or name in schema.get("required", ()))
        return {name: _read(schema["properties"][name], values.get(name), components) for name in shown}
    if isinstance(given, list):
        return [_read(schema["items"], item, components) for item in given]
    if given is not None:
        return given
    return schema["enum"][0] if "enum" in schema else _FORMATS.get(schema.get("format", ""), _EMPTY.get(schema["type"]))
