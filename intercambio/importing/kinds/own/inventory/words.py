"""Other people's words for levels, types of document and media."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from difflib import get_close_matches
from functools import lru_cache
from typing import Self

from archivo.choices import NivelDescripcion, TipoDocumento, TipoSoporte
from intercambio.importing.kinds.base import Column
from intercambio.sheets.cells import key_of, one_line
from intercambio.sheets.errors import InputError
from intercambio.standards.reading.descriptions import LEVELS

LEVEL, TYPE, MEDIUM = "nivel_descripcion", "tipo_documento", "tipo_soporte"
_LEVEL, _TYPE, _MEDIUM = NivelDescripcion, TipoDocumento, TipoSoporte

_CONTAINERS = "caja carpeta legajo expediente archivador atado box folder capsa carpesa"
_EXTENSIONS: dict[str, str] = {
    _TYPE.IMAGEN: "jpg jpeg png gif tif tiff bmp webp jp2 svg",
    _TYPE.AUDIO: "mp3 wav flac ogg oga m4a wma aac aiff opus",
    _TYPE.VIDEO: "mp4 avi mov mkv mpg mpeg wmv webm flv m4v ogv",
    _TYPE.TEXTO: "pdf doc docx odt rtf txt epub",
}
_SITES: dict[str, str] = {
    _TYPE.VIDEO: "youtube youtu vimeo dailymotion",
    _TYPE.AUDIO: "soundcloud spotify ivoox bandcamp",
    _TYPE.IMAGEN: "flickr",
}
_MORE_LEVELS: dict[str, str] = {
    _LEVEL.FONDO: "resource",
    _LEVEL.SUBFONDO: "sub_fondo subgroup sub_group sub_seccion section subcoleccion subcollection",
    _LEVEL.SUBSERIE: "sub_serie subsubserie sub_subserie sub_sub_series subsubseries",
    _LEVEL.COMPUESTA: (
        f"{_CONTAINERS} album tomo volumen volume unidad_de_instalacion documento_compuesto compuesta compuesto udc "
        "subexpediente subcarpeta file_unit compound compound_object reportaje"
    ),
    _LEVEL.SIMPLE: "simple uds document unidad_documental_sencilla pieza_documental tipo_documental objeto object",
}
_TYPES: dict[str, str] = {
    _TYPE.TEXTO: (
        "text textual documento_textual documento_de_texto libreto libro book carta letter correspondencia acta "
        "programa programa_de_mano folleto pamphlet revista periodico newspaper prensa recorte articulo article "
        "manuscrito manuscript mecanuscrito impreso partitura score notated_music cancionero pliego octavilla "
        "informe report factura recibo oficio telegrama contrato instancia boletin monografia tesis thesis papel"
    ),
    _TYPE.IMAGEN: (
        "image stillimage still_image imagen_fija foto fotografia fotografico photo photograph picture cartel poster "
        "afiche postal postcard tarjeta_postal dibujo drawing boceto figurin grabado lamina ilustracion pintura "
        "painting negativo negative diapositiva slide mapa map plano grafico graphic material_grafico "
        "documento_grafico retrato caricatura"
    ),
    _TYPE.AUDIO: (
        "sound sonido sonoro documento_sonoro grabacion_sonora registro_sonoro sound_recording audio_recording "
        "oral_history podcast disco vinilo vinilo_lp vinilo_sp lp single casete cassette casette caset cd"
    ),
    _TYPE.VIDEO: (
        "movingimage moving_image imagen_en_movimiento audiovisual documento_audiovisual videograbacion "
        "video_recording pelicula film filmacion documental_audiovisual vhs dvd betamax betacam super_8 blu_ray"
    ),
    _TYPE.OBJETO: (
        "object physicalobject physical_object objeto_fisico artifact artefact realia disfraz traje vestuario "
        "instrumento trofeo medalla placa insignia mascara estandarte"
    ),
    _TYPE.EXPEDIENTE: "dossier legajo carpeta folder",
    _TYPE.FONDO: "fonds",
    _TYPE.COLECCION: "collection",
    _TYPE.OTRO: "other dataset software interactiveresource interactive_resource website hyperlink event service",
}
_MEDIA: dict[str, str] = {
    _MEDIUM.PAPEL: "paper cartulina carton impreso manuscrito fotocopia folio hoja",
    _MEDIUM.LIBRO: "book encuadernado volumen",
    _MEDIUM.ELECTRONICO: (
        "digital electronic online en_linea web internet youtube vimeo archivo_digital fichero_digital born_digital "
        f"disco_duro usb streaming {' '.join(_EXTENSIONS.values())}"
    ),
    _MEDIUM.FOTOGRAFIA: "foto photo photograph papel_fotografico copia_fotografica positivo photographic_print",
    _MEDIUM.NEGATIVO: "negative placa_de_vidrio cliche",
    _MEDIUM.CASETE: "cassette casette cassete caset k7 cinta musicasete audiocassette audio_cassette",
    _MEDIUM.CD: "compact_disc disco_compacto cd_rom cd_r cd_audio",
    _MEDIUM.VINILO_LP: "vinilo vinyl lp elepe disco_de_vinilo long_play",
    _MEDIUM.VINILO_SP: "single sencillo sp ep 45_rpm vinilo_single",
    _MEDIUM.VHS: "videocasete videocassette cinta_vhs cinta_de_video",
    _MEDIUM.DVD: "dvd_r dvd_video",
    _MEDIUM.OBJETO: "object tela textil madera metal",
    _MEDIUM.OTRO: (
        "other pergamino diapositiva microfilm microficha betamax beta betacam minidv minidisc super_8 pizarra "
        "disco_de_pizarra bobina cinta_abierta blu_ray"
    ),
    _MEDIUM.DESCONOCIDO: "unknown no_consta sin_determinar",
}
_MIME = re.compile(r"(application|audio|image|text|video)/([-+.\w]+)", re.IGNORECASE)
_NUMBERED_CONTAINER = re.compile(rf"({_CONTAINERS.replace(' ', '|')})_(n_|no_|num_)?[0-9]+")
_LONGEST_CELL = 200


def _by_word(*tables: Mapping[str, str]) -> dict[str, str]:
    return {word: str(value) for table in tables for value, words in table.items() for word in words.split()}


_WORDS = {
    LEVEL: {**_by_word(_MORE_LEVELS), **{word: str(level) for word, level in LEVELS.items()}},
    TYPE: _by_word(_TYPES, _EXTENSIONS, {value: value for value in _TYPE.values}),
    MEDIUM: _by_word(_MEDIA, {value: value for value in _MEDIUM.values}),
}
_TYPE_OF_EXTENSION, _TYPE_OF_SITE = _by_word(_EXTENSIONS), _by_word(_SITES)


class Word(str):
    """Ours for the cell that was `given`. It is empty if we have none."""

    given: str

    @classmethod
    def of(cls, value: str, given: str) -> Self:
        word = cls(value)
        word.given = one_line(given)
        return word


def with_synonyms(column: Column) -> Column:
    """Any other column is given back as it is."""
    if column.name not in _WORDS:
        return column

    def reader(find: Callable[[str, str], str], *, is_strict: bool) -> Callable[[str], str]:
        def read(cell: str) -> str:
            try:
                return str(column.read(cell))
            except InputError:
                if not (found := find(column.name, cell[:_LONGEST_CELL])) and is_strict:
                    raise
                return Word.of(found, cell)

        return read

    return replace(column, read=reader(synonym, is_strict=True), adapt=reader(likeliest, is_strict=False))


def _known(column: str, key: str) -> str:
    words = _WORDS[column]
    return words.get(key) or words.get(key.removesuffix("s")) or words.get(key.removesuffix("es"), "")


@lru_cache(maxsize=1024)
def synonym(column: str, cell: str) -> str:
    """The cell is one known word, or a list of them."""
    if column != LEVEL and (mime := _MIME.fullmatch(cell)):
        of_mime = _known(TYPE, mime[1].lower()) or _known(TYPE, mime[2].lower()) or _TYPE.OTRO.value
        return of_mime if column == TYPE else _MEDIUM.ELECTRONICO.value
    if whole := _known(column, key_of(cell)):
        return whole
    found = {_known(column, key_of(item)) for item in re.split("[;,|]", cell) if item.strip()}
    # Dublin Core calls a film an image too.
    found -= {_TYPE.IMAGEN, _TYPE.AUDIO} if _TYPE.VIDEO in found else set()
    return found.pop() if len(found) == 1 else ""


@lru_cache(maxsize=1024)
def likeliest(column: str, cell: str) -> str:
    """Failing a synonym, the first known phrase in the cell, or the word that it misprints."""
    if found := synonym(column, cell):
        return found
    words = key_of(cell).split("_")
    phrases = ("_".join(words[start : start + size]) for start in range(len(words)) for size in (3, 2, 1))
    known = [found for phrase in phrases if len(phrase) > 1 and (found := _known(column, phrase))]
    if "compound" in words and column != LEVEL:
        return ""
    if known:
        return _TYPE.VIDEO.value if _TYPE.VIDEO in known else known[0]
    close = get_close_matches(key_of(cell), _WORDS[column], n=1, cutoff=0.86)
    return _WORDS[column][close[0]] if close else ""


def type_at(url: str) -> str:
    """By the file's extension, or by a site that only holds one type."""
    host, _slash, path = re.split("[?#]", url.lower().rpartition("://")[2])[0].partition("/")
    by_site = next((_TYPE_OF_SITE[name] for name in host.split(".") if name in _TYPE_OF_SITE), "")
    return _TYPE_OF_EXTENSION.get((path or host).rpartition(".")[2], by_site)


def is_container(text: str) -> bool:
    return bool(_NUMBERED_CONTAINER.fullmatch(key_of(text[:40])))


def level_in_title(title: str, *, holds_others: bool) -> str:
    """«Caja 3» is a box. «Colección de cromos» may be one album, unless other rows are in it."""
    key = key_of(title[:40])
    if _NUMBERED_CONTAINER.match(key):
        return _LEVEL.COMPUESTA.value
    level = _WORDS[LEVEL].get(key.partition("_")[0], "") if holds_others else ""
    return "" if level == _LEVEL.SIMPLE else level
