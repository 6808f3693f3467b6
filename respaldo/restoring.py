"""Puts a backup in place of the archive, in one transaction: all of it, or nothing."""

import time

from django.contrib.contenttypes.models import ContentType
from django.core.management import call_command
from django.db import DatabaseError, DataError, IntegrityError, ProgrammingError, connection, transaction
from django.db.migrations.executor import MigrationExecutor

from carnaval.core.db.sql import ask
from carnaval.postgres import upgrade
from medios import fixity
from medios.store import copies, digest, store
from medios.store.patience import Reader, StoreAway, Unreadable
from respaldo import given, layout, shelf, tables
from respaldo.checking import Backup
from respaldo.layout import BackupError
from respaldo.reporting import cause
from respaldo.tables import quoted

_OTHER_PROGRAMS = """SELECT count(*) FROM pg_stat_activity
    WHERE datname = current_database() AND application_name = 'carnaval' AND pid <> pg_backend_pid()"""


def restore(backup: Backup, *, may_replace: bool) -> str | None:
    """Return the name of the copy kept of the archive that was there, if there was one."""
    with upgrade.alone(connection):
        upgrade.refuse_newer(MigrationExecutor(connection))
        if (is_occupied := tables.holds_an_archive()) and not may_replace:
            raise BackupError("Aquí ya hay un archivo. Para sustituirlo añada --replace, o elija otro CARNAVAL_HOME.")
        _refuse_if_in_use()
        try:
            replaced = shelf.add(shelf.Reason.RESTORING).name if is_occupied else None
        except (OSError, DatabaseError) as error:
            raise BackupError(
                f"No se sustituye nada sin una copia previa, y ha fallado: {cause(error)}. "
                "Si este archivo está dañado, restaure en otro CARNAVAL_HOME."
            ) from error
        # Files only add to the store, so the archive that is there loses nothing if the rest fails.
        restore_files(backup)
        try:
            with transaction.atomic():
                _restore_database(backup)
        except (DataError, IntegrityError, ProgrammingError) as error:
            raise BackupError(f"La base de datos no admite la copia: {cause(error)}.") from error
    return replaced


def restore_files(backup: Backup) -> int:
    """Each that is better than the stored one. Return how many intact originals that was."""
    shelf.drop_abandoned()
    reader, count = Reader(kept := store()), 0
    for name in backup.files:
        if _is_better(backup, name, reader):
            shelf.need_room_for(kept, backup.size(layout.FILES + name))
            with kept.creating(name) as file:
                file.writelines(backup.blocks(layout.FILES + name))
            count += name in backup.originals
    return count


def still_faulty(backup: Backup) -> int:
    """After a restore, how many files have no intact original. Web copies that are lacking will be made again."""
    if not backup.manifest.has_files:
        return 0
    named = tables.named_files()
    fixity.mend_copies({*map(layout.sha256_in, named.copies - ({*backup.files} - backup.spoilt_copies))})
    return lacking_originals(backup, named)


def lacking_originals(backup: Backup, named: tables.NamedFiles) -> int:
    """Once its files are restored, only those that it does not hold need be read."""
    doubtful = {*map(layout.sha256_in, named.originals - backup.originals)}
    return sum(len(finding.ids) for finding in fixity.faulty_files(doubtful)) if doubtful else 0


def _refuse_if_in_use() -> None:
    # The session of a command that has just ended lingers for a moment.
    for _attempt in range(10):
        if not ask(_OTHER_PROGRAMS):
            return
        time.sleep(0.1)
    raise BackupError("El archivo está en uso. Pare antes «serve» y cualquier otra orden de Carnaval.")


def _is_better(backup: Backup, name: str, reader: Reader) -> bool:
    if name in backup.spoilt_copies:
        return False
    is_copy, member = name.startswith(layout.COPIES), layout.FILES + name
    try:
        if is_copy:
            stored = copies.joined(reader.blocks(name))
            is_good = digest([stored]) == backup.sums[member] or copies.is_sound(stored)
            return not is_good and copies.is_sound(copies.joined(backup.blocks(member)))
        return digest(reader.blocks(name)) != layout.sha256_in(name) and name in backup.originals
    except StoreAway:
        raise
    except Unreadable as error:
        # A damaged original is better than none, but may be worse than one that could not be read just now.
        is_something = backup.sums[member] != digest([])
        return is_copy or name in backup.originals or (error.is_missing and is_something)


def _restore_database(backup: Backup) -> None:
    """Build the schema that the backup had, fill it, and go on from there as any upgrade does."""
    connection.cursor().execute(f"{tables.PORTABLE}; SET LOCAL maintenance_work_mem = '256MB'")
    earlier = given.note()
    tables.drop_all()
    _migrate(backup.manifest.migrations)
    found = tables.columns()
    # The backup may have more: somebody's own table, with a name like ours.
    if any(sorted(names) != sorted(backup.manifest.columns.get(table, ())) for table, names in found.items()):
        raise BackupError("Las tablas de la copia no son las que corresponden a sus migraciones.")
    keys, indexes = tables.drop_keys_and_indexes()
    with connection.cursor() as cursor:
        cursor.execute(f"TRUNCATE {', '.join(map(quoted, found))}")
        for table in found:
            _fill(backup, table)
        cursor.execute(";".join(indexes))
        cursor.execute(f"ANALYZE {', '.join(map(quoted, found))}")
    tables.advance_sequences(backup.manifest.sequences)
    # Here too, since a migration may add rows.
    tables.advance_sequences(earlier.sequences)
    for statement in keys:
        _add_key(statement)
    _migrate(None)
    given.keep(earlier)
    ContentType.objects.clear_cache()
    # With nothing left to migrate, it installs the triggers and brings the permissions up to date.
    call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


def _migrate(wanted: list[tuple[str, str]] | None) -> None:
    def settle(*args: object) -> None:
        """A table cannot be altered while checks of its rows are waiting for the commit."""
        connection.check_constraints()

    executor = MigrationExecutor(connection, settle)
    targets = executor.loader.graph.leaf_nodes()
    plan = executor.migration_plan(targets)
    executor.migrate(targets, [step for step in plan if wanted is None or (step[0].app_label, step[0].name) in wanted])


def _fill(backup: Backup, table: str) -> None:
    columns = ", ".join(map(quoted, backup.manifest.columns[table]))
    with connection.cursor() as cursor, connection.wrap_database_errors:
        with cursor.copy(f"COPY {quoted(table)} ({columns}) FROM STDIN (FREEZE)") as copy:
            for block in backup.blocks(layout.table_member(table)):
                copy.write(block)
        if cursor.rowcount != backup.manifest.rows[table]:
            raise BackupError(f"La copia está dañada: «{table}» no tiene las filas que debería.")


def _add_key(statement: str) -> None:
    try:
        with transaction.atomic():
            connection.cursor().execute(statement)
    except IntegrityError:
        # The archive had a broken reference. It comes back as it was, for `verify` to report.
        connection.cursor().execute(f"{statement} NOT VALID")
