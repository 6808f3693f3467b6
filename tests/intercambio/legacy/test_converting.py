import json
import subprocess
from contextlib import ExitStack
from io import BytesIO
from zipfile import ZipFile

import pymarc
import pytest
from django.core.management import CommandError

from intercambio.importing.mapping import Mapping
from tests.conftest import member_of
from tests.intercambio.legacy.support import brs, convert, marc, program, read, write_isis


def converted(path, *options):
    """No test here has a database."""
    status, report, _output = convert(path, "--to", "marc", "--output", path.parent / "salida", *options)
    assert status == 0
    return [record.as_text().splitlines()[1:] for record in read(path.parent / "salida")[1]], report


@pytest.mark.parametrize(
    "name",
    [
        *("isis/biblo-cp850/biblo-cp850.mst", "isis/marc-linux/marc.mst", "isis/unimarc-windows/unimarc.mst"),
        *("isis-iso/marcuni.iso", "marc/loc-brkrtest-marc8.mrc", "marc/mixed-bne-rebeca-bnf-loc.mrc"),
        *("brs/uspto-css-brs.txt", "abies/abiesweb-shape.xml"),
    ],
)
def test_yaz_and_pymarc_read_what_is_written(samples, tmp_path, valid, name):
    _catalogue, records, damaged = read(samples / name)
    for form in ("marc", "marcxml", "jsonl"):
        status, report, _output = convert(samples / name, "--to", form, "--output", tmp_path / form)
        assert (status, report.count("está dañado")) == (int(bool(damaged)), len(damaged))
    written = list(pymarc.MARCReader((tmp_path / "marc").read_bytes()))
    assert (len(written), all(written)) == (len(records), True)
    assert len(valid((tmp_path / "marcxml").read_bytes())) == len(records)
    assert [r.as_dict()["fields"] for r in pymarc.parse_xml_to_array(tmp_path / "marcxml")] == [
        sorted(each.as_dict()["fields"], key=lambda field: min(field) >= "010") for each in written
    ]
    lines = (tmp_path / "jsonl").read_text(encoding="utf-8").splitlines()
    assert len([record for line in lines for record in pymarc.JSONReader(line)]) == len(records)
    (tmp_path / "one").write_text(lines[0], encoding="utf-8")
    for form, file, count in (("marc", "marc", len(records)), ("marcxml", "marcxml", len(records)), ("json", "one", 1)):
        dumped = subprocess.run(
            [program("yaz-marcdump"), "-i", form, "-o", "marcxml", tmp_path / file], capture_output=True
        )
        assert (dumped.returncode, dumped.stdout.count(b"<record"), dumped.stdout.count(b"<!--")) == (0, count, 0)


def test_a_scheme(tmp_path):
    fields = [
        (800, "45;678;1234"),
        (24, "Coplas; y más"),
        (26, "^aCádiz^bNadie^c1999"),
        (70, "Una"),
        (70, "Otra"),
        (99, "x"),
    ]
    path = write_isis(tmp_path / "a.mst", [fields])
    lines = [
        "# Un comentario",
        "997 a 800 0 # #",
        "997  b\t800 2 # #",
        "245 a 24 * 1 0",
        "260 a 26 ^a # #",
        "260 c 26 $C # #",
    ]
    lines += ["700 a 70 * 1 #", "700 a 24 1 1 #", "999 * 26 * # #", "1 - 800 1 # #", ""]
    (tmp_path / "esquema").write_text("\r\n".join(lines), encoding="utf-8-sig")
    [record], report = converted(path, "--scheme", tmp_path / "esquema")
    assert record == [
        *(
            "001 678",
            "245 10 ^aCoplas; y más",
            "260 ## ^aCádiz^c1999",
            "700 1# ^aUna",
            "700 1# ^aOtra",
            "700 1# ^ay más",
        ),
        *("997 ## ^a45^b1234", "999 ## ^aCádiz^bNadie^c1999"),
    ]
    assert [line.split()[4] for line in report.splitlines() if "fuera" in line] == ["099,"]
    (tmp_path / "esquema").write_text("245 a 24 0 1 0\n260 a 26 ^a # #")
    assert all(
        name in converted(path, "--scheme", tmp_path / "esquema")[1] for name in ("024[1]", "026^b", "026^c", "800")
    )
    (tmp_path / "esquema").write_text("245 a 24 0 1 0\n245 a 24 0")
    with pytest.raises(CommandError, match="la 2 dice"):
        converted(path, "--scheme", tmp_path / "esquema")


def test_what_marc_cannot_hold_is_listed(tmp_path):
    path = write_isis(
        tmp_path / "a.mst", [[(3005, "n"), (500, "x" * 10_000), (24, "Cabe")], [(501, "y" * 9000)] * 12], "FFI packed"
    )
    records, report = converted(path)
    assert (records[0], len(records[1])) == (["024 ## ^aCabe"], 11)
    assert [line.split()[4] for line in report.splitlines() if "fuera" in line] == ["3005,", "500,", "501,"]
    assert "fuera" not in convert(path, "--to", "jsonl", "--output", tmp_path / "b")[1]
    assert json.loads((tmp_path / "b").read_text().splitlines()[0])["fields"][0]["3005"]["subfields"] == [{"a": "n"}]


def test_a_join(tmp_path):
    master = write_isis(tmp_path / "a.mst", [[(10, "007"), (24, "Uno")], [(10, "8"), (24, "Solo")]])
    other = write_isis(tmp_path / "b.mst", [[(20, "^a7"), (90, "A")], [(20, "^a9")], [(20, "^a7"), (90, "B")]])
    records, report = converted(master, "--join", other, "--on", "10=20^a")
    assert [[line[9:] for line in record] for record in records] == [["007", "Uno", "7", "A", "7", "B"], ["8", "Solo"]]
    assert [line.partition(" no tiene")[0] for line in report.splitlines() if "pareja" in line] == [
        *("El registro 2 del maestro", "El registro 2 de la segunda base")
    ]


def test_a_profile_proposes_a_mapping(samples, tmp_path):
    _status, _report, output = convert(
        samples / "isis/cds-linux-shift6/cds.mst", "--profile", "--output", tmp_path / "m"
    )
    title = next(line for line in output.splitlines() if line.startswith("024"))
    assert title.split()[:3] == ["024", "150", "150"] and title.endswith("Title")
    assert "Techniques for the measurement of transpiration" in output
    columns = Mapping.load((tmp_path / "m").read_bytes()).columns
    assert [columns[name].sources for name in ("titulo", "autores", "materias")] == [["024"], ["070"], ["069"]]


def test_a_refusal_writes_nothing(tmp_path):
    (tmp_path / "bueno").write_bytes(marc("245 10$aUno"))
    (tmp_path / "hoja").write_text("nombre,anio")
    (tmp_path / "vacio").write_text(brs())
    (tmp_path / "solo.mst").write_bytes(bytes(64))
    for name, options in (
        *((name, ()) for name in ("hoja", "vacio", "solo.mst", "no-existe", ".")),
        ("bueno", ("--join", tmp_path / "bueno")),
        ("bueno", ("--join", tmp_path / "bueno", "--on", "1")),
        ("bueno", ("--scheme", tmp_path / "no-existe")),
        ("bueno", ("--output", tmp_path / "bueno")),
    ):
        with pytest.raises(CommandError):
            convert(tmp_path / name, "--to", "marc", "--output", tmp_path / "salida", *options)
    assert not (tmp_path / "salida").exists()


def test_the_admin_s_page(admin_client, client, tmp_path):
    path, url = write_isis(tmp_path / "BASE.MST", [[(24, "Canción"), (3005, "n")]]), "/admin/intercambio/convertir/"

    def post(*files, **more):
        with ExitStack() as stack:
            return admin_client.post(
                url, {"ficheros": [stack.enter_context(f.open("rb")) for f in files], "formato": "marc", **more}
            )

    with ZipFile(BytesIO(post(path, path.with_suffix(".XRF")).getvalue())) as archive:
        assert "Canción".encode() in archive.read("registros.mrc")
        assert b"3005" in archive.read("informe.txt")
    assert "Canción" in post(path, path.with_suffix(".XRF"), perfil="1").text
    assert "necesita su .mst y su .xrf" in post(path).text
    assert post().context["form"].errors
    client.force_login(member_of("Consulta"))
    assert client.get(url).status_code == 403
