"""A mapping's step `as`: what people type in a column, turned into one of our cells. It never reads the catalogue."""

from collections.abc import Callable

from intercambio.importing.conversions import contests, general, groups, pieces
from intercambio.importing.conversions.general import Typed

# Mapping files name these, so a name is never changed.
CONVERSIONS: dict[str, Callable[[Typed], str]] = {
    "primero": general.first,
    "parrafos": general.paragraphs,
    "frase": general.phrase,
    "rotulado": general.labelled,
    "lista": general.listed,
    "etiquetas": general.tags,
    "creditos": general.credits,
    "letristas": general.lyricists,
    "musicos": general.composers,
    "apellidos-y-nombre": general.turned_name,
    "url": general.url,
    "anio": general.year,
    "fechas": general.dates,
    "fecha-aproximada": general.approximate_date,
    "dia-mes-anio": general.day_month_year,
    "duracion": general.duration,
    "publicado": general.published,
    "agrupacion": groups.name,
    "agrupacion-tras-modalidad": groups.led_name,
    "modalidad-ante-nombre": groups.leading_modalidad,
    "anio-del-nombre": groups.year_in_name,
    "modalidad": groups.modalidad,
    "modalidad-citada": groups.modalidad_mentioned,
    "submodalidad": groups.submodalidad,
    "categoria": groups.category,
    "categoria-citada": groups.category_mentioned,
    "nombre-anterior": groups.earlier_name,
    "localidad": groups.town,
    "provincia": groups.province,
    "cargo": groups.post,
    "voz": groups.voice,
    "instrumento": groups.instrument,
    "puesto": contests.place,
    "fase": contests.phase,
    "coac": contests.official_contest,
    "genero": pieces.genre,
    "titulo-de-pieza": pieces.title,
}
