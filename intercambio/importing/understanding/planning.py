"""Settles how a sheet is to be read: by its reader's mapping, by the user's, or by the one that is proposed for it."""

from dataclasses import dataclass, field, replace

from django.utils.translation import gettext as _

from carnaval.core.models import Record
from intercambio.importing.kinds import ARCHIVAL_KINDS, KINDS, MAPPED_KINDS, Kind
from intercambio.importing.layout import Layout, homeless
from intercambio.importing.mapping import Mapping, Recipe
from intercambio.importing.recognising import detect
from intercambio.importing.report import Reading
from intercambio.importing.understanding.asking import Question, advice, questions
from intercambio.importing.understanding.evidence import samples_of
from intercambio.importing.understanding.proposing import kind_of, proposal
from intercambio.importing.understanding.recipes import Constants, with_constants
from intercambio.models import Estado, Importacion
from intercambio.sheets.cells import key_of
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Sheet
from intercambio.sheets.stamps import STAMP_HEADING


@dataclass
class Plan:
    layout: Layout
    is_proposed: bool = False
    # By column, what the sheet does not say.
    questions: dict[str, Question] = field(default_factory=dict)

    def readings(self, file: str) -> list[Reading]:
        layout, found = self.layout, []
        for at, heading, names, _is_whole in () if layout.sheet.kind else layout.readings:
            own = layout.kind.column_headed(heading)
            is_guessed = self.is_proposed and names not in ([], [own and own.name])
            found.append(Reading(file, heading, layout.kind.name, names, at in layout.kept, is_guessed))
        return found


def plan_for(
    sheet: Sheet, title: str, kind_name: str | None, mapping: Mapping | None, constants: Constants, *, is_alone: bool
) -> Plan:
    """A constant says nothing of what one tab of several holds, and is only for those that have its column."""
    if sheet.mapping:
        return Plan(Layout(sheet, MAPPED_KINDS[sheet.kind], sheet.mapping))
    if sheet.kind:
        if mapping:
            raise InputError("mapeo", _("EAD y EAC-CPF se cargan sin mapeo."))
        return Plan(Layout(sheet, ARCHIVAL_KINDS[sheet.kind]))
    name = mapping.kind if mapping else kind_name
    kind = MAPPED_KINDS[name] if name else kind_of(sheet, title, constants if is_alone else {}) or detect(sheet, title)
    if not is_alone:
        constants = {
            each: value for each, value in constants.items() if kind.column_headed(each) or not _is_a_column(each)
        }
    used = with_constants(mapping, constants) if mapping else proposed(sheet, kind, title, constants)
    asked = questions(sheet, kind, used, title)
    try:
        layout = Layout(sheet, kind, used if mapping or used.columns or used.keep else None, title)
    except InputError as error:
        if error.code == "columna-ausente" and (required := [each for each in asked if each.is_required]):
            others = [each.column for each in required if f"«{each.column}»" not in error.detail]
            also = _("Tampoco dice «%s».") % _("» ni «").join(others) if others else ""
            error.detail = " ".join(filter(None, (error.detail, also, advice(required))))
        raise
    if not mapping:
        layout.warnings += _what_is_left(layout, used, asked)
    return Plan(layout, not mapping, {each.column: each for each in asked if each.is_required})


def _is_a_column(name: str) -> bool:
    return any(kind.column_headed(name) for kind in KINDS.values())


def proposed(sheet: Sheet, kind: Kind[Record], title: str, constants: Constants) -> Mapping:
    """In a sheet with our own headings, it leaves to the layout those and the ones that mean nothing."""
    is_exported = STAMP_HEADING in map(key_of, sheet.headings)
    if is_exported or kind.with_headings(sheet, list(constants.values())) is not sheet:
        return with_constants(Mapping(kind.name), constants)
    mapping = proposal(sheet, kind, title, constants)
    if mapping.adapt:
        return mapping
    columns = {name: recipe for name, recipe in mapping.columns.items() if not _is_by_its_name(kind, name, recipe)}
    guessed = {each for recipe in columns.values() for each in recipe.sources if not kind.column_headed(each)}
    if guessed and (left := _once_left_out()):
        guessed = {heading for heading in guessed if key_of(heading) in left}
        columns = {name: recipe for name, recipe in columns.items() if guessed.isdisjoint(recipe.sources)}
    taken = {heading for recipe in columns.values() for heading in recipe.sources}
    return replace(mapping, columns=columns, keep=[heading for heading in mapping.keep if heading in taken])


def _once_left_out() -> set[str]:
    """The headings that this archive loaded sheets without, before any was guessed.

    Loading those sheets again must not publish them, nor write them over what archivists have typed since.
    """
    earlier = Importacion.objects.filter(estado=Estado.CARGADA).exclude(informe__has_key="columns")
    found: set[str] = set()
    for warnings, ignored in earlier.values_list("informe__warnings", "opciones__mapping__ignore"):
        found.update(each["column"] or "" for each in warnings or () if each["code"] == "columna-desconocida")
        found.update(ignored or ())
    return set(map(key_of, found))


def _is_by_its_name(kind: Kind[Record], name: str, recipe: Recipe) -> bool:
    columns = [kind.column_headed(heading) for heading in recipe.sources]
    # Two such headings for one column are for the layout to refuse.
    is_plain = len(columns) > 1 or not (recipe.conversion or recipe.default)
    return bool(columns) and is_plain and all(column and column.name == name for column in columns)


def _what_is_left(layout: Layout, mapping: Mapping, asked: list[Question]) -> list[InputError]:
    sheet, found = layout.sheet, []
    taken = {heading for recipe in mapping.columns.values() for heading in recipe.sources}
    if left := [heading for heading in mapping.keep if heading not in taken]:
        samples = samples_of(sheet)
        found = [homeless(sheet, layout.kind, heading) for heading in left if samples[heading].is_filled]
    for question in (each for each in asked if not each.is_required):
        detail = _("«%(headings)s» se cargaría si la hoja dijera «%(column)s».")
        details = {"headings": _("» y «").join(question.headings), "column": question.column}
        found.append(InputError("columna-ausente", f"{detail % details} {advice([question])}"))
    return found
