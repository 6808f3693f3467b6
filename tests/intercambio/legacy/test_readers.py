import csv
import json
import random
import subprocess
import tracemalloc
import unicodedata
from zipfile import ZipFile

import pymarc
import pytest
from lxml import etree

from intercambio.sheets.errors import InputError
from intercambio.standards.marc import charsets
from intercambio.standards.marc.records import subfields
from intercambio.standards.marc.serialising import WRITERS, Omitted
from tests.intercambio.legacy.support import LAYOUTS, brs, marc, program, read, write_isis
from tests.support import effort

SPANISH = "¿Canción del año? Peña de Cádiz, 3ª edición"
ABIES = """<Fichero><Documentos><Libro id_documento="1"><Titulo>Peña</Titulo></Libro></Documentos>
<Ejemplares><Ejemplar Id="1" IdRegistro="1" CodigoEjemplar="7X"/></Ejemplares></Fichero>"""
_DUMP = """use Biblio::Isis; use JSON::PP; my $base = Biblio::Isis->new(isisdb => shift);
print JSON::PP->new->ascii->encode({map { $_ => scalar $base->fetch($_) } 1 .. $base->count})"""


def test_every_sample_has_its_count_and_encoding(samples):
    with (samples / "MANIFEST.tsv").open(encoding="utf-8") as file:
        rows = [
            row
            for row in csv.DictReader(file, delimiter="\t")
            if row["file"].startswith(("isis", "marc", "brs", "abies"))
        ]
    rows = [row for row in rows if row["records"]]
    assert len(rows) > 35
    for row in rows:
        catalogue, records, damaged = read(samples / row["file"])
        # The manifest misses one record of that file, whose closing "##" is split over two lines.
        assert len(records) + len(damaged) == int(row["records"]) + ("marcuni" in row["file"]), row["file"]
        assert bool(damaged) == ("DAMAGED" in row["what"]), row["file"]
        said = row["encoding"].replace("double-encoded UTF-8", "UTF-8 (x2)").upper()
        assert said == "BINARY" or damaged or catalogue.encoding.upper() in said, row["file"]


@pytest.mark.parametrize(
    "name", ["cds-winisis/cds", "biblo-windows/biblo", "biblo-cp850/biblo-cp850", "isadg-windows/isadg"]
)
def test_isis_reads_as_biblio_isis_does(samples, name):
    if subprocess.run([program("perl"), "-MBiblio::Isis", "-e1"], capture_output=True).returncode:
        pytest.skip("Needs libbiblio-isis-perl.")
    theirs = json.loads(subprocess.run(["perl", "-e", _DUMP, samples / "isis" / name], capture_output=True).stdout)
    catalogue, records, _damaged = read(samples / "isis" / f"{name}.mst")
    codec = "cp850" if catalogue.encoding == "CP850" else "cp1252"
    assert {record.number for record in records} == {int(number) for number, fields in theirs.items() if fields}
    for record in records:
        own = {str(int(tag)): [text.lower() for text in record.values(tag)] for tag, *_rest in record.fields}
        assert own == {
            tag: [text.encode("latin-1").decode(codec).lower() for text in texts]
            for tag, texts in theirs[str(record.number)].items()
        }


@pytest.mark.parametrize(
    ("name", "charset"), [("es-marc8", "marc8"), ("loc-books-2014", "utf8"), ("mixed-bne-rebeca-bnf-loc", "utf8")]
)
def test_marc_reads_as_yaz_does(samples, tmp_path, name, charset):
    path = samples / "marc" / f"{name}.mrc"
    # yaz trusts a leader that says Unicode.
    command = [program("yaz-marcdump"), "-f", charset, "-t", "utf8", "-o", "marcxml", path]
    (tmp_path / "yaz.xml").write_bytes(subprocess.check_output(command))
    ours, theirs = read(path)[1], pymarc.parse_xml_to_array(tmp_path / "yaz.xml", normalize_form="NFC")
    for record, other in zip(ours, theirs, strict=True):
        assert [(tag, subfields(text) if ind else text) for tag, ind, text in record.fields] == [
            (field.tag, field.data if field.is_control_field() else list(map(tuple, field.subfields)))
            for field in other
        ]


def test_the_same_records_in_other_forms(samples):
    def fields(name):
        return [sorted(record.fields) for record in read(samples / name)[1]]

    assert fields("isis-iso/cds-isis2json.iso") == fields("isis-iso/cds-var.iso")
    assert fields("isis-iso/cds-cisis.iso") == fields("isis/cds-linux-shift6/cds.mst")
    titles = [
        [r.values("245") for r in read(samples / "marc" / name)[1]] for name in ("es-marc8.mrc", "es-marcxml.xml")
    ]
    # MARC-8 has no ordinal signs.
    assert str(titles[0]) == str(titles[1]).replace("º", "").replace("ª", "")
    assert "mühimme defteri" in read(samples / "marc/unimarc-short.bnr.1993.mrc")[1][0].values("200", "a")[0]
    assert read(samples / "isis/cds-linux-shift6/cds.mst")[0].names["024"] == "Title"
    assert read(samples / "isis/biblo-windows/biblo.mst")[0].names["002"] == "Número de control"


def test_iso_5426_is_yaz_s():
    letters = [
        bytes([byte]) + b"a"
        for byte in range(0xA1, 0xFF)
        if "\ufffd" not in charsets.decode(bytes([byte]), charsets.ISO5426)
    ]
    command = [program("yaz-iconv"), "-f", "iso5426", "-t", "utf8"]
    theirs = unicodedata.normalize(
        "NFC", subprocess.run(command, input=b"|".join(letters), capture_output=True).stdout.decode()
    )
    assert charsets.decode(b"|".join(letters), charsets.ISO5426).split("|") == theirs.split("|")


@pytest.mark.parametrize("encoding", ["cp850", "cp1252", "utf-8"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_and_encoding_of_isis(tmp_path, layout, encoding):
    path = write_isis(
        tmp_path / "BASE.MST", [[(24, SPANISH), (3005, "Antes^Auno^ados # y ^ tres")]] * 130, layout, encoding
    )
    catalogue, records, _damaged = read(path)
    assert (layout in catalogue.format, len(records)) == (True, 130)
    assert records[-1].values("024") == [SPANISH]
    assert subfields(records[-1].fields[1][2]) == [("", "Antes"), ("a", "uno"), ("a", "dos # y ^ tres")]


@pytest.mark.parametrize(
    ("title", "detected"),
    [
        (SPANISH.encode(), "UTF-8"),
        (SPANISH.encode().decode("latin-1").encode(), "UTF-8 (x2)"),
        (SPANISH.encode("latin-1"), "Latin-1"),
        (b"\xc5Canci\xe2on del a\xe4no? Pe\xe4na de C\xe2adiz, 3a edici\xe2on", "MARC-8"),
        (b"\xbfCanci\xc2on del a\xc4no? Pe\xc4na de C\xc2adiz, 3a edici\xc2on", "ISO 5426"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_marc_s_encoding_comes_from_its_text(tmp_path, title, detected):
    (path := tmp_path / "a").write_bytes(b"\r\n".join([marc(b"245 10$a" + title)] * 2) + b"\n\x1a")
    catalogue, records, damaged = read(path)
    assert (catalogue.encoding, damaged) == (detected, [])
    assert [each.values("245", "a")[0].replace("3a", "3ª") for each in records] == [SPANISH] * 2


def test_an_encoding_can_be_chosen_and_is_never_guessed(tmp_path):
    path = write_isis(tmp_path / "a.mst", [[(1, "Москва")]], encoding="cp866")
    assert read(path, "cp866")[1][0].values("001") == ["Москва"]
    assert "UTF-8" in str(read(path, "utf8")[2][0])
    for encoding, each in (("klingon", path), ("utf-16", path), ("", write_isis(tmp_path / "b.mst", [[(1, "5 ½")]]))):
        with pytest.raises(InputError, match=r"codificación|--encoding"):
            read(each, encoding)


def test_marc_8_in_other_scripts(tmp_path):
    (path := tmp_path / "a").write_bytes(marc(b"245 10$a\x1b(NmOSKWA\x1b(B$bH\x1bb2\x1bsO"))
    assert read(path)[1][0].values("245") == ["^aМосква^bH₂O"]


def test_reading_goes_on_past_a_damaged_record(tmp_path):
    good = marc("001 1", "245 10$aPeña")
    (path := tmp_path / "a").write_bytes(good + good[:50] + good + good.replace(b"Pe", b"P") + b"basura" + good)
    _catalogue, records, damaged = read(path)
    assert [record.number for record in records] == [1, 3, 5]
    assert [(each.number, each.offset) for each in damaged] == [(2, len(good)), (4, 2 * len(good) + 50)]
    path = write_isis(tmp_path / "b.mst", [[(1, "uno")], [(1, "dos")], [(1, "tres")]])
    path.write_bytes(path.read_bytes()[:91] + b"\xff" + path.read_bytes()[92:])
    assert [(each.number, each.offset) for each in read(path)[2]] == [(2, 91)]


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "  \n", " \t\r\n"])
def test_brs_in_both_spellings(tmp_path, newline):
    dotted = "..Document-Number:\n000000001\n..A101: Peña <&>\nde dos líneas\n..A102:\n..REST:\n1; 2"
    (path := tmp_path / "a").write_bytes(
        brs(dotted, "TTL Uno\n      y dos\nIN a\nIN b").replace("\n", newline).encode("cp1252")
    )
    assert [[(tag, text) for tag, _none, text in record.fields] for record in read(path)[1]] == [
        [("Document-Number", "000000001"), ("A101", "Peña <&>\nde dos líneas"), ("REST", "1; 2")],
        [("TTL", "Uno y dos"), ("IN", "a"), ("IN", "b")],
    ]


def test_abies_in_its_zip(samples, tmp_path):
    with ZipFile(path := tmp_path / "a.zip", "w") as archive:
        archive.write(samples / "abies/abiesweb-shape.xml", "../ficheroExportacionDatos.xml")
    catalogue, [first, *_rest], _damaged = read(path)
    assert first.values("Autor") == ["Montes, Ana", "Prado, Leo"]
    assert [first.values("Ejemplar", code) for code in "act"] == [["100000L"], ["Estantería infantil"], ["Normal"]]
    assert catalogue.warnings == ["El ejemplar 100004T es del registro 1888, que no está en el fichero."]
    assert not (tmp_path.parent / "ficheroExportacionDatos.xml").exists()


@pytest.mark.parametrize("form", [*LAYOUTS, "xrf", "marc", "marc8", "wrapped", "marcxml", "brs", "abies"])
def test_fuzzed_files_are_read_or_refused_and_what_is_read_can_be_written(tmp_path, form):
    record = marc("001 7", f"245 10$a{SPANISH}$bY más", "700 1 $aFicticia, Ana")
    path = target = tmp_path / "a"
    if form in (*LAYOUTS, "xrf"):
        path = write_isis(
            tmp_path / "a.mst", [[(24, SPANISH), (26, "^aCádiz")]] * 4, form if form in LAYOUTS else "packed"
        )
        target = path.with_suffix(".xrf") if form == "xrf" else path
    else:
        path.write_bytes(record * 3)
        isis = record.replace(b"\x1f", b"^").replace(b"\x1e", b"#").replace(b"\x1d", b"#")
        contents = {
            "marc": record * 3,
            "marc8": marc(b"245 10$a\x1b(NmOSKWA\x1b(B C\xe2adiz") * 3,
            "wrapped": b"".join(isis[at : at + 80] + b"\r\n" for at in range(0, len(isis), 80)) * 3,
            "marcxml": b"".join(WRITERS["marcxml"](read(path)[1], Omitted())),
            "brs": brs(f"..A101: {SPANISH}", "TTL Uno\n   dos").encode(),
            "abies": ABIES.encode(),
        }
        path.write_bytes(contents[form])
    sound, chance, outcomes = target.read_bytes(), random.Random(form), set()
    assert read(path)[1] and not read(path)[2]
    tracemalloc.start()
    for _round in range(effort(50, 1000)):
        content = bytearray(sound)
        for _edit in range(chance.randint(1, 3)):
            at = chance.randrange(32 if form == "xrf" else len(content) or 1)
            noise = chance.choice([chance.randbytes(1), b"\xff\xff\xff\x7f", b"99999", b"\x1e", b"\x1f", b"\0", b""])
            content[at : at + chance.choice([len(noise), len(noise), 0, 300])] = noise
        target.write_bytes(content)
        try:
            _catalogue, records, damaged = read(path)
        except InputError:
            outcomes.add("refused")
            continue
        outcomes.add("damaged" if damaged else "read")
        written = {name: b"".join(write(records, Omitted())) for name, write in WRITERS.items()}
        assert len(list(filter(None, pymarc.MARCReader(written["marc"])))) == len(records)
        assert len(etree.fromstring(written["marcxml"])) == len(records)
        assert len(list(map(json.loads, written["jsonl"].decode().splitlines()))) == len(records)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert outcomes > {"damaged"}
    assert peak < 40 * 2**20
