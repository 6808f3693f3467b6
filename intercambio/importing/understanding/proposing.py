"""Which kind a sheet is, and the mapping that is proposed for it."""

from collections import abc
from dataclasses import replace

from carnaval.core.models import Record
from intercambio.importing.conversions import general, groups
from intercambio.importing.kinds import KINDS, Kind
from intercambio.importing.mapping import Mapping
from intercambio.importing.recognising import data_headings, likely_kinds
from intercambio.importing.understanding.evidence import Sample, is_a_person, is_verses, reads, samples_of
from intercambio.importing.understanding.matching import Match, entry_for, matches
from intercambio.importing.understanding.recipes import NO_CONSTANTS, Constants, Recipes, names_coac, with_constants
from intercambio.importing.understanding.vocabulary import Entry, phrases, stems
from intercambio.sheets.cells import key_of
from intercambio.sheets.sheet import Sheet
from intercambio.sheets.stamps import STAMP_HEADING
from intercambio.standards.crosswalk import SOURCE_ID

# Enough to see that a sheet in our own headings has our own words too.
_ROWS_OF_OWN = 1000
_OF_WORDS = ("modalidad", "genero_letra", "nivel_descripcion", "tipo_documento", "tipo_soporte")
_CODED = ("codigo_referencia", "signatura")
_OF_A_COPY = ("tipo_documento", "tipo_soporte", "contenedor", "estante", "ubicacion", "signatura")
# A sheet may be of a kind if it has a column of each of these lists. In a tie, the earlier kind wins.
_SIGNS: dict[str, list[list[tuple[str, ...]]]] = {
    "letras": [[("transcripcion",)], [("genero_letra",), ("agrupacion", "titulo")]],
    "integrantes": [[("persona",), ("agrupacion", "cargo", "voz", "instrumento")]],
    "agrupaciones": [[("nombre",), ("modalidad", "categoria", "autor_letra", "director", "nombre_anterior", "anio")]],
    "personas": [[("nombre",), ("apellidos", "apellido1", "alias", "fec_nac", "loc_nac", "dni", "historia")]],
    "documentos": [[("titulo",)], [_CODED, ("alcance_contenido", "fechas")], [("agrupacion",), _OF_A_COPY]],
}
_OF_THE_CARNIVAL = ("modalidad", "categoria", "autor_musica", "director", "nombre_anterior")
# What few sheets of any other kind have.
_TELLING = {"transcripcion": 2, "genero_letra": 2, "persona": 1, "apellidos": 1, "modalidad": 1}
# With a modalidad beside each group, such a sheet also says what the groups are.
_OF_RESULTS = {"actuaciones", "participaciones", "premios"}
_NAMES = (stems("nombre"), stems("name"))
_PARENT = frozenset(stems("parent padre madre superior master"))
_CITABLE = (*_CODED, SOURCE_ID, "otros_identificadores", "titulo")
_POSSIBLE = 0.75
_MIN_SCORE = 1.5


def kind_of(sheet: Sheet, title: str, constants: Constants = NO_CONSTANTS) -> Kind[Record] | None:
    """By our own headings or, failing that, by the vocabulary and the values."""
    own = likely_kinds(sheet, title)
    if other := _in_truth(sheet, own):
        return other
    if len(own) == 1:
        return own[0]
    samples = samples_of(sheet)
    scores = {KINDS[name]: _score(KINDS[name], samples, title, constants) for name in _SIGNS}
    best = max(scores, key=lambda kind: scores[kind])
    named = [name for name in constants if any(kind.column_headed(name) for kind in KINDS.values())]
    whole = likely_kinds(replace(sheet, headings=[*sheet.headings, *named]), title)
    whole = [kind for kind in whole if all(map(kind.column_headed, named))]
    if len(whole) == 1 and (whole[0].name not in _SIGNS or scores[best] < _MIN_SCORE):
        return whole[0]
    return best if scores[best] >= _MIN_SCORE and (len(whole) < 2 or best in whole) else None


def _in_truth(sheet: Sheet, own: list[Kind[Record]]) -> Kind[Record] | None:
    """Some of our headings are so common that a sheet of another kind has enough of them."""
    names, groups_kind = {kind.name for kind in own}, KINDS["agrupaciones"]
    if not own or all(map(own[0].column_headed, data_headings(sheet).values())):
        return None
    if names == {"agrupaciones"}:
        samples = samples_of(sheet, _ROWS_OF_OWN)
        found = {match.entry.column: match for match in matches(KINDS["integrantes"], samples).values()}
        is_of_people = found.keys() >= {"persona", "agrupacion"} and _are_people(samples[found["persona"].heading])
        return KINDS["integrantes"] if is_of_people else None
    if names <= _OF_RESULTS and STAMP_HEADING not in map(key_of, sheet.headings):
        columns = {match.entry.column for match in matches(groups_kind, samples_of(sheet), ["concurso"]).values()}
        is_dated = not columns.isdisjoint(("anio", "sesion_fecha"))
        return groups_kind if is_dated and columns >= {"nombre", "modalidad"} else None
    return None


def _are_people(sample: Sample) -> bool:
    return bool(sample.values) and sample.share(is_a_person) >= _POSSIBLE


def _score(kind: Kind[Record], samples: dict[str, Sample], title: str, constants: Constants) -> float:
    given = _columns_of(kind, constants)
    found = [each for each in _matched(kind, samples, title, given).values() if samples[each.heading].is_filled]
    columns = {match.entry.column: match for match in sorted(found, key=lambda match: match.is_sure)}
    if not any(all(columns.keys() & {*names} or given & {*names} for names in sign) for sign in _SIGNS[kind.name]):
        return 0
    if not _is_plausible(kind, columns, samples, given):
        return 0
    weights = ((1 if match.is_sure else _POSSIBLE) + _TELLING.get(name, 0) for name, match in columns.items())
    return sum(weights) + len(given) / 2


def _is_plausible(kind: Kind[Record], columns: dict[str, Match], samples: dict[str, Sample], given: set[str]) -> bool:
    """A name, a year and an author are not only a group's, nor a transcription only a lyric's."""
    if kind.name == "agrupaciones":
        is_named = "nombre" in columns and not {"agrupacion", "grupo", "group"}.isdisjoint(
            stems(columns["nombre"].heading)
        )
        signs = {*columns, *given} & set(_OF_THE_CARNIVAL)
        if "modalidad" in columns and not samples[columns["modalidad"].heading].has(groups.names_modalidad):
            signs.discard("modalidad")
        return is_named or bool(signs - {"director"}) or signs | columns.keys() >= {"director", "autor_letra"}
    if kind.name == "letras" and {"agrupacion", "genero_letra"}.isdisjoint((*columns, *given)):
        text = columns["transcripcion"].heading
        return not {"letra", "lyric", "copla", "verso"}.isdisjoint(stems(text)) and samples[text].has(is_verses)
    if kind.name == "documentos" and not ((title := columns.get("titulo")) and title.is_sure):
        is_of_people = not phrases("personal").isdisjoint(map(stems, samples))
        is_of_people |= bool(title and stems(title.heading) in _NAMES and _are_people(samples[title.heading]))
        return not (is_of_people or columns.keys() <= {"titulo", "id_de_origen", "lugares"})
    if kind.name == "personas" and any(phrases("subscribers") & {(word,) for word in stems(each)} for each in samples):
        return False
    if kind.name == "personas" and columns.keys() <= {"nombre", "alias"}:
        return 2 * len(columns) >= len(samples)
    if kind.name == "integrantes" and columns.keys().isdisjoint(("cargo", "voz", "instrumento")):
        name = columns.get("persona")
        return bool(name and (stems(name.heading) not in _NAMES or _are_people(samples[name.heading])))
    return True


def _columns_of(kind: Kind[Record], constants: Constants) -> set[str]:
    return {column.name for column in map(kind.column_headed, constants) if column}


def _matched(
    kind: Kind[Record], samples: dict[str, Sample], title: str, given: set[str], *, is_own: bool = False
) -> dict[str, Match]:
    has_contest = not is_own and names_coac([title, *samples])
    found = matches(kind, samples, given | ({"concurso"} if has_contest else set()), is_own=is_own)
    if kind.name == "agrupaciones" and all(match.entry.column != "nombre_anterior" for match in found.values()):
        free = (sample for heading, sample in samples.items() if heading not in found)
        for sample in [each for each in free if _is_of_another_year(each)][-1:]:
            found[sample.heading] = Match(sample.heading, entry_for(kind, sample, "nombre_anterior"), is_sure=False)
    if kind.name == "documentos" and not is_own:
        _match_parents(samples, found)
    return found


def _match_parents(samples: dict[str, Sample], found: dict[str, Match]) -> None:
    """Under any heading, the rows' key is the column that holds what a column of parents cites."""
    taken = {match.entry.column: heading for heading, match in found.items()}
    free = [heading for heading in samples if heading not in found]
    named = [taken["padre"]] if "padre" in taken else [each for each in free if _PARENT & {*stems(each)}]
    keys = [*(taken[name] for name in _CITABLE if name in taken), *free]
    cited = {
        (parent, key): len(samples[parent].values.keys() & samples[key].values.keys())
        for parent in named
        for key in keys
        if key in found or (_PARENT.isdisjoint(stems(key)) and max(samples[key].values.values(), default=0) == 1)
    }
    if any(cited.values()):
        parent, key = max(cited, key=lambda pair: cited[pair])
        found.setdefault(parent, Match(parent, Entry("padre", {}, {})))
        if key not in found:
            found.pop(taken.get(SOURCE_ID, ""), None)
            found[key] = Match(key, Entry(SOURCE_ID, {}, {}))


def _is_of_another_year(sample: Sample) -> bool:
    """«2025» or «coac2011», over names that seldom repeat, is what each group was called then."""
    rest = [word for word in stems(sample.heading) if word not in ("coac", "nombr", "ano", "agrupacion", "carnaval")]
    if len(rest) != 1 or not general.years_in(rest[0]) or not sample.values:
        return False
    names = [name for cell in sample.values if (name := groups.earlier_name([("", cell)]))]
    is_a_name = sum(len(name) > 3 and any(map(str.isalpha, name)) and not groups.is_a_result(name) for name in names)
    return bool(names) and is_a_name >= _POSSIBLE * len(names)


def is_own(sheet: Sheet, kind: Kind[Record], title: str) -> bool:
    """Its headings are ours, for the most part, so what they have always meant stands."""
    headings = list(data_headings(sheet).values())
    if STAMP_HEADING in map(key_of, sheet.headings) or all(map(kind.column_headed, headings)):
        return True
    columns = {column.name: heading for heading in headings if (column := kind.column_headed(heading))}
    is_identified = all(not columns.keys().isdisjoint(names) for names in kind.identifying)
    is_of_most = kind.name != "documentos" and is_identified and 2 * len(columns) > len(headings)
    if kind.name in _SIGNS and not (is_of_most or kind in likely_kinds(sheet, title)):
        return False
    samples = samples_of(sheet, _ROWS_OF_OWN)
    worded = ((kind.column_named(name), samples[columns[name]]) for name in _OF_WORDS if name in columns)
    # One slip is no sign of someone else's words.
    return kind.name not in _SIGNS or all(
        sample.share(reads(column)) > 0.9 or len(sample.values) == sample.values.total() < 4
        for column, sample in worded
    )


def proposal(sheet: Sheet, kind: Kind[Record], title: str, constants: Constants = NO_CONSTANTS) -> Mapping:
    ours, given = is_own(sheet, kind, title), _columns_of(kind, constants)
    is_all_ours = ours and all(map(kind.column_headed, data_headings(sheet).values()))
    samples = samples_of(sheet, _ROWS_OF_OWN) if is_all_ours else samples_of(sheet)
    chosen = _matched(kind, samples, title, given, is_own=ours)
    return with_constants(
        Recipes(kind, samples, chosen, is_own=ours).mapping(title, given), constants, is_an_answer=True
    )


def mapping_for(
    sheet: Sheet, kind: Kind[Record], chosen: abc.Mapping[str, str], title: str, constants: Constants = NO_CONSTANTS
) -> Mapping:
    """`chosen` has, by heading, the column that it is for. One with none is kept."""
    ours, given, samples = is_own(sheet, kind, title), _columns_of(kind, constants), samples_of(sheet)
    proposed, found = _matched(kind, samples, title, given, is_own=ours), {}
    for heading, column in ((heading, column) for heading, column in chosen.items() if column and heading in samples):
        match = proposed.get(heading)
        is_as_proposed = match and match.entry.column == column
        found[heading] = (
            match if match and is_as_proposed else Match(heading, entry_for(kind, samples[heading], column))
        )
    return with_constants(
        Recipes(kind, samples, found, is_own=ours).mapping(title, given), constants, is_an_answer=True
    )
