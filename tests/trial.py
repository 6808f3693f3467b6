"""A day's work with the installed command, on any system: `python -m tests.trial [EMPTY_DATABASE_URL]`.

It is a script, and no part of the suite, which has all of this in pieces but leans on Linux for it.
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import urllib.request
import zipfile
from contextlib import suppress
from pathlib import Path

import psutil
import xlsxwriter
from PIL import Image

from tests.running.archive import Archive, wait_until

IS_WINDOWS = sys.platform == "win32"
NOT_INHERITED = ("CARNAVAL_", "DATABASE_", "DJANGO_", "PYTHONUTF8")
GROUPS = "nombre;anio;modalidad;categoria\r\nLos Niños de Cádiz;1995;chirigota;adultos\r\n"
EAD = """<ead><archdesc level="fonds"><did><unittitle>Peña La Viña</unittitle></did>
<dsc><c level="item"><did><unittitle>Cartel de Muñoz</unittitle></did></c></dsc></archdesc></ead>"""


class Trial:
    server = None

    def __init__(self, archive, folder):
        self.archive, self.folder, self.run = archive, folder, archive.run

    def api(self, path, values=None):
        return self.archive.request(f"/api/v1/{path}", values, self.token)

    def send(self, path, body=None, **headers):
        headers["Authorization"] = f"Bearer {self.token}"
        request = urllib.request.Request(f"{self.archive.url}/api/v1/{path}", body, headers)
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=60) as response:
            return response.read()

    def upload(self, path, name, content, **fields):
        parts = [(f'name="{key}"', str(value).encode()) for key, value in fields.items()]
        parts.append((f'name="fichero"; filename="{name}"', content))
        body = b"".join(
            b"--linde\r\nContent-Disposition: form-data; %b\r\n\r\n%b\r\n" % (h.encode(), v) for h, v in parts
        )
        self.send(path, body + b"--linde--\r\n", **{"Content-Type": "multipart/form-data; boundary=linde"})

    def groups(self):
        return sorted(each["etiqueta"] for each in self.api("agrupaciones/")["results"])

    def serve(self):
        self.server = self.archive.serve()
        assert self.archive.password, "The database was not empty."
        self.token = self.run("token", "admin").strip()
        assert "<form" in self.archive.request("/admin/login/")
        assert self.archive.request("/static/admin/css/base.css")

    def import_sheets(self):
        (self.folder / "años.csv").write_bytes(GROUPS.encode("cp1252"))
        with xlsxwriter.Workbook(self.folder / "más años.xlsx") as book:
            sheet = book.add_worksheet()
            for number, line in enumerate(GROUPS.replace("Niños", "Pícaros").splitlines()):
                sheet.write_row(number, 0, line.split(";"))
        self.run("import_data", "*.csv" if IS_WINDOWS else "años.csv", "más años.xlsx")
        assert self.groups() == ["Los Niños de Cádiz", "Los Pícaros de Cádiz"]

    def import_ead(self):
        (self.folder / "roto.xml").write_bytes(EAD[:-20].encode())
        self.run("import_data", "roto.xml", status=1)
        with zipfile.ZipFile(self.folder / "peña.zip", "w") as book:
            book.writestr("aux.xml", EAD)
        self.run("import_data", "peña.zip")
        [self.document] = (each["id"] for each in self.api("documentos/")["results"] if "Muñoz" in each["titulo"])

    def import_by_the_worker(self):
        self.upload("importaciones/", "¿y estos?.csv", GROUPS.replace("Niños", "Ñoños").encode())
        wait_until(lambda: "Los Ñoños de Cádiz" in self.groups())

    def attach_files(self):
        for name in ("cartel añejo.png", "libreto.pdf"):
            Image.new("RGB", (600, 400), "red").save(self.folder / name)
            self.upload("ficheros/", name, (self.folder / name).read_bytes(), documento=self.document)
        wait_until(lambda: [each["estado"] for each in self.api("ficheros/")["results"]] == ["listo"] * 2)
        self.check_files()

    def check_files(self):
        for file in self.api("ficheros/")["results"]:
            assert self.send(f"ficheros/{file['id']}/contenido/") == (self.folder / file["nombre"]).read_bytes()
            assert self.send(f"ficheros/{file['id']}/paginas/1/").startswith(b"\xff\xd8")

    def export(self):
        for form, name in (("csv", "hojas"), ("xlsx", "todo.xlsx"), ("ead", "guía.xml"), ("ead", "guía.xml")):
            self.run("export_data", "--format", form, "--private", "--output", name)
        assert "Cartel de Muñoz" in (self.folder / "guía.xml").read_text(encoding="utf-8")
        assert "Los Ñoños de Cádiz" in self.run("dumpdata")

    def back_up_and_damage(self):
        self.run("backup", "copia de seguridad.zip")
        self.api("temas/", {"nombre": "Después"})
        for original in self.archive.home.glob("ficheros/originales/*/*"):
            original.chmod(0o600)
            original.write_bytes(b"roto")
            original.chmod(0o400)
        self.run("verify", status=1)

    def restore(self):
        self.run("restore", "copia de seguridad.zip", "--replace")
        self.run("verify")
        self.server = self.archive.serve()
        self.token = self.run("token", "admin").strip()
        assert (len(self.groups()), self.api("temas/")["results"]) == (3, [])
        self.check_files()

    def stop(self):
        children = psutil.Process(self.server.pid).children(recursive=True)
        try:
            self.server.send_signal(signal.CTRL_BREAK_EVENT if IS_WINDOWS else signal.SIGINT)
        except (OSError, SystemError):
            print("There is no console for Ctrl+Break, so the server is killed.")
            self.server.kill()
        errors = self.server.communicate(timeout=60)[1]
        assert "Traceback" not in errors, errors
        assert not psutil.wait_procs(children, timeout=30)[1]
        assert not [*self.folder.rglob(".carnaval-*"), *self.archive.home.glob("temporal/*")]


STEPS = (
    *(Trial.serve, Trial.import_sheets, Trial.import_ead, Trial.import_by_the_worker, Trial.attach_files),
    *(Trial.export, Trial.back_up_and_damage, Trial.stop, Trial.restore, Trial.stop),
)


def main(database=""):
    folder = Path(tempfile.mkdtemp(prefix="José ")).resolve()
    options = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP} if IS_WINDOWS else {}
    command = (sys.executable, "-m", "carnaval")
    archive = Archive(folder / "Cádiz", command, cwd=folder, encoding="utf-8", **options)
    # None of the caller's own settings, and the system's encoding, as a user has it.
    archive.env = {name: value for name, value in os.environ.items() if not name.startswith(NOT_INHERITED)}
    archive.env.update(CARNAVAL_HOME=str(archive.home), DATABASE_URL=database)
    trial = Trial(archive, folder)
    try:
        for step in STEPS:
            print(step.__name__, flush=True)
            step(trial)
    except BaseException:
        for process in reversed(psutil.Process().children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                process.kill()
        if trial.server:
            print(ascii(trial.server.communicate(timeout=60)[1]).replace("\\n", "\n"), file=sys.stderr)
        raise
    # A server that was killed leaves its database for the next command to stop.
    trial.run("verify")
    for path in folder.rglob("*"):
        path.chmod(0o700)
    shutil.rmtree(folder)
    print("All is well.")


if __name__ == "__main__":
    main(*sys.argv[1:])
