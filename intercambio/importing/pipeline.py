"""An import: read, map, resolve, check and write. The command, the admin and the API all run this."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from django.db import connection, transaction
from django.utils.translation import gettext as _

from archivo.choices import NivelDescripcion
from archivo.models import Documento
from carnaval.core.db.bulk import analyse
from carnaval.core.db.copying import queueing
from carnaval.core.db.sql import rows_of
from carnaval.core.expressions import has_line
from carnaval.core.files import temporary_folder
from carnaval.core.history.actors import acting, current_operation
from carnaval.core.history.models import Via
from carnaval.core.history.tables import tracked_tables
from carnaval.core.rules import Refusal
from carnaval.core.rules.change import refusals
from carnaval.core.text import fold
from carnaval.core.visibility.publishing import Lookout
from intercambio.importing import refused
from intercambio.importing.disclosing import disclosures, is_agreed
from intercambio.importing.draft import Draft
from intercambio.importing.draft.works import seldom_collecting
from intercambio.importing.kinds import KINDS, LOADING_ORDER
from intercambio.importing.kinds.base import at_most_one
from intercambio.importing.kinds.groups.joining import join_waiting_years
from intercambio.importing.kinds.names import settle
from intercambio.importing.kinds.row import Row
from intercambio.importing.loading import bare_codes
from intercambio.importing.loading.loader import Loader
from intercambio.importing.loading.repeats import Repeats
from intercambio.importing.loading.returns import Returns
from intercambio.importing.loading.sweeping import Sweeper
from intercambio.importing.mapping import Mapping
from intercambio.importing.report import Report
from intercambio.importing.sources import Source, file_name, open_file, without_companions
from intercambio.importing.tally import Tally
from intercambio.models import Estado, Importacion
from intercambio.sheets.errors import InputError, Problem
from obras import signaturas
from obras.models import PIECE_MODELS, Described, Obra

# Rows done, and rows in all.
Progress = Callable[[int, int], None]

ONE_AT_A_TIME = "SELECT pg_advisory_xact_lock(hashtext('carnaval.import'))"
# Worth a second session, and new statistics.
_MANY_ROWS = 1000
# How long a rehearsal waits for a lock.
_PATIENCE = "3s"
# The document that only stands for a work or a piece is not counted, until it gets a medium.
_CREATED = """
    SELECT tabla, count(*) FROM (
        SELECT tabla, fila FROM historial_cambio
        WHERE operacion_id = nullif(current_setting('carnaval.operation', true), '')::bigint AND tabla = ANY(%s)
            AND (accion <> 'cambio' OR tabla = 'archivo_documento' AND antes ->> 'tipo_soporte' = 'no_disponible')
        GROUP BY tabla, fila HAVING bool_and(accion <> 'baja')
    ) created WHERE tabla <> 'archivo_documento' OR NOT EXISTS (
        SELECT FROM archivo_documento d WHERE d.id = fila AND tipo_soporte = 'no_disponible' AND ({}))
    GROUP BY tabla""".format(
    " OR ".join(
        f"EXISTS (SELECT FROM {model._meta.db_table} WHERE documento_id = d.id)"
        for model in (Obra, *PIECE_MODELS.values())
    )
)


@dataclass(frozen=True)
class Options:
    kind: str | None = None
    mapping: Mapping | None = None
    # The code of the fonds, series or collection to file the records under.
    under: str = ""
    dry_run: bool = False
    skip_invalid: bool = False
    # Of an old catalogue, where it is not to be worked out.
    encoding: str = ""
    # Leave a value that was edited here since the sheet last gave it, unless the cell has changed too.
    keep_edits: bool = False
    # From the admin: the token of what it has said will become public. If there is anything else, this is a dry run.
    seen: str | None = None
    # By column, a value for every row.
    constants: dict[str, str] = field(default_factory=dict)
    # From the admin: a hash of the sheet's headings, by which its mapping is offered for the next such sheet.
    headings_key: str = ""


def import_files(
    paths: Sequence[Path | str],
    options: Options = Options(),
    *,
    progress: Progress = lambda done, total: None,
    job: Importacion | None = None,
) -> Report:
    """The report has an `id` only if the import was stored. `job` is its record, if it has one already."""
    files = list(map(Path, paths))
    report, names = Report(), ", ".join(map(file_name, files))
    with temporary_folder() as scratch, closing(Sweeper()) as sweeper:
        sources = sources_of(files, scratch, options, report)
        if sum(source.size for source in sources) >= _MANY_ROWS and not options.dry_run:
            sweeper.start()
        try:
            with acting(Via.IMPORTACION, job and job.usuario, names), refusals(), transaction.atomic():
                _Run(sources, options, report, progress, is_local=job is None).store(job or Importacion(ficheros=names))
                if report.id:
                    sweeper.take_over()
        except Refusal as refusal:
            # Someone else's change, committed meanwhile, no longer fits with this one.
            report.id = None
            report.errors += [Problem(names, None, None, found.code, found.text()) for found in refusal.violations]
        except InputError as error:
            report.id = None
            report.errors.append(error.placed(names))
        if report.id and report.rows >= _MANY_ROWS:
            analyse([*tracked_tables(), "historial_cambio"])
    return report


def sources_of(files: Sequence[Path], scratch: Path, options: Options, report: Report) -> list[Source]:
    """In the order in which they are loaded."""
    sources = [
        found
        for path in without_companions(files)
        for found in open_file(
            path, scratch, options.kind, options.mapping, report, options.encoding, options.constants
        )
    ]
    return sorted(sources, key=lambda source: LOADING_ORDER.index(source.layout.kind))


@contextmanager
def rehearsed(sources: list[Source], options: Options, report: Report, name: str) -> Iterator[list[list[Row]]]:
    """A dry run that gives each source's rows. Their records can be read in the block, and are gone after it.

    Someone is waiting for it, so it is refused if another import or an edit is in its way.
    """
    with acting(Via.IMPORTACION, None, name), refusals(), transaction.atomic():
        connection.cursor().execute("SELECT set_config('lock_timeout', %s, true)", [_PATIENCE])
        run = _Run(sources, options, report, lambda done, total: None, is_local=False)
        yield run.rehearse(name)
        transaction.set_rollback(True)


class _Run:
    def __init__(
        self, sources: list[Source], options: Options, report: Report, progress: Progress, *, is_local: bool
    ) -> None:
        self._is_local = is_local
        self._sources, self._options, self._report, self._progress = sources, options, report, progress
        self._total = sum(source.size for source in sources)
        self._tallies: list[Tally] = []
        self._waiting: list[tuple[Loader, Tally, list[Row]]] = []
        self._is_return = False
        # Only a rehearsal keeps them: an import may have millions.
        self._rows: list[list[Row]] | None = None

    def store(self, record: Importacion) -> None:
        with self._draft() as draft:
            self._store(record, draft)

    def rehearse(self, name: str) -> list[list[Row]]:
        self._rows = []
        with self._draft() as draft:
            self._load_all(draft, name)
        return self._rows

    @contextmanager
    def _draft(self) -> Iterator[Draft]:
        # Two imports at once would each create the same people.
        connection.cursor().execute(ONE_AT_A_TIME)
        draft = Draft(_holder(self._options.under))
        draft.edits.keeps = self._options.keep_edits
        with closing(draft.memory), seldom_collecting():
            yield draft

    def _load_all(self, draft: Draft, names: str) -> list[Problem]:
        """It gives what becomes public."""
        report = self._report
        self._progress(0, self._total)
        draft.expects_documents = any(
            issubclass(each.layout.kind.model, Documento | Described) for each in self._sources
        )
        lookout = Lookout()
        with signaturas.in_bulk():
            repeats = {kind.name: Repeats(kind) for kind in LOADING_ORDER}
            for source in self._sources:
                self._load(source, draft, repeats[source.layout.kind.name])
            for waiting in self._waiting:
                _finish(draft, *waiting)
        report.warnings += (warning.placed(names) for warning in join_waiting_years(draft))
        for tally in self._tallies:
            report.warnings += map(tally.source.problem, tally.doubting.warnings())
        disclosed = disclosures(lookout, names)
        report.warnings[:0] = disclosed
        report.new_records = _new_records() if draft.writes else {}
        return disclosed

    def _store(self, record: Importacion, draft: Draft) -> None:
        report, options = self._report, self._options
        # A file that cannot be read is no row to skip.
        may_be_stored = not report.errors
        may_be_stored &= is_agreed(self._load_all(draft, record.ficheros), options.seen)
        if options.dry_run or not may_be_stored or (report.errors and not options.skip_invalid):
            transaction.set_rollback(True)
            return
        draft.files.store()
        record.es_devolucion = self._is_return
        record.finish(Estado.CARGADA, report, operation=current_operation())
        draft.memory.store(record.pk)
        report.id = record.pk
        record.adjuntos.all().delete()
        for tally in self._tallies:
            if tally.faults and not (sheet := tally.source.layout.sheet).kind:
                under = draft.under.codigo_referencia if draft.under else ""
                record.attach_refused(tally.source.name, refused.as_csv(sheet, tally.faults, under))

    def _load(self, source: Source, draft: Draft, repeats: Repeats) -> None:
        kind = source.layout.kind
        draft.forget()
        draft.files.folder = source.folder if self._is_local else None
        repeats.start(source.name)
        draft.edits.file = source.file
        self._report.warnings += [each.placed(source.name) for each in bare_codes.keep(source.layout)]
        cells = (row.fingerprint for row in source.layout.rows() if not row.stamp)
        draft.memory.open(kind.name, source.name, cells, is_apart=kind.is_archival)
        returns = Returns(kind, draft, source.layout)
        self._is_return |= returns.are_any
        self._tallies.append(tally := Tally(source, self._report))
        loader, waiting = Loader(kind, draft, repeats, returns), []
        is_for_good = self._rows is None and not self._options.dry_run
        with queueing() as idle:
            rows = loader.load(kind.prepare(source.layout.rows), idle if is_for_good else None)
            if self._rows is not None:
                self._rows.append(list(rows))
                rows = iter(self._rows[-1])
            for row in rows:
                self._report.rows += 1
                if row.is_waiting and not row.errors:
                    waiting.append(row)
                else:
                    tally.add(row)
                self._progress(self._report.rows, self._total)
            if self._rows is None and not (waiting or self._waiting):
                draft.release()
        if not waiting:
            tally.sum_up_warnings()
        elif kind.finishes_last:
            self._waiting.append((loader, tally, waiting))
        else:
            _finish(draft, loader, tally, waiting)
        self._report.warnings += map(source.problem, settle(draft))
        if returns.are_any:
            draft.past.forget_names()


def _finish(draft: Draft, loader: Loader, tally: Tally, rows: list[Row]) -> None:
    draft.edits.file = tally.source.file
    loader.finish(rows, tally.source.name)
    for row in rows:
        tally.add(row, is_written=row.wrote)
    tally.sum_up_warnings()


def _new_records() -> dict[str, int]:
    tables = {name: kind.model._meta.db_table for name, kind in KINDS.items()}
    counts = dict(rows_of(_CREATED, list(tables.values())))
    return {name: counts[table] for name, table in tables.items() if table in counts}


def _holder(code: str) -> Documento | None:
    if not code:
        return None
    numbered = Documento.objects.filter(has_line("otros_identificadores", [fold(code)])).order_by("pk")
    document = Documento.objects.with_code(code).first() or at_most_one(list(numbered[:6]), "", code)
    if document is None or document.nivel_descripcion == NivelDescripcion.SIMPLE:
        raise InputError("does_not_exist", _("No hay ningún fondo, serie o colección con el código «%s».") % code)
    return document
