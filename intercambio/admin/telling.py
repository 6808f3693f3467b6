"""An import's report as a page tells it: in a volunteer's words, and with like messages as one."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

from django.conf import settings
from django.utils import translation
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from carnaval.core.models import Term
from intercambio.admin.labels import ALL_KINDS, column_label, field_label, kind_label
from intercambio.importing.kinds import KINDS, Kind
from intercambio.importing.report import Change, Report, as_text
from intercambio.sheets.errors import Problem

_LINES_SHOWN = 100
_CASES_SHOWN = 50
_CASES_UNFOLDED = 3
_CHANGES_SHOWN = 200
_RANGES_SHOWN = 12
# A sheet may bring these along, whatever its kind.
_WORTH_COUNTING = ("agrupaciones", "personas", "empresas", "eventos", "documentos")

_QUOTED = re.compile(r'«[^«»]*»|“[^“”]*”|"[^"]*"')
_WORD = re.compile(r"(?<![\w./=-])([«“\"]?)([a-z0-9]+(?:[_-][a-z0-9]+)*)(?![\w/=-]|\.\w)")
_FLAG = re.compile(r"(?<!\w)--(constant|kind|under|encoding|map|profile|skip-invalid)\b")
_SENTENCE_END = re.compile(r"(?<=[.?])\s+(?=[¿«A-ZÁÉÍÓÚ])")


@dataclass
class Alike:
    """Messages that differ only in their rows and in what they quote."""

    file: str
    column: str
    # By text, its rows.
    cases: dict[str, list[int]] = field(default_factory=dict)
    count: int = 0
    # The report only counts some of them.
    has_unlisted: bool = False

    @property
    def text(self) -> str:
        return next(iter(self.cases))

    @property
    def place(self) -> str:
        place = _place({row for rows in self.cases.values() for row in rows})
        return place.rstrip("…") + "…" if place and self.has_unlisted else place

    @property
    def shown_cases(self) -> list[tuple[str, str]]:
        return [(text, _place(set(rows))) for text, rows in list(self.cases.items())[:_CASES_SHOWN]]

    @property
    def first_cases(self) -> list[tuple[str, str]]:
        """One text alone would seem to be that of every row."""
        return self.shown_cases[:_CASES_UNFOLDED]

    @property
    def other_cases(self) -> list[tuple[str, str]]:
        return self.shown_cases[_CASES_UNFOLDED:]


@dataclass(frozen=True)
class Messages:
    title: str
    count: int
    lines: list[Alike]
    are_errors: bool
    has_more: bool


class Telling:
    """`kinds` are those of the report's sheets by their names, if they are known better than it says."""

    def __init__(self, report: Report, kinds: dict[str, Kind] | None = None) -> None:
        self.report = report
        self._kinds = {**{each.file: ALL_KINDS[each.kind] for each in report.columns}, **(kinds or {})}
        self._headings = {(each.file, each.column) for each in report.columns if each.kind in KINDS}
        files = {each.file for each in (*report.errors, *report.warnings)} | {each.file for each in report.changes}
        self.has_several_sheets = len(files | self._kinds.keys()) > 1

    def messages(self) -> list[Messages]:
        found = []
        for title, problems in ((_("Errores"), self.report.errors), (_("Avisos"), self.report.warnings)):
            if lines := self._alike(problems):
                count, are_errors = sum(line.count for line in lines), problems is self.report.errors
                found.append(Messages(title, count, lines[:_LINES_SHOWN], are_errors, len(lines) > _LINES_SHOWN))
        return found

    def new_records(self) -> list[tuple[str, int]]:
        """Not the works and pieces that only hold a group's credits."""
        own = {kind.model for kind in self._kinds.values()}
        return [
            (kind_label(name), self.report.new_records[name])
            for name, kind in KINDS.items()
            if name in self.report.new_records
            if name in _WORTH_COUNTING or kind.model in own or issubclass(kind.model, Term)
        ]

    def readings(self) -> list[tuple[str, str, list[tuple[str, str]]]]:
        """For each sheet: its name, its kind, and how each of its columns was read."""
        sheets, kept = defaultdict(list), _("Se guarda aparte, solo para el personal")
        for each in self.report.columns:
            kind = ALL_KINDS[each.kind]
            read = [column_label(name, kind) for name in each.fields] + [kept] * (each.kept and kind.keeps_columns)
            sheets[each.file, kind_label(each.kind)].append((each.column, "; ".join(read) or _("No se carga")))
        return [(*sheet, columns) for sheet, columns in sheets.items()]

    def changes(self) -> list[tuple[Change, str, str, str]]:
        """Each with the label of its field, and its values before and after."""
        return [
            (each, self._field_label(each.file, each.field), as_text(each.before), as_text(each.after))
            for each in self.report.changes[:_CHANGES_SHOWN]
        ]

    def _field_label(self, file: str, name: str) -> str:
        """Of a model's field, as a change names it."""
        name = "observaciones_gestion" if name == "gestion.observaciones" else name.removeprefix("gestion.")
        kind = self._kinds.get(file)
        for each in filter(None, [kind, *KINDS.values()]):
            if label := field_label(name, each):
                return str(capfirst(label))
        return column_label(name, kind)

    def _alike(self, problems: Sequence[Problem]) -> list[Alike]:
        lines: dict[tuple[str | None, ...], Alike] = {}
        shape_of, words_of = cache(_shape), cache(in_plain_words)
        shapes = {_shape(text) for text in _only_counted()}
        # The report counts the rest by their code alone, so those that it lists must be one line.
        counted = {(each.file, each.code) for each in problems if shape_of(each.detail) in shapes}
        for problem in problems:
            shape, kind = shape_of(problem.detail), self._kinds.get(problem.file)
            is_counted = (problem.file, problem.code) in counted
            key = (problem.file, problem.code, *((None, "") if is_counted else (problem.column, shape)))
            if (line := lines.get(key)) is None:
                line = lines[key] = Alike(problem.file, self._column(problem), has_unlisted=is_counted)
            elif shape in shapes:
                line.count += int(re.sub(r"\D", "", problem.detail))
                continue
            line.cases.setdefault(words_of(problem.detail, kind), []).extend(filter(None, [problem.row]))
            line.count += 1
        return list(lines.values())

    def _column(self, problem: Problem) -> str:
        """As the sheet heads it or, if it lacks it, as we call it."""
        name = problem.column or ""
        is_ours = name in _column_names() and (problem.file, name) not in self._headings
        return column_label(name, self._kinds.get(problem.file)) if is_ours else name


def _place(rows: set[int]) -> str:
    """As «Filas 2-5, 9»."""
    found: list[list[int]] = []
    for row in sorted(rows):
        if found and found[-1][1] == row - 1:
            found[-1][1] = row
        else:
            found.append([row, row])
    shown = [str(first) if first == last else f"{first}-{last}" for first, last in found[:_RANGES_SHOWN]]
    listed = ", ".join(shown) + "…" * (len(found) > _RANGES_SHOWN)
    return listed and (_("Filas %s") if len(rows) > 1 else _("Fila %s")) % listed


def in_plain_words(detail: str, kind: Kind | None = None) -> str:
    """A message that was written for the command, with neither its options nor the names of our columns."""
    sentences = [
        _instead_of(flag[1]) if (flag := _FLAG.search(sentence)) else sentence
        for sentence in _SENTENCE_END.split(detail)
    ]
    own = {column.name for column in kind.columns} if kind else _column_names()

    def plain(found: re.Match[str]) -> str:
        quote, word = found.groups()
        is_whole = bool(quote) and found.string[found.end() : found.end() + 1] in tuple('»”"')
        if (is_whole and word in own) or (word in _column_names() and ("_" in word or word in _NO_WORDS)):
            return quote + column_label(word, kind)
        if word in ALL_KINDS and ("-" in word or word in _NO_WORDS):
            return quote + kind_label(word).lower()
        return quote + str(_choices()[word]).lower() if word in _choices() else found[0]

    return _WORD.sub(plain, " ".join(dict.fromkeys(sentences)))


# Identifiers with no dash or underscore to tell them by.
_NO_WORDS = ("anio", "disenio", "disenios", "musicas", "formacantada", "apellido1", "apellido2")


def _instead_of(flag: str) -> str:
    return {
        "constant": _("Puede indicarlo al revisar las columnas."),
        "kind": _("Elija qué contiene al revisar las columnas."),
        "under": _("Elija dónde, en «Archivar en»."),
        "encoding": _("No se sabe su codificación: suba el fichero de nuevo, y elíjala."),
        "skip-invalid": _("Puede importar solo las filas correctas."),
    }.get(flag) or _("Hace falta un mapeo: súbalo junto con el fichero.")


@cache
def _column_names() -> set[str]:
    return {column.name for kind in ALL_KINDS.values() for column in kind.columns}


@cache
def _choices() -> dict[str, object]:
    """The labels of the stored values that are not spelt as words."""
    lists = (column.field.flatchoices for kind in KINDS.values() for column in kind.columns if column.field)
    return {value: label for each in lists for value, label in each if "_" in str(value) or value == "coleccion"}


def _shape(detail: str) -> str:
    """Its first clause, without what it quotes or counts. A list or a suggestion may follow."""
    masked = re.sub(r"«»(?:(?:,| \w{1,3}) «»)+", "«»", _QUOTED.sub("«»", detail))
    return re.split(r"[.:](?: |$)", re.sub(r"\d+", "0", masked), maxsplit=1)[0]


def _only_counted() -> list[str]:
    """How a report sums up the warnings that it does not list, in whichever language it was written."""
    found = []
    for code, _name in settings.LANGUAGES:
        with translation.override(code):
            found.append(_("Y %d avisos más como este.") % 0)
    return found
