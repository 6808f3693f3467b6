"""Creates, starts and stops the PostgreSQL cluster of one data folder. Callers hold the control lock."""

import shutil
import socket
import time
from pathlib import Path

import psutil
import psycopg

from carnaval import home
from carnaval.postgres import programs

MAJOR_VERSION = "18"
HOST = "127.0.0.1"
_NAME = "carnaval"
_START_ATTEMPTS = 20
_WAIT_SECONDS = 600
_MEGABYTES_TO_START = 50
_MAX_LOG_BYTES = 5 * 1024 * 1024


class Cluster:
    def __init__(self, data_folder: Path) -> None:
        self._home = data_folder
        self._folder = data_folder / "postgres"
        self._data = self._folder / "data"
        self._pid_file = self._data / "postmaster.pid"
        self._log = data_folder / "postgres.log"

    @property
    def password(self) -> str:
        return home.secret(self._home, "postgres-password")

    def ensure_running(self) -> int:
        """Return the server's port, once it accepts connections to the archive's database."""
        programs.claim(self._folder)
        if not self._data.exists():
            self._create()
        self._check_version()
        failures = 0
        deadline = time.monotonic() + _WAIT_SECONDS
        while failures < _START_ATTEMPTS and time.monotonic() < deadline:
            state = self._state()
            if state is None and self._start():
                continue
            if state is None:
                # The sessions of a killed server take a moment to notice, and a port can be lost in a race.
                failures += _START_ATTEMPTS if self._is_disk_full() else 1
            elif state[7:] == ["ready"] and self._ensure_database(port := int(state[3])):
                return port
            time.sleep(0.2)
        raise self._failure("No se pudo arrancar PostgreSQL")

    def stop(self) -> None:
        if self._state() is not None:
            self._run("pg_ctl", "stop", "--mode=fast", f"--timeout={_WAIT_SECONDS}", "--silent")

    def _create(self) -> None:
        # Built under another name, so that an interrupted initdb is never taken for an archive.
        for abandoned in self._folder.glob("draft-*"):
            shutil.rmtree(abandoned, ignore_errors=True)
        draft = f"draft-{time.time_ns()}"
        options = [
            f"--username={_NAME}",
            "--encoding=UTF8",
            "--locale=C",
            "--auth=reject",
            "--no-instructions",
        ]
        if not self._run("initdb", *options, data=draft):
            raise self._failure("No se pudo crear la base de datos")
        rule = f"host all all {HOST}/32 scram-sha-256\n"
        (self._folder / draft / "pg_hba.conf").write_text(rule, encoding="ascii")
        self._set_password(draft)
        (self._folder / draft).rename(self._data)

    def _set_password(self, data: str) -> None:
        statement = f"ALTER ROLE {_NAME} PASSWORD '{self.password}'\n"
        single_user = [
            "--single",
            "-c",
            "exit_on_error=on",
            "-c",
            "log_min_error_statement=panic",
            "postgres",
        ]
        if not self._run("postgres", *single_user, data=data, stdin=statement):
            raise self._failure("No se pudo proteger la base de datos con una contraseña")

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
            lines = [line.strip() for line in self._pid_file.read_text(errors="replace").splitlines()]
            process = psutil.Process(abs(int(lines[0])))
            alive = process.status() != psutil.STATUS_ZOMBIE and process.name().startswith("postgres")
            return lines if alive and self._works_here(process) else None
        except (FileNotFoundError, IndexError, ValueError, psutil.NoSuchProcess):
            return None

    def _works_here(self, process: psutil.Process) -> bool:
        """A folder copied while in use carries the pid of the original's server."""
        try:
            return Path(process.cwd()).samefile(self._data)
        except psutil.AccessDenied:
            return not hasattr(process, "uids") or process.uids().real == self._data.stat().st_uid

    def _start(self) -> bool:
        self._pid_file.unlink(missing_ok=True)
        self._data.chmod(0o700)
        if self._log.exists() and self._log.stat().st_size > _MAX_LOG_BYTES:
            self._log.replace(self._log.with_suffix(".log.1"))
        if not (self._home / "postgres-password").exists():
            self._set_password(self._data.name)
        with socket.create_server((HOST, 0)) as probe:
            port = probe.getsockname()[1]
        # Refused rows hold private data, which has no place in a log.
        options = (
            f"-p {port} -c listen_addresses={HOST} -c unix_socket_directories= -c jit=off "
            "-c shared_buffers=512MB -c work_mem=32MB "
            "-c log_min_error_statement=panic -c log_error_verbosity=terse"
        )
        return self._run("pg_ctl", "start", f"--timeout={_WAIT_SECONDS}", "--silent", "-o", options)

    def _ensure_database(self, port: int) -> bool:
        try:
            with psycopg.connect(
                host=HOST, port=port, user=_NAME, password=self.password, dbname="postgres", autocommit=True
            ) as connection:
                if not connection.execute("SELECT FROM pg_database WHERE datname = %s", [_NAME]).rowcount:
                    connection.execute(f"CREATE DATABASE {_NAME}")
        except psycopg.OperationalError as error:
            if "password" in str(error):
                raise home.SetupError(
                    f"La base de datos rechaza la contraseña de «{self._home / 'postgres-password'}». "
                    "Pare Carnaval, borre ese fichero y se creará otra."
                ) from error
            return False  # Still recovering from a crash.
        return True

    def _run(self, program: str, *arguments: str, data: str = "data", stdin: str = "") -> bool:
        self._log.touch(mode=0o600)
        home.give_to_folder_owner(self._log)
        with self._log.open("ab") as log:
            return programs.run(program, *arguments, folder=self._folder, data=data, log=log, stdin=stdin)

    def _is_disk_full(self) -> bool:
        return home.free_megabytes(self._home) < _MEGABYTES_TO_START

    def _failure(self, what: str) -> home.SetupError:
        if self._is_disk_full():
            return home.DiskFull(f"{what}: el disco de «{self._home}» está lleno. Libere espacio fuera de esa carpeta.")
        tail = self._log.read_text(errors="replace").splitlines()[-8:] if self._log.exists() else []
        return home.SetupError("\n".join([f"{what}. Así termina «{self._log}»:", *tail]))
