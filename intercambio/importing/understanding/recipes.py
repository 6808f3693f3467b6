"""Makes a mapping of the column that each heading is for: with its conversion, and whatever else its cells give."""

import re
from collections import abc, defaultdict
from dataclasses import replace

from django.utils.translation import gettext as _

from carnaval.core.models import Record
from carnaval.core.visibility.rights import Acceso
from intercambio.importing.conversions import CONVERSIONS, general, groups, pieces
from intercambio.importing.kinds import MAPPED_KINDS, Kind
from intercambio.importing.mapping import Mapping, Recipe
from intercambio.importing.understanding.evidence import Sample, is_mark, reads
from intercambio.importing.understanding.matching import Match
from intercambio.importing.understanding.vocabulary import signature, stems
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import clean
from obras.choices import GeneroLetra

Constants = abc.Mapping[str, str]
NO_CONSTANTS: Constants = {}

COAC = "coac"
OF_A_CONTEST = ("puntos", "puntuacion", "puesto", "fase", "clasificacion", "sesion_fecha", "sesion_fase", "orden")
_DAYS = {signature(stems(each)) for each in ("fecha", "día", "date", "day", "fecha de actuación", "día de actuación")}
_MOSTLY, _OFTEN = 0.9, 0.2


def choices_of(mapping: Mapping) -> dict[str, str]:
    """By heading, the column that it is for. A mapping lists those before the others that it also gives."""
    found: dict[str, str] = {}
    recipes = [(name, recipe) for name, recipe in mapping.columns.items() if recipe.conversion != COAC]
    for sources in (slice(1), slice(1, None)):
        for name, recipe in recipes:
            for heading in recipe.sources[sources]:
                found.setdefault(heading, name)
    return found


def is_deduced(mapping: Mapping, name: str) -> bool:
    """No column is for it: it is taken from what some rows say in others."""
    recipe = mapping.columns.get(name)
    return bool(recipe and recipe.conversion and name not in choices_of(mapping).values())


def with_constants(mapping: Mapping, constants: Constants, *, is_an_answer: bool = False) -> Mapping:
    """A constant takes the place of a column, but not of what «Chirigota infantil» says.

    Nor does it overrule any row's category, unless the mapping is the user's: that would publish children's names.
    """
    kind, columns = MAPPED_KINDS[mapping.kind], dict(mapping.columns)
    for name, value in constants.items():
        if (column := kind.column_headed(name)) is None:
            detail = _("Una hoja de %(kind)s no tiene la columna «%(column)s».") % {"kind": kind.name, "column": name}
            raise InputError("mapeo", detail + cells.suggestion(name, (each.name for each in kind.columns)))
        recipe = Recipe.parse(name, {"constant": clean(value)})
        own = columns.get(column.name)
        is_said_by_rows = is_deduced(mapping, column.name) or (is_an_answer and column.name == "categoria")
        if own and own.sources and own.conversion != COAC and is_said_by_rows:
            recipe = replace(own, default=recipe.constant)
        columns[column.name] = recipe
    changed = replace(mapping, columns=columns)
    # A column that has lost its place is not lost with it.
    displaced = [each for each in choices_of(mapping) if each not in choices_of(changed) and each not in mapping.keep]
    return replace(changed, keep=[*mapping.keep, *displaced]) if mapping.adapt else changed


def names_coac(texts: abc.Iterable[str]) -> bool:
    return any(COAC in stems(text) for text in texts)


class Recipes:
    def __init__(
        self, kind: Kind[Record], samples: dict[str, Sample], chosen: dict[str, Match], *, is_own: bool
    ) -> None:
        self._kind, self._samples, self._chosen, self._is_own = kind, samples, chosen, is_own
        by_column: dict[str, list[Match]] = defaultdict(list)
        for heading in (each for each in samples if each in chosen):
            by_column[chosen[heading].entry.column].append(chosen[heading])
        self._keep = {match.heading for match in chosen.values() if match.entry.keeps and self._loses(match)}
        recipes = {name: self._recipe(name, found) for name, found in by_column.items()}
        self._columns = {name: recipe for name, recipe in recipes.items() if recipe.sources}

    def mapping(self, title: str, given: abc.Collection[str]) -> Mapping:
        """`given` are the columns that have a constant."""
        self._split_classes()
        self._split_part()
        if not self._is_own:
            self._split_place()
            self._split_result()
            self._split_authors()
            self._find_year()
            self._complete_documents()
            self._complete_pieces(title, given)
            if "concurso" not in given:
                self._find_contest(title)
        main = choices_of(Mapping("", self._columns))
        keep = [each for each in self._samples if each in self._keep or each not in main]
        return Mapping(self._kind.name, self._columns, keep=keep, adapt=not self._is_own)

    def _recipe(self, name: str, found: list[Match]) -> Recipe:
        parts = {match.entry.part: match.heading for match in sorted(found, key=lambda each: each.rank)[::-1]}
        if name == "fechas" and (len(found) > 1 or "" not in parts):
            return self._dates(parts, [match.heading for match in found])
        if found[0].entry.conversion == "primero":
            found = sorted(found, key=lambda match: match.rank)
            self._keep.update(match.heading for match in found[1:])
        found = sorted(found, key=lambda match: bool(match.entry.part))
        sources, entry = [match.heading for match in found], found[0].entry
        if name == "fechas" and not self._is_own and self._samples[sources[0]].has(lambda cell: "=" in cell):
            return Recipe(sources, conversion="fechas")
        if name == "transcripcion_acceso":
            return Recipe(sources, conversion=entry.conversion, translate={"no": Acceso.RESTRINGIDO.value, "sí": ""})
        if "role" in parts:
            return Recipe([parts[""], parts["role"]], conversion="letristas") if "" in parts else Recipe()
        if "surname" in parts:
            return Recipe(sources, conversion="apellidos-y-nombre") if "" in parts else Recipe()
        if len(sources) > 1 and not entry.joins:
            return Recipe(sources, conversion="parrafos" if self._is_prose(name) else "frase")
        is_repeated = any(self._samples[heading].is_repeated for heading in sources)
        return Recipe(sources, conversion=entry.conversion or ("parrafos" if is_repeated and not self._is_own else ""))

    def _is_prose(self, name: str) -> bool:
        field = self._kind.column_named(name).field
        return bool(field and field.max_length is None and name != "titulo")

    def _dates(self, parts: dict[str, str], every: list[str]) -> Recipe:
        def of(*names: str) -> list[str]:
            return [parts[name] for name in names if name in parts]

        if len(parts) < len(every):
            return Recipe(every[:3], conversion="fechas")
        if "end" in parts or "start" in parts:
            # With one end and no other, the text is taken for that other.
            sources = of("", "start", "end") if "end" in parts else of("") or of("start")
            return Recipe(sources, conversion="fechas")
        if "" not in parts:
            return Recipe()
        if "month" in parts and self._samples[parts[""]].share(lambda cell: cells.code(cell).isdigit()) == 1:
            return Recipe(of("day", "month", ""), conversion="dia-mes-anio")
        return Recipe(of("", "approximate"), conversion="fecha-aproximada" if "approximate" in parts else "")

    def _converted(self, heading: str, conversion: str) -> abc.Iterator[tuple[str, str]]:
        return ((cell, CONVERSIONS[conversion]([(heading, cell)])) for cell in self._samples[heading].values)

    def _is_changed(self, heading: str, conversion: str) -> bool:
        return any(cell != text for cell, text in self._converted(heading, conversion))

    def _loses(self, match: Match) -> bool:
        converted = self._converted(match.heading, match.entry.conversion)
        return any(cells.key_of(cells.code(cell)) != cells.key_of(text) for cell, text in converted)

    def _heading(self, name: str) -> str:
        recipe = self._columns.get(name)
        return recipe.sources[0] if recipe and recipe.sources else ""

    def _add(self, name: str, conversion: str, *sources: str) -> None:
        """Where no column is for it, and some cell gives it."""
        headings = list(filter(None, sources))
        gives = any(text for heading in headings for _cell, text in self._converted(heading, conversion))
        if gives and name not in self._columns and self._kind.column_headed(name):
            self._columns[name] = Recipe(headings, conversion=conversion)

    def _split_classes(self) -> None:
        """«Chirigota infantil», in a column of its own or beside the name."""
        own, name = (
            self._heading("modalidad"),
            self._heading("nombre" if self._kind.name == "agrupaciones" else "agrupacion"),
        )
        if self._is_own and not (own and self._is_mended(own)):
            return
        name = "" if self._is_own else name
        is_beside = bool(name) and any(text for _cell, text in self._converted(name, "modalidad-citada"))
        if own:
            self._columns["modalidad"] = Recipe([own, *[name] * is_beside], conversion="modalidad")
            self._add("submodalidad", "submodalidad", own)
        if name and self._samples[name].share(_is_led) >= _OFTEN:
            for recipe in (each for each in self._columns.values() if each.conversion == "agrupacion"):
                recipe.conversion = "agrupacion-tras-modalidad"
            self._keep.add(name)
            self._add("modalidad", "modalidad-ante-nombre", name)
        self._add("modalidad", "modalidad-citada", name)
        self._add("categoria", "categoria-citada", own, name)
        self._add("anio", "anio-del-nombre", name)

    def _is_mended(self, heading: str) -> bool:
        is_read = reads(self._kind.column_named("modalidad"))
        return self._samples[heading].has(lambda cell: not is_read(cell) and groups.is_a_class(cell) and " " in cell)

    def _split_place(self) -> None:
        if (town := self._heading("localidad")) and self._columns["localidad"].conversion:
            self._add("provincia", "provincia", town)
            if self._heading("provincia") != town and self._is_changed(town, "localidad"):
                self._keep.add(town)

    def _split_result(self) -> None:
        if (result := self._heading("puesto")) and self._columns["puesto"].conversion:
            self._add("fase", "fase", result)

    def _split_part(self) -> None:
        if (part := self._heading("cargo")) and self._columns["cargo"].conversion:
            self._add("voz", "voz", part)
            self._add("instrumento", "instrumento", part)

    def _split_authors(self) -> None:
        for recipe in [each for each in self._columns.values() if each.conversion == "letristas"]:
            self._keep.update(recipe.sources)
            self._columns.setdefault("autor_musica", Recipe(recipe.sources, conversion="musicos"))
        for recipe in [each for name, each in self._columns.items() if name in ("autor", "autor_letra")]:
            both = [heading for heading in recipe.sources if {"letra", "musica"} <= set(stems(heading))]
            self._add("autor_musica", "lista", *both)

    def _find_year(self) -> None:
        """A group's, from a date that has no other use, or that is its lyric's or its document's."""
        if "anio" in self._columns or "sesion_fecha" in self._columns:
            return
        if self._kind.name != "agrupaciones" and "agrupacion" not in self._columns:
            return
        taken = choices_of(Mapping("", self._columns))
        for heading, sample in self._samples.items():
            is_a_date = signature(stems(heading)) in _DAYS and taken.get(heading, "fechas") == "fechas"
            # A recording of some day may be made years after its group went out.
            test = _is_a_year if self._kind.name == "documentos" else general.years_in
            if is_a_date and sample.share(test) >= _MOSTLY:
                self._keep.update([heading] * (heading not in taken))
                self._add("anio", "anio", heading)

    def _complete_documents(self) -> None:
        """A tape whose group is not known, or whose year is «1990-1992», still has that title and those dates."""
        if self._kind.name == "documentos" and (group := self._heading("agrupacion")):
            year = self._heading("anio")
            if not year or self._samples[year].has_gaps or self._samples[group].has(groups.is_no_group):
                self._add("titulo", "primero", group)
            if year and self._samples[year].share(_is_a_year) < 1:
                self._add("fechas", "primero", year)

    def _complete_pieces(self, title: str, given: abc.Collection[str]) -> None:
        if self._kind.name != "letras":
            return
        genre, name = self._heading("genero_letra"), self._heading("titulo")
        if genre and not name:
            self._add("titulo", "titulo-de-pieza", genre)
            self._keep.discard(genre)
        elif name and not genre and self._samples[name].share(pieces.genre_named) >= 0.5:
            self._columns["titulo"].conversion = "titulo-de-pieza"
            self._add("genero_letra", "genero", name)
        recipe = self._columns.setdefault("genero_letra", Recipe(constant=GeneroLetra.SIN_DETERMINAR.value))
        recipe.default = GeneroLetra.SIN_DETERMINAR.value if recipe.sources else ""
        group = self._heading("agrupacion")
        if title and "agrupacion" not in given and (not group or self._samples[group].has_gaps):
            # Those of no group are gathered in one work.
            self._columns.setdefault("obra", Recipe(constant=title if re.search(r"\D", title) else f"Letras {title}"))

    def _find_contest(self, title: str) -> None:
        """Where a heading or the file's name says that the results are the official contest's."""
        if self._kind.name != "agrupaciones" or "concurso" in self._columns or not names_coac([title, *self._samples]):
            return
        marks = [each for each in self._samples if cells.key_of(each) == COAC and each not in self._chosen]
        results = list(dict.fromkeys(filter(None, map(self._heading, OF_A_CONTEST))))
        if sources := [*(each for each in marks if self._samples[each].share(is_mark) == 1), *results]:
            classes = dict.fromkeys(filter(None, (self._heading("categoria"), self._heading("modalidad"))))
            self._columns["concurso"] = Recipe([*sources, *classes], conversion=COAC)
            for name in ("concurso_localidad", "concurso_provincia"):
                self._columns.setdefault(name, Recipe(constant="Cádiz"))


def _is_led(cell: str) -> bool:
    return groups.led_name([("", cell)]) != groups.name([("", cell)])


def _is_a_year(cell: str) -> bool:
    return general.years_in(cell) == {cells.code(cell)}
