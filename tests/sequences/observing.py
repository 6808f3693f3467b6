"""What the catalogue does say, in the model's terms: its tables by plain SQL, and what a visitor is answered."""

from django.db import connection
from rest_framework.test import APIClient

from entidades.models import Rol
from tests.sequences.archivist import MODELS
from tests.sequences.model import DOCUMENT, HIDDEN_FONDS, LYRIC, PERSON, WORK, YEAR, Key
from tests.support import results, sql

_DESCRIBED = "id, titulo, fechas, signatura, documento_id documento"
_ROWS = {
    YEAR: """SELECT id, nombre, anio, categoria,
        ARRAY(SELECT persona_id FROM entidades_rol WHERE agrupacion_anio_id = y.id) miembros
        FROM entidades_agrupacionanio y""",
    PERSON: "SELECT entidad_ptr_id id, nombre, profesion, telefono FROM entidades_persona WHERE entidad_ptr_id > 2",
    WORK: f"SELECT {_DESCRIBED}, agrupacion_anio_id agrupacion_anio FROM obras_obra",
    LYRIC: f"""SELECT {_DESCRIBED}, obra_id obra, genero_letra, transcripcion, transcripcion_acceso, autor_id autor,
        ARRAY(SELECT entidad_id FROM obras_letra_coautores WHERE letra_id = l.id) coautores FROM obras_letra l""",
    DOCUMENT: f"""SELECT id, titulo, fechas, url, publicado, padre_id padre, codigo_referencia,
        ARRAY(SELECT obra_id FROM obras_obra_documentos WHERE documento_id = d.id) obras,
        ARRAY(SELECT letra_id FROM obras_letra_documentos WHERE documento_id = d.id) letras
        FROM archivo_documento d WHERE id <> {HIDDEN_FONDS}""",
}
_TARGETS = {
    **{"miembros": PERSON, "autor": PERSON, "coautores": PERSON, "documento": DOCUMENT},
    **{"agrupacion_anio": YEAR, "obra": WORK, "obras": WORK, "letras": LYRIC},
}


def stored():
    found = {}
    for kind, query in _ROWS.items():
        for (row,) in sql(f"SELECT to_json(t) FROM ({query}) t ORDER BY id"):
            found[Key(kind, row.pop("id"))] = fields = {name: _value(name, value) for name, value in row.items()}
            if kind == DOCUMENT:
                [fields["of"]] = fields.pop("obras") | fields.pop("letras")
    return found


def _value(name, value):
    if isinstance(value, list):
        assert len(value) == len(set(value)), f"Twice in {name}: {value}"
        return frozenset(Key(_TARGETS[name], pk) for pk in value)
    return Key(_TARGETS[name], value) if name in _TARGETS else value


def seen_by_a_visitor():
    """The lyrics by the API. The rest as every public page finds them, which is quicker."""
    lyrics = results(APIClient().get("/api/v1/letras/", {"page_size": 500}))
    seen = {Key(LYRIC, row["id"]) for row in lyrics} | {row.get("transcripcion") for row in lyrics}
    for kind in (PERSON, WORK, DOCUMENT):
        seen.update(Key(kind, pk) for pk in MODELS[kind].objects.public().values_list("pk", flat=True))
    roles = Rol.objects.public().values_list("agrupacion_anio", "persona")
    seen.update((Key(YEAR, year), Key(PERSON, person)) for year, person in roles)
    return seen - {None, "", Key(PERSON, 1), Key(PERSON, 2)}


def last_operation():
    return sql("SELECT coalesce(max(id), 0) FROM historial_operacion")[0][0]


def tables_holding(text):
    tables = connection.introspection.table_names()
    queries = (f"SELECT '{name}' FROM {name} t WHERE strpos(t::text, %s) > 0" for name in tables)
    return [name for (name,) in sql(" UNION ".join(queries), *[text] * len(tables))]
