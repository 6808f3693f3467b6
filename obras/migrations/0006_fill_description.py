"""Gives each work and piece the title and dates that it kept in its principal document.

Where the history shows that a first real document overwrote them, they come back. Those that were attributed, and
had gone stale, are attributed again. None of this is written to the history, where it would stop an older undo.
"""

import re
from collections import defaultdict
from typing import Any

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.models import F, QuerySet
from django.utils import translation

from archivo.dates import read_years

# A record of a historical model, whose class exists only while migrating.
Row = Any

PLACEHOLDER = "no_disponible"
PIECES = {"letra": "genero_letra", "musica": "genero_musica", "disenio": "tipo_disenio"}
SORTS = {"letra": "letra", "musica": "música", "disenio": "diseño"}
DOCUMENTS, GROUPS, WORKS = "archivo_documento", "entidades_agrupacionanio", "obras_obra"

COPY = """
    UPDATE obras_{} s SET (titulo, fechas, anio_desde, anio_hasta) = (d.titulo, d.fechas, d.anio_desde, d.anio_hasta)
    FROM archivo_documento d WHERE d.id = s.documento_id"""

# Earlier operations hold a record's title and dates in its document's rows, and later ones in its own.
BOUNDARY = """
    INSERT INTO historial_operacion (fecha, usuario, via, detalle)
    SELECT clock_timestamp(), 'carnaval', 'programa', 'Actualización: cada obra y pieza tiene su título y sus fechas'
    WHERE EXISTS (SELECT FROM historial_operacion)"""


class History:
    def __init__(self, apps: Apps) -> None:
        self._changes = apps.get_model("historial", "Cambio").objects.order_by("pk")
        self._groups = {group.pk: group for group in apps.get_model("entidades", "AgrupacionAnio").objects.all()}
        self._edits: dict[tuple[str, int], list[Row]] = defaultdict(list)
        for table, columns in {
            DOCUMENTS: ["titulo", "fechas", "tipo_soporte"],
            GROUPS: ["nombre", "anio"],
            WORKS: ["agrupacion_anio_id"],
        }.items():
            for change in self._changes.filter(tabla=table, antes__has_any_keys=columns).iterator():
                change.antes = {name: change.antes[name] for name in columns if name in change.antes}
                self._edits[table, change.fila].append(change)
        self._renamings = {
            change.operacion_id
            for (table, _pk), changes in self._edits.items()
            for change in changes
            if table != DOCUMENTS
        }
        # Restoring, recovering, merging or undoing: nobody types in those.
        operations = apps.get_model("historial", "Operacion").objects
        self._untyped = set(operations.filter(via="admin").exclude(detalle="").values_list("pk", flat=True))

    def former(self, table: str, pk: int, column: str) -> set[Any]:
        return {change.antes[column] for change in self._edits[table, pk] if column in change.antes}

    def groups_of(self, work: Row) -> set[int]:
        return {work.agrupacion_anio_id, *self.former(WORKS, work.pk, "agrupacion_anio_id")} - {None}

    def names_of(self, work: Row) -> set[str]:
        groups = self.groups_of(work)
        present = {self._groups[pk].nombre for pk in groups if pk in self._groups}
        return present.union(*(self.former(GROUPS, pk, "nombre") for pk in groups))

    def years_of(self, work: Row) -> set[str]:
        groups = self.groups_of(work)
        present = {self._year_after(pk, None) for pk in groups}
        return set(map(str, present.union(*(self.former(GROUPS, pk, "anio") for pk in groups))))

    def overwritten(self, document: int, column: str) -> str | None:
        """What the placeholder said, unless someone has edited that field since: it may have been meant for both."""
        by_operation = defaultdict(list)
        for change in self._edits[DOCUMENTS, document]:
            by_operation[change.operacion_id].append(change.antes)
        value = None
        for operation, rows in by_operation.items():
            if not (written := [row[column] for row in rows if column in row]):
                continue
            if any(row.get("tipo_soporte") == PLACEHOLDER for row in rows):
                value = value or written[0]
            elif operation not in self._renamings:
                value = None
        return value

    def was_attributed(self, dates: str, document: int, work: Row) -> bool:
        """Whether these dates were the year of the work's group when they were written."""
        groups = self.groups_of(work)
        if dates not in self.years_of(work):
            return False
        changes = list(self._changes.filter(tabla=DOCUMENTS, fila=document, despues__fechas__isnull=False))
        writes = [change.operacion_id for change in changes if change.despues["fechas"] == dates]
        typed = [operation for operation in writes if operation not in self._untyped]
        return bool(typed) and any(str(self._year_after(pk, typed[-1])) == dates for pk in groups)

    def _year_after(self, group: int, operation: int | None) -> int | None:
        for change in self._edits[GROUPS, group] if operation else ():
            if change.operacion_id > operation and "anio" in change.antes:
                return change.antes["anio"]
        return self._groups[group].anio if group in self._groups else None


@translation.override("es")
def fill(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    for name in ("obra", *PIECES):
        schema_editor.execute(COPY.format(name))
    schema_editor.execute(BOUNDARY)
    history, quotable = History(apps), {}
    works = {work.pk: work for work in _records(apps, "obra").select_related("agrupacion_anio")}
    for work in works.values():
        quotable[work.pk] = {work.titulo, *history.former(DOCUMENTS, work.documento_id, "titulo")}
        work.lent_dates = work.fechas
        _describe(work, _work_title(work, history), work, history)
    for name, genre in PIECES.items():
        labels = {value: str(label) for value, label in apps.get_model("obras", name)._meta.get_field(genre).choices}
        for piece in _records(apps, name).defer(*["transcripcion"] * (name == "letra")).iterator():
            work = works[piece.obra_id]
            title = history.overwritten(piece.documento_id, "titulo") or piece.titulo
            if _quoted(title, SORTS[name], labels) in quotable[work.pk] | history.names_of(work):
                attributed = _attributed(piece, SORTS[name], getattr(piece, genre), labels, work)
                if attributed != title:
                    piece.documentos.filter(titulo=title).update(titulo=attributed)
                title = attributed
            _describe(piece, title, work, history)


def _records(apps: Apps, name: str) -> QuerySet[Row]:
    return apps.get_model("obras", name).objects.annotate(support=F("documento__tipo_soporte"))


def _work_title(work: Row, history: History) -> str:
    title = history.overwritten(work.documento_id, "titulo") or work.titulo
    if work.agrupacion_anio is None:
        return title
    name, former = work.agrupacion_anio.nombre, history.names_of(work)
    # The second form is what recovering a work made of its group's former name.
    if title in former or title in (f"{one} ({other})" for one in former for other in former):
        return name
    # A placeholder's title must hold the group's name.
    return work.titulo if work.support == PLACEHOLDER and name not in title else title


def _quoted(title: str, sort: str, labels: dict[str, str]) -> str | None:
    genres = "|".join(map(re.escape, labels.values()))
    pattern = rf"(?:{genres}) de «(.+)» \({sort} \w+\)|{sort.capitalize()} del repertorio de «(.+)»"
    match = re.fullmatch(pattern, title)
    return match[1] or match[2] if match else None


def _attributed(piece: Row, sort: str, genre: str, labels: dict[str, str], work: Row) -> str:
    name = work.agrupacion_anio.nombre if work.agrupacion_anio else work.titulo
    if genre == "sin_determinar":
        return f"{sort.capitalize()} del repertorio de «{name}»"
    return f"{labels.get(genre, genre)} de «{name}» ({sort} {piece.signatura})"


def _describe(record: Row, title: str, work: Row, history: History) -> None:
    dates = history.overwritten(record.documento_id, "fechas") or record.fechas
    if work.agrupacion_anio is None and record is not work and dates == work.lent_dates:
        # It took them from the work's document.
        dates = work.fechas
    year = str(work.agrupacion_anio.anio) if work.agrupacion_anio else dates
    if dates != year and history.was_attributed(dates, record.documento_id, work):
        dates = year
    values: dict[str, object] = {"titulo": title} if title != record.titulo else {}
    if dates != record.fechas:
        values.update(_dated(dates))
    if values:
        type(record).objects.filter(pk=record.pk).update(**values)
        record.documentos.filter(pk=record.documento_id, tipo_soporte=PLACEHOLDER).update(**values)
        record.titulo, record.fechas = title, dates
    if work.agrupacion_anio and (former := history.years_of(work) - {year}):
        # A document with no title of its own has no year of its own either.
        for document in record.documentos.filter(titulo=title, fechas__in=former).exclude(tipo_soporte=PLACEHOLDER):
            if history.was_attributed(document.fechas, document.pk, work):
                record.documentos.filter(pk=document.pk).update(**_dated(year))


def _dated(dates: str) -> dict[str, object]:
    years = read_years(dates)
    return {"fechas": dates, "anio_desde": years.first, "anio_hasta": years.last}


class Migration(migrations.Migration):
    dependencies = [("obras", "0005_own_description")]

    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
