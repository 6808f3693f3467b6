from consulta.search import search
from entidades.models import AgrupacionAnio
from obras import actions
from obras.models import Letra


def lyric(title, text="", year=4, **values):
    values = {"genero_letra": "otro", "autor_id": 1, "titulo": title, "transcripcion": text, **values}
    return actions.add_piece(AgrupacionAnio.objects.get(pk=year), Letra, values)


def group(name, year=1990):
    return AgrupacionAnio.objects.create(agrupacion_id=19, nombre=name, anio=year, modalidad_id=2, categoria="adultos")


def found(text, *, private=False, **filters):
    """The labels, in order."""
    return [hit.shown.etiqueta for hit in search(text, filters, private=private, limit=500).hits]


def lyrics(text):
    return sorted(found(text, tipo="letras"))
