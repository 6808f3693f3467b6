"""Debian's PostgreSQL 15, as a server that Carnaval does not run."""

import subprocess
from pathlib import Path

import psycopg

from tests.running.archive import free_port

PROGRAMS = Path("/usr/lib/postgresql/15/bin")


class Postgres:
    def __init__(self, folder, user):
        self.folder, self.user, self.port = folder, user, free_port()
        self.url = f"postgresql://archivo@127.0.0.1:{self.port}/postgres"

    def run(self, program, *arguments, check=True):
        command = [PROGRAMS / program, "-D", self.folder, *arguments]
        subprocess.run(command, check=check, cwd="/", capture_output=True, **self.user)

    def start(self):
        self.run("pg_ctl", "start", "-o", f"-p {self.port} -k '' -c fsync=off", "-l", f"{self.folder}.log")

    def stop(self):
        self.run("pg_ctl", "stop", "--mode=immediate", check=False)

    def sql(self, statement):
        with psycopg.connect(self.url) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchone()[0] if cursor.description else None
