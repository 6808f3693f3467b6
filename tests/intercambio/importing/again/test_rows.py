"""A sheet that is loaded again, after the archivist has worked on what it made."""

from collections import Counter

import pytest
from django.core.management import call_command

from archivo.models import Documento
from carnaval.core.history.undoing.recovering import recover
from entidades.models import AgrupacionAnio, Persona, Rol
from intercambio.importing.kinds import KINDS
from intercambio.models import FilaOrigen
from medios.models import Fichero
from obras.actions.documents import empty_document
from obras.models import Letra
from taller.duplicates.merging import merge, unmerge
from tests.database import check_as_a_commit
from tests.intercambio.importing.again.working import by_hand, changes, codes, delete, edit, forget_rows
from tests.intercambio.importing.running import catalogue, counts, import_data
from tests.intercambio.importing.sheets import SHEETS, delimited
from tests.intercambio.importing.test_mappings import MAPPINGS

TEXTS = ["Ay mi Cádiz de plata y de sal", "Tengo una suegra que canta de noche", "El alcalde se fue de crucero"]
GROUPS = "nombre,anio,categoria,localidad,director,autor_musica\nLos piratsa,1998,adultos,Rota,Ana Gil,Eva Sol"
LYRICS = "agrupacion,anio,genero_letra,autor,transcripcion\n" + "".join(
    f"Los piratsa,1998,cuple,Luis Mar,{text}\n" for text in TEXTS
)
VIDEOS = (
    "agrupacion,anio,letra,titulo,fechas,tipo_soporte,url\n"
    "Los piratsa,1998,1,Final del Falla,2005,electronico,https://example.org/v"
)
ARCHIVE = {"grupos": GROUPS, "coplas": LYRICS, "videos": VIDEOS}
FONDS = "codigo_referencia,titulo,nivel_descripcion\nF,Fondo de prueba,fondo"
PHOTOS = "Signatura,Título,Fechas,Tipo de documento\n" + "".join(
    f"FOT-{number},{title},1962,imagen\n" for number, title in enumerate(["Carroza"] * 3 + ["Coro"], start=1)
)
# Whether the archive was loaded by a release that remembered no rows.
either_release = pytest.mark.parametrize("is_old", [False, True], ids=["remembered", "older"])


def lyrics():
    return list(Letra.objects.order_by("pk"))


def texts():
    return [lyric.transcripcion for lyric in lyrics()]


def person(name):
    return Persona.objects.get(nombre__startswith=name)


def absorb(name):
    with by_hand():
        kept = Persona.objects.create(nombre="Otro", apellido1="Nombre", apellido2="Distinto")
        return merge(kept, person(name))


WORK = {
    "restrict": lambda: edit(lyrics()[1], transcripcion_acceso="restringido"),
    "title": lambda: edit(lyrics()[0], titulo="La plata"),
    "rename the group": lambda: edit(AgrupacionAnio.objects.get(), nombre="Los piratas"),
    "change the year": lambda: edit(AgrupacionAnio.objects.get(), anio=1999),
    "rename people": lambda: [edit(person(name), nombre=f"{name} bis") for name in ("Ana Gil", "Luis Mar")],
    "merge": lambda: [absorb(name) for name in ("Ana Gil", "Luis Mar", "Eva Sol")],
    "retitle the video": lambda: edit(Documento.objects.get(titulo="Final del Falla"), titulo="Semifinal"),
}


@either_release
@pytest.mark.parametrize("work", [*WORK, "all"])
def test_loading_again_changes_nothing(load, work, is_old):
    assert counts(load(**ARCHIVE)) == [5, 0, 0]
    if is_old:
        forget_rows()
    for name in WORK if work == "all" else [work]:
        WORK[name]()
    before = catalogue()
    for _time in range(2):
        report = load(**ARCHIVE)
        assert (counts(report), report["changes"], catalogue()) == ([0, 0, 5], [], before)
    assert texts() == TEXTS


@pytest.mark.parametrize("flags", [[], ["--keep-edits"]])
def test_what_was_deleted_stays_in_the_bin_and_is_known_when_it_returns(load, flags):
    load(**ARCHIVE)
    second, video = lyrics()[1], Documento.objects.get(titulo="Final del Falla")
    delete(second)
    delete(Rol.objects.get())
    with by_hand():
        empty_document(video)
    before = catalogue()
    report = load(*flags, **ARCHIVE)
    assert (counts(report)[:2], codes(report), catalogue()) == ([0, 0], ["borrado-despues"] * 3, before)
    with by_hand():
        recover(Letra, second.pk)
    assert (counts(load(coplas=LYRICS)), texts()) == ([0, 0, 3], TEXTS)


def test_an_older_archives_deleted_text_stays_in_the_bin(load):
    load(**ARCHIVE)
    forget_rows()
    delete(lyrics()[1])
    for _time in range(2):
        report = load(coplas=LYRICS)
        assert (counts(report), codes(report), texts()) == ([0, 0, 3], ["borrado-despues"], TEXTS[::2])


@pytest.mark.parametrize(
    ("name", "titles", "warnings"),
    [("coplas", ["La plata"], []), ("otra", ["La plta", "La plata"], ["coincidencia-dudosa"])],
)
def test_a_title_is_corrected_only_by_the_sheet_that_gave_it(load, name, titles, warnings):
    sheet = "agrupacion,anio,genero_letra,titulo,transcripcion\nLos piratsa,1998,cuple,{}," + TEXTS[0]
    load(grupos=GROUPS, coplas=sheet.format("La plta"))
    report = load(**{name: sheet.format("La plata")})
    assert ([lyric.titulo for lyric in lyrics()], codes(report)) == (titles, warnings)


def test_a_merged_row_is_its_own_record_again_once_the_merge_is_undone(load):
    sheet = "nombre,apellido1,apellido2,profesion\nAna,Gil,Paz,{}"
    load(gente=sheet.format("Sastra"))
    fusion = absorb("Ana")
    assert counts(load(gente=sheet.format("Sastra"))) == [0, 0, 1]
    with by_hand():
        unmerge(fusion)
    assert counts(load(gente=sheet.format("Modista"))) == [0, 1, 0]
    assert (person("Ana").profesion, person("Otro").profesion) == ("Modista", "")


@either_release
@pytest.mark.parametrize("kept", ["Ana", "Eva"])
def test_the_row_of_someone_who_was_merged_away_leaves_the_other_alone(load, is_old, kept):
    sheet = "nombre,apellido1,apellido2,profesion\nAna,Gil,Paz,Sastra\nEva,Sol,Mar,Pintora"
    load(gente=sheet)
    if is_old:
        forget_rows()
    with by_hand():
        merge(person(kept), person("Eva" if kept == "Ana" else "Ana"))
    before = catalogue()
    assert (counts(load(gente=sheet)), catalogue()) == ([0, 0, 2], before)


@either_release
def test_rows_may_be_reordered_added_and_corrected(load, is_old):
    load(**ARCHIVE)
    if is_old:
        forget_rows()
    heading, first, second, third = LYRICS.splitlines()
    new, mended = "Los piratsa,1998,cuple,Luis Mar,Una copla del todo nueva", second.replace("noche", "día")
    report = load(coplas="\n".join([heading, new, third, mended, first]))
    assert counts(report) == [1, 1, 2]
    assert texts() == [TEXTS[0], "Tengo una suegra que canta de día", TEXTS[2], "Una copla del todo nueva"]
    assert changes(report) == [("transcripcion", TEXTS[1], "Tengo una suegra que canta de día")]


@pytest.mark.parametrize("name", ["coplas", "otra"])
def test_another_untitled_text_is_another_lyric(load, name):
    sheet = "agrupacion,anio,genero_letra,transcripcion\nLos piratsa,1998,pasodoble,{}"
    load(grupos=GROUPS, coplas=sheet.format(TEXTS[0]))
    report = load(**{name: sheet.format(TEXTS[1])})
    assert (counts(report), codes(report), texts()) == ([1, 0, 0], ["coincidencia-dudosa"], TEXTS[:2])


@either_release
@pytest.mark.parametrize(
    ("flags", "cell", "stored", "warning"),
    [
        ([], "Rota", "Rota", "correccion-sustituida"),
        (["--keep-edits"], "Rota", "Chipiona", "correccion-conservada"),
        (["--keep-edits"], "Conil", "Conil", "correccion-sustituida"),
    ],
)
def test_a_correction_is_kept_or_told(load, is_old, flags, cell, stored, warning):
    load(grupos=GROUPS)
    if is_old:
        forget_rows()
    group = edit(AgrupacionAnio.objects.get().agrupacion, localidad="Chipiona")
    trial = load(*flags, "--dry-run", grupos=GROUPS.replace("Rota", cell))
    report = load(*flags, grupos=GROUPS.replace("Rota", cell))
    group.refresh_from_db()
    assert (group.localidad, codes(report), trial) == (stored, [warning], {**report, "id": None})
    change = {"file": "grupos.csv", "row": 2, "record": str(group), "field": "localidad"}
    assert report["changes"] == [{**change, "before": "Chipiona", "after": cell}] * (stored == cell)


def test_a_cell_that_has_not_changed_never_publishes_again(load):
    sheet = "codigo_referencia,titulo,nivel_descripcion,publicado\nF,Fondo de prueba,fondo,sí"
    load(fondo=sheet)
    edit(Documento.objects.get(), publicado=False)
    assert (codes(load(fondo=sheet)), Documento.objects.get().publicado) == (["correccion-conservada"], False)


def test_a_cell_that_publishes_says_so(load):
    sheet = "codigo_referencia,titulo,nivel_descripcion,publicado\nF,Fondo de prueba,fondo,{}"
    load(fondo=sheet.format("no"))
    check_as_a_commit()
    [warning] = load(fondo=sheet.format("sí"))["warnings"]
    assert (warning["code"], "Fondo de prueba" in warning["detail"]) == ("hecho-publico", True)


def test_a_changed_director_is_added_and_the_other_is_told(load):
    load(grupos=GROUPS)
    report = load(grupos=GROUPS.replace("Ana Gil", "Pepa Gil"))
    assert (codes(report), Rol.objects.count()) == (["cambio-no-aplicado"], 2)


def test_a_whole_name_beside_a_dni_leaves_its_parts_alone(load):
    load(gente="nombre,apellido1,apellido2,dni\nAna,Gil,Paz,00000001R")
    report = load(otra="nombre,dni\nAna Gil Paz,00000001R")
    assert (counts(report), codes(report), str(person("Ana"))) == ([0, 0, 1], [], "Ana Gil Paz")


@pytest.mark.parametrize("heading", ["Signatura", "Negativo"])
def test_rows_that_differ_in_any_column_are_different_records(load, heading):
    load(fondo=FONDS)
    sheet = PHOTOS.replace("Signatura", heading)
    assert counts(load("--under", "F", "--kind", "documentos", fotos=sheet)) == [4, 0, 0]
    photos = Documento.objects.exclude(padre=None).order_by("pk")
    if heading == "Signatura":
        assert [photo.codigo_referencia for photo in photos] == ["FOT-1", "FOT-2", "FOT-3", "FOT-4"]
    edit(photos[1], titulo="Carroza del pulpo")
    before, (first, *rows) = catalogue(), sheet.splitlines()
    report = load("--under", "F", "--kind", "documentos", copia="\n".join([first, *reversed(rows)]))
    assert (counts(report), catalogue()) == ([0, 0, 4], before)
    more = f"{first}\nFOT-5,Carroza,1962,imagen"
    assert counts(load("--under", "F", "--kind", "documentos", nuevas=more)) == [1, 0, 0]


def test_a_signatura_that_is_taken_is_told(load):
    load(fondo=FONDS)
    report = load("--under", "F", fotos=PHOTOS.replace("FOT-4", "FOT-1"))
    told = {each["row"]: each["code"] for each in report["warnings"]}
    assert (counts(report), told) == ([4, 0, 0], {2: "identificador-repetido", 5: "signatura-no-cargada"})
    assert len(report["warnings"]) == 2


@either_release
def test_another_archives_namesake_unit_is_another_unit(load, is_old):
    sheet = (
        "legacyId,parentId,identifier,title,levelOfDescription,eventDates,scopeAndContent\n"
        "1,,PUL,Fondo Pulpo,Fonds,1950-1980,\n{},1,,Cabalgata,Item,{},{}"
    )
    load(uno=sheet.format(2, 1961, "Con caballos"))
    if is_old:
        forget_rows()
    report = load(dos=sheet.format(3, 1975, "Bajo la lluvia"))
    assert (counts(report), "coincidencia-dudosa" in codes(report)) == ([1, 0, 1], True)
    units = Documento.objects.exclude(padre=None).order_by("pk")
    assert list(units.values_list("fechas", "alcance_contenido")) == [
        ("1961", "Con caballos"),
        ("1975", "Bajo la lluvia"),
    ]
    edit(units[0], titulo="Cabalgata magna")
    edit(units[0].padre, titulo="Fondo del Pulpo")
    before = catalogue()
    assert (counts(load(uno=sheet.format(2, 1961, "Con caballos"))), catalogue()) == ([0, 0, 2], before)


def test_units_that_nothing_tells_apart_keep_their_order_when_one_is_renamed(load):
    sheet = "legacyId,parentId,title,levelOfDescription\n1,,Fondo Pulpo,Fonds\n2,1,Cartas,File\n3,1,Cartas,File"
    load(uno=sheet)
    forget_rows()
    edit(Documento.objects.filter(titulo="Cartas").earliest("pk"), titulo="Cartas de Rota")
    before = catalogue()
    assert (counts(load(uno=sheet)), catalogue()) == ([0, 0, 3], before)


def test_a_first_file_leaves_the_piece_its_title_and_is_not_attached_again_once_deleted(load, tmp_path):
    (tmp_path / "hoja.txt").write_text("Una copla")
    sheet = "agrupacion,anio,letra,titulo,fechas,ficheros\nLos piratsa,1998,1,Hoja suelta,2005,hoja.txt"
    report = load(grupos=GROUPS, coplas=LYRICS, papeles=sheet)
    lyric = lyrics()[0]
    assert (lyric.has_attributed_title, lyric.fechas, lyric.documento.titulo) == (True, "1998", "Hoja suelta")
    assert report["changes"] == []
    delete(Fichero.objects.get())
    assert (codes(load(papeles=sheet)), Fichero.objects.count()) == (["borrado-despues"], 0)


def test_every_kind_is_known_again_after_every_name_is_corrected(run):
    sheets = list(map(delimited, SHEETS.values()))
    rows = run(*sheets)["rows"]
    for kind, pk in FilaOrigen.objects.values_list("tipo", "registro"):
        record = KINDS[kind].model.objects.get(pk=pk)
        for name in {"nombre", "titulo"} & {field.name for field in record._meta.fields}:
            edit(record, **{name: f"Corregido {pk} {kind}"})
    before = catalogue()
    assert (counts(run(*sheets)), catalogue()) == ([0, 0, rows], before)


def test_another_video_fills_an_emptied_document_whole_and_stays(load):
    load(**ARCHIVE)
    with by_hand():
        empty_document(Documento.objects.get(titulo="Final del Falla"))
    report = load("--keep-edits", otros=VIDEOS.replace("org/v", "org/otro"))
    video = Documento.objects.get(url="https://example.org/otro")
    assert (video.titulo, video.fechas, codes(report)) == ("Final del Falla", "2005", [])
    before = catalogue()
    assert (codes(load(videos=VIDEOS)), catalogue()) == (["borrado-despues"], before)


def test_a_corrected_video_stays_with_its_lyric_after_a_merge_of_years(load):
    load(**ARCHIVE)
    load(**{f"{name}2": ARCHIVE[name].replace("Los piratsa", "Los otros") for name in ("grupos", "coplas")})
    video = Documento.objects.get(titulo="Final del Falla")
    lyric = video.letras.get()
    with by_hand():
        merge(*(AgrupacionAnio.objects.get(nombre=name) for name in ("Los otros", "Los piratsa")))
    assert counts(load(videos=VIDEOS.replace("2005", "febrero de 2005"))) == [0, 1, 0]
    assert (Documento.objects.get(pk=video.pk).fechas, video.letras.get()) == ("febrero de 2005", lyric)


def test_an_undone_import_is_loaded_afresh(load):
    call_command("undo_import", load(**ARCHIVE)["id"])
    assert not FilaOrigen.objects.exists()
    report = load(**ARCHIVE)
    assert (counts(report), codes(report)) == ([5, 0, 0], [])


@either_release
def test_the_samples_load_again_after_a_days_work(run, samples, visitor, is_old):
    def load(*flags):
        plain = [import_data(samples / f"coac/{name}-2012.csv", *flags) for name in ("agrupaciones", "videos")]
        mapped = (MAPPINGS / f"piezas-{kind}.json" for kind in ("agrupaciones", "letras", "musicas"))
        pieces = samples / "coac/as-typed-piezas.csv"
        return plain + [import_data(pieces, "--map", path, "--skip-invalid", *flags) for path in mapped]

    def seen():
        check_as_a_commit()
        return [list(model.objects.public().order_by("pk").values()) for model in (AgrupacionAnio, Letra, Persona)]

    first = load()
    if is_old:
        forget_rows()
    filmed = AgrupacionAnio.objects.filter(anio=2012, obras__documentos__tipo_soporte="electronico").distinct()
    sung = AgrupacionAnio.objects.filter(obras__letras__genero_letra="cuarteta").distinct()
    for group in (*filmed.order_by("pk")[:3], *sung.order_by("pk")[:2]):
        edit(group, nombre=f"Otro nombre {group.pk}")
    pieces = Letra.objects.exclude(genero_letra="sin_determinar").order_by("pk")
    untitled = [lyric for lyric in pieces if lyric.has_attributed_title]
    for lyric in (*untitled[:3], *pieces.filter(genero_letra="cuarteta")[:2]):
        edit(lyric, titulo=f"Otro título {lyric.pk}")
    for lyric in pieces[10:15]:
        edit(lyric.documento, publicado=False)
    authors = [pk for pk, _count in Counter(pieces.filter(autor__gt=2).values_list("autor", flat=True)).most_common(8)]
    directors = list(Rol.objects.exclude(persona__in=authors).order_by("pk").values_list("persona", flat=True)[:2])
    people = iter(Persona.objects.get(pk=pk) for pk in (*authors, *directors))
    for kept, absorbed in zip(people, people, strict=True):
        with by_hand():
            merge(kept, absorbed)
    before, public = catalogue(), seen()
    again = load("--keep-edits")
    assert [(each["created"], each["updated"], each["changes"]) for each in again] == [(0, 0, [])] * 5
    assert [len(each["errors"]) for each in again] == [len(each["errors"]) for each in first]
    assert (catalogue(), seen()) == (before, public)
