"""Creates, starts and stops the PostgreSQL cluster of one data folder. Callers hold the control lock."""

import shutil
import socket
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import psutil
import psycopg
from psycopg import sql

from carnaval import home
from carnaval.core import system
from carnaval.core.files import delete, move, sync_folder, sync_tree
from carnaval.postgres import client, programs
from carnaval.postgres.client import HOST, NAME
from carnaval.postgres.waiting import announced

MAJOR_VERSION = "18"
_PASSWORD = "postgres-password"
_START_ATTEMPTS = 20
_WAIT_SECONDS = 600
_MEGABYTES_TO_START = 50
_MAX_LOG_BYTES = 5 * 1024 * 1024


def _living(pid: str) -> psutil.Process | None:
    with suppress(psutil.NoSuchProcess):
        if (process := psutil.Process(abs(int(pid)))).status() != psutil.STATUS_ZOMBIE:
            return process
    return None


class Cluster:
    def __init__(self, data_folder: Path) -> None:
        self._home = data_folder
        self._folder = data_folder / "postgres"
        self._data = self._folder / "data"
        self._pid_file = self._data / "postmaster.pid"
        self._log = data_folder / "postgres.log"
        # The password that the server has. With it a lost one is replaced, and the server is never left open.
        self._accepted = self._data / "carnaval-password"

    @property
    def password(self) -> str:
        return home.secret(self._home, _PASSWORD)

    def ensure_running(self) -> int:
        """Return the server's port, once it accepts connections to the archive's database."""
        programs.claim(self._folder)
        if not self._data.exists():
            self._create()
        self._check_version()
        with announced(self._reason_to_wait):
            return self._wait_for_port()

    def ready_port(self) -> int | None:
        state = self._state()
        return int(state[3]) if state and state[7:] == ["ready"] else None

    def _wait_for_port(self) -> int:
        failures = 0
        deadline = time.monotonic() + _WAIT_SECONDS
        while failures < _START_ATTEMPTS and time.monotonic() < deadline:
            if self._state() is None:
                if self._start() and self._state():
                    continue
                # The sessions of a killed server take a moment to notice, and a port can be lost in a race.
                failures += _START_ATTEMPTS if self._is_disk_full() else 1
            elif port := self.ready_port():
                try:
                    self._ensure_database(port)
                    return port
                except psycopg.OperationalError as error:
                    if isinstance(error, psycopg.errors.ConnectionTimeout) or "too many clients" in str(error):
                        raise home.SetupError(f"La base de datos no admite más conexiones: {error}") from error
                    # Otherwise it is dying, and will be started again, or the error is there to stay.
                    failures += not client.is_recovering(port)
                    if failures == _START_ATTEMPTS:
                        raise self._failure(f"No se puede entrar en la base de datos ({error})") from error
            time.sleep(0.2)
        raise self._failure("No se pudo arrancar PostgreSQL")

    def _reason_to_wait(self) -> str:
        if (self._state() or [])[7:] == ["stopping"]:
            return "Esperando a que la base de datos termine de cerrarse, para abrirla de nuevo…"
        return "Abriendo la base de datos. Tras un apagón o un cierre brusco, recuperarla puede llevar unos minutos…"

    def stop(self) -> None:
        if state := self._state():
            with announced(lambda: "Cerrando la base de datos…"):
                options = ["--mode=fast", f"--timeout={_WAIT_SECONDS}", "--silent"]
                self._run("pg_ctl", "stop", *options, until=lambda: not _living(state[0]))

    def _create(self) -> None:
        # Built under another name, so that an interrupted initdb is never taken for an archive.
        for abandoned in self._folder.glob("draft-*"):
            shutil.rmtree(abandoned, ignore_errors=True)
        draft = f"draft-{time.time_ns()}"
        # Where a path has accents, Windows' initdb fails in UTF8. The archive's own database is made in UTF8 later.
        options = [f"--username={NAME}", "--encoding=SQL_ASCII", "--locale=C", "--auth=scram-sha-256"]
        # It would sync its thousand files one by one, which takes longer than writing them.
        options += ["--no-sync", "--no-instructions"]
        home.write_private(password := self._folder / self._accepted.name, self.password)
        if not self._run("initdb", *options, "--pwfile", Path(password.name), data=draft):
            raise self._failure("No se pudo crear la base de datos")
        rule = f"host all all {HOST}/32 scram-sha-256\n"
        (self._folder / draft / "pg_hba.conf").write_text(rule, encoding="ascii")
        move(password, self._folder / draft / password.name)
        sync_tree(self._folder / draft)
        move(self._folder / draft, self._data)
        sync_folder(self._folder)

    def _force_password(self) -> None:
        """For a folder of an earlier release, which kept no copy of it."""
        statement = f"ALTER ROLE {NAME} PASSWORD '{self.password}'\n"
        options = ["--single", "-c", "exit_on_error=on", "-c", "log_min_error_statement=panic", "postgres"]
        if not self._run("postgres", *options, stdin=statement):
            delete(self._home / _PASSWORD)
            raise self._failure(
                "No se pudo cambiar la contraseña de la base de datos. En Windows, use una consola normal, "
                "y no una de administrador"
            )

    def _check_version(self) -> None:
        marker = self._data / "PG_VERSION"
        found = marker.read_text(encoding="ascii").strip() if marker.exists() else "?"
        if found != MAJOR_VERSION:
            raise home.SetupError(
                f"«{self._data}» no es una base de datos de PostgreSQL {MAJOR_VERSION} (versión: {found}). "
                "No se ha tocado. Ábrala con la versión de Carnaval que la creó."
            )

    def _state(self) -> list[str] | None:
        """The lines of the live server's pid file. After a reboot its pid may be anyone's."""
        try:
            lines = [line.strip() for line in self._pid_file.read_text("utf-8", errors="replace").splitlines()]
            return lines if (process := _living(lines[0])) and self._works_here(process) else None
        except (FileNotFoundError, IndexError, ValueError, psutil.NoSuchProcess):
            return None

    def _works_here(self, process: psutil.Process) -> bool:
        """A folder copied while in use carries the pid of the original's server."""
        try:
            return Path(process.cwd()).samefile(self._data)
        except FileNotFoundError:
            return False
        except (psutil.AccessDenied, OSError):
            # Another user's process, or one of the system's own.
            return process.name().startswith("postgres") and system.is_run_by_owner(process, self._data)

    def _start(self) -> bool:
        delete(self._pid_file)
        self._data.chmod(0o700)
        if self._log.exists() and self._log.stat().st_size > _MAX_LOG_BYTES:
            # Whoever has it open must not keep the archive shut.
            with suppress(OSError):
                move(self._log, self._log.with_suffix(".log.1"))
        if not ((self._home / _PASSWORD).exists() or self._accepted.exists()):
            self._force_password()
        with socket.create_server((HOST, 0)) as probe:
            port = probe.getsockname()[1]
        # Refused rows hold private data, which has no place in a log.
        options = (
            f"-p {port} -c listen_addresses={HOST} -c unix_socket_directories= -c jit=off "
            "-c shared_buffers=512MB -c work_mem=32MB "
            "-c log_min_error_statement=panic -c log_error_verbosity=terse"
        )
        return self._run(
            "pg_ctl", "start", f"--timeout={_WAIT_SECONDS}", "--silent", "-o", options, until=self.ready_port
        )

    def _ensure_database(self, port: int) -> None:
        password = self.password
        accepted = self._accepted.read_text(encoding="utf-8") if self._accepted.exists() else None
        with self._enter(port, [password, *filter(None, [accepted])]) as connection:
            if connection.info.password != password:
                connection.execute(sql.SQL("ALTER ROLE {} PASSWORD {}").format(sql.Identifier(NAME), password))
            if not connection.execute("SELECT FROM pg_database WHERE datname = %s", [NAME]).rowcount:
                connection.execute(f"CREATE DATABASE {NAME} ENCODING UTF8 TEMPLATE template0")
        if accepted != password:
            # A full disk must not keep the archive from being read. The next start tries again.
            with suppress(OSError):
                home.write_private(self._accepted, password)

    def _enter(self, port: int, passwords: list[str]) -> psycopg.Connection[tuple[object, ...]]:
        for password in passwords:
            try:
                return client.connect(port, password)
            except psycopg.OperationalError as error:
                if "password" not in str(error):
                    raise
        delete(self._accepted)
        raise home.SetupError(
            f"La base de datos rechaza la contraseña de «{self._home / _PASSWORD}». "
            "Pare Carnaval, borre ese fichero y se creará otra."
        )

    def _run(
        self,
        program: str,
        *arguments: str | Path,
        data: str = "data",
        stdin: str = "",
        until: Callable[[], object] | None = None,
    ) -> bool:
        self._log.touch(mode=0o600)
        home.give_to_folder_owner(self._log)
        with self._log.open("ab") as log:
            return programs.run(program, *arguments, folder=self._folder, data=data, log=log, stdin=stdin, until=until)

    def _is_disk_full(self) -> bool:
        return home.free_megabytes(self._home) < _MEGABYTES_TO_START

    def _failure(self, what: str) -> home.SetupError:
        if self._is_disk_full():
            return home.DiskFull(f"{what}: el disco de «{self._home}» está lleno. Libere espacio fuera de esa carpeta.")
        tail = self._log.read_text("utf-8", errors="replace").splitlines()[-8:] if self._log.exists() else []
        return home.SetupError("\n".join([f"{what}. Así termina «{self._log}»:", *tail]))
