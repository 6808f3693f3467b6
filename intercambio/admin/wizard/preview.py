"""Tries an import and rolls it back, to show its records as they would be stored."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from itertools import islice
from pathlib import Path

from django.utils.formats import date_format, localize
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from archivo.dates import read_years
from archivo.filing import ancestors
from archivo.models import Documento
from carnaval.core.files import temporary_folder
from carnaval.core.history.lookup import Records
from carnaval.core.models import Record
from carnaval.core.rules import Refusal
from carnaval.core.rules.change import CONFLICT
from entidades.credits import read_credits
from entidades.models import AgrupacionAnio, Entidad
from intercambio.admin.labels import column_label, kind_label
from intercambio.admin.telling import Telling
from intercambio.admin.wizard.values import choices_for
from intercambio.importing.kinds import KINDS, Kind
from intercambio.importing.kinds.naming import Naming
from intercambio.importing.kinds.own import tunes
from intercambio.importing.kinds.row import Row
from intercambio.importing.pipeline import Options, rehearsed, sources_of
from intercambio.importing.report import Report, as_text
from intercambio.importing.sources import Source
from intercambio.sheets.errors import InputError, Problem

# Someone is waiting for it, after each change to the page.
ROWS_TRIED = 1000
_RECORDS_SHOWN = 6
_RECORDS_OF_EACH_TAB = 2
_CHARACTERS_SHOWN = 160
# Shown even if no column gives them, since they are worked out from others.
_DERIVED = (
    *("titulo", "fechas", "codigo_referencia", "nivel_descripcion", "padre", "agrupacion", "anio", "modalidad"),
    *("categoria", "nombre", "apellido1", "apellido2", "alias", "autor", "publicado"),
)


@dataclass(frozen=True)
class Card:
    row: int
    title: str
    outcome: str
    # Each label, and its value or values.
    data: list[tuple[str, list[str]]]
    # The headings whose cells are kept with it.
    kept: list[str]


@dataclass
class Preview:
    report: Report = field(default_factory=Report)
    # The rows of the file. The report is of the first ones.
    total: int = 0
    # Each sheet's name and kind, and some of its records.
    sheets: list[tuple[str, str, list[Card]]] = field(default_factory=list)
    kinds: dict[str, Kind] = field(default_factory=dict)
    # Another import, or an edit, was in its way.
    is_blocked: bool = False

    @property
    def is_partial(self) -> bool:
        return self.total > ROWS_TRIED

    @property
    def loaded(self) -> int:
        return self.report.created + self.report.updated + self.report.unchanged

    @property
    def refused(self) -> int:
        return self.report.rows - self.loaded

    def telling(self) -> Telling:
        return Telling(self.report, self.kinds)


def preview_of(path: Path, options: Options) -> Preview:
    preview = Preview()
    report = preview.report
    with temporary_folder() as scratch:
        sources = sources_of([path], scratch, options, report)
        preview.total = sum(source.size for source in sources)
        preview.kinds = {source.name: source.layout.kind for source in sources}
        if not (tried := list(_first_rows(sources))):
            return preview
        count = _RECORDS_SHOWN if len(tried) == 1 else _RECORDS_OF_EACH_TAB
        try:
            with rehearsed(tried, options, report, path.name) as loaded:
                for source, rows in zip(tried, loaded, strict=True):
                    kind = source.layout.kind
                    if cards := list(_cards(kind, rows, count)):
                        preview.sheets.append((source.name, kind_label(kind.name), cards))
        except Refusal as refusal:
            preview.is_blocked = refusal.violations[0].code == CONFLICT
            if not preview.is_blocked:
                report.errors += [Problem(path.name, None, None, each.code, each.text()) for each in refusal.violations]
        except InputError as error:
            report.errors.append(error.placed(path.name))
    # A lock that is met in one row is no fault of the row.
    preview.is_blocked |= any(error.code == CONFLICT for error in report.errors)
    return preview


def _first_rows(sources: list[Source]) -> Iterator[Source]:
    """Whole sheets while they fit, since the next ones may refer to any of their rows."""
    room = ROWS_TRIED
    for source in sources:
        if source.size > room:
            if room:
                yield _cut(source, room)
            return
        yield source
        room -= source.size


def _cut(source: Source, size: int) -> Source:
    layout, sheet = copy(source.layout), source.layout.sheet
    layout.sheet = replace(sheet, all_rows=lambda: islice(sheet.rows(), size))
    return replace(source, layout=layout, size=size)


class _Labels(Naming):
    """Names as a page shows them, and not as a cell must give them."""

    def entity(self, entity: Entidad, group: AgrupacionAnio | None = None) -> str:
        return super().entity(entity, group) if group and group.agrupacion_id == entity.pk else str(entity)


def _cards(kind: Kind, rows: list[Row], count: int) -> Iterator[Card]:
    """Of rows that change something, from all over the sheet: its first ones are often no example of the rest."""
    described = [(row, row.record) for row in rows if row.record and not row.errors]
    described = [(row, record) for row, record in described if row.wrote] or described
    shown = described[:: max(len(described) // count, 1)][:count]
    records, naming = Records(), _Labels(private=True)
    records.fetch((type(record), record.pk) for _row, record in shown)
    for row, found in shown:
        if (record := records.get(type(found), found.pk)) is None:
            continue
        outcome = _("nuevo") if row.is_new else _("se actualiza") if row.wrote else _("ya está, y no cambia")
        kept = list(row.kept) if kind.keeps_columns else []
        yield Card(row.number, str(record), outcome, list(_data(kind, row, record, naming)), kept)


def _data(kind: Kind, row: Row, record: Record, naming: Naming) -> Iterator[tuple[str, list[str]]]:
    # An archival format's records are shown as a sheet of ours would have them.
    own = next((each for each in KINDS.values() if each.model is type(record)), None) if kind.is_archival else kind
    if own is None:
        return
    stored = own.export(record, naming)
    # A row may say these of a group that is there already, and then they are not stored.
    for column in (each for each in own.columns if not each.is_aside):
        name = column.name
        if name in row.values or (name in _DERIVED and name in stored):
            # A document's columns that are not exported place it or give it its code, and those are shown.
            is_as_read = not (column.is_exported or kind.is_archival or isinstance(record, Documento))
            value = row.values.get(name) if is_as_read else stored.get(name)
            if name == "padre" and isinstance(record, Documento):
                value = _place_of(record)
            elif name == tunes.COLUMN and is_as_read:
                value = [credit.text for item in row.values[name] for credit in read_credits(item)]
            elif name == "fechas" and value:
                value = _with_years(str(value))
            labels = dict(choices_for(column)) if not column.among else {}
            items = [labels.get(text, text) for text in map(_text, value if isinstance(value, list) else [value])]
            if any(items):
                yield column_label(name, own), [Truncator(item).chars(_CHARACTERS_SHOWN) for item in items]


def _text(value: object) -> str:
    if isinstance(value, date):
        return date_format(value)
    if isinstance(value, Decimal):
        return str(localize(value))
    return as_text(value if isinstance(value, int | None) else str(value))


def _place_of(document: Documento) -> str:
    return " › ".join(Truncator(unit.titulo).chars(50) for unit in reversed(ancestors(document.padre)))


def _with_years(dates: str) -> str:
    """What searches and lists will go by."""
    years = read_years(dates)
    read = "-".join(dict.fromkeys(str(year) for year in (years.first, years.last) if year))
    return _("%(dates)s (se entiende: %(years)s)") % {"dates": dates, "years": read} if read not in dates else dates
