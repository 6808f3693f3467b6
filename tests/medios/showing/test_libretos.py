"""A lyric's page in its libreto, and its music."""

from hashlib import sha256

import pytest
from django.contrib.auth.models import AnonymousUser

from archivo.models import Documento
from entidades.models import AgrupacionAnio
from medios.models import Fichero, Pagina, Segmento
from medios.models.derived import Contenido
from medios.showing.libretos import libretos_of
from medios.showing.pairing import lyrics_of, music_of
from obras import actions
from obras.models import Letra, Musica, Obra
from tests.consulta.asking import lyric

pytestmark = pytest.mark.usefixtures("demo")

VISITOR = AnonymousUser()
OPENING = "Por la calle de la Palma\nbaja un tango sin reloj,\ncon la gorra en una mano\n"
REST = "y en otra el corazón.\nLo ven las vecinas\ndesde el último balcón,\ny él les guiña con la copla\nde su abuelo."
VERSES = OPENING + REST
OTHER = "Nadie sabe cuántas olas\ncaben dentro de un farol,\nni por qué mi suegra canta\nsiempre medio tono peor.\n"


def scan(document, *texts, acceso="publico"):
    digest = sha256(f"{texts}{Fichero.objects.count()}".encode()).hexdigest()
    Contenido.objects.create(sha256=digest, estado="listo", paginas=len(texts))
    for number, text in enumerate(texts, start=1):
        Pagina.objects.create(sha256=digest, numero=number, ancho=1, alto=1, texto=text, origen="ocr")
    order = Fichero.objects.filter(documento=document).count() + 1
    values = {"nombre": "a.pdf", "tamanio": 1, "tipo_mime": "application/pdf", "acceso": acceso}
    Fichero.objects.create(documento_id=document, orden=order, sha256=digest, **values)


def opened(page=None, text=VERSES, user=VISITOR, **values):
    piece = Letra(obra_id=3, transcripcion=text, pagina=page, **values)
    return [each.leaf and each.leaf.place for each in libretos_of(piece, user)]


@pytest.fixture(autouse=True)
def _no_files(demo):
    Fichero.objects.all().delete()


@pytest.mark.parametrize(
    ("pages", "expected"),
    [
        (["Cubierta", VERSES.upper().replace(",", " ;").replace("VECINAS", "VEC1NAS")], 2),
        ([f"Índice\n{OPENING}", OTHER, OTHER, VERSES], 4),
        ([f"Índice\n{OPENING}", VERSES], 2),
        ([OTHER + OPENING, REST], 1),
        ([OPENING + OTHER, OTHER], None),
        ([REST, ""], None),
    ],
)
def test_the_page_is_found_by_the_verses(pages, expected):
    scan(8, *pages)
    assert opened() == [expected]


def test_a_few_words_find_nothing_and_a_typed_page_wins():
    scan(8, "Cubierta")
    scan(8, OTHER, VERSES)
    assert [opened(text="baja un tango"), opened(2), opened(3, ""), opened(9), opened(9, "")] == [
        *([None], [2], [3], [3], [None])
    ]


def test_closed_verses_and_files_tell_a_visitor_nothing(admin_user):
    scan(8, "Cubierta", VERSES, acceso="restringido")
    assert (opened(), opened(2), opened(user=admin_user)) == ([None], [None], [2])
    scan(8, "Cubierta", OTHER, VERSES)
    assert (opened(), opened(transcripcion_acceso="restringido"), opened(2, "")) == ([3], [None], [2])


def test_a_closed_page_does_not_shift_a_typed_one():
    for text, access in [("1", "publico"), ("2", "restringido"), (VERSES, "publico"), ("4", "publico")]:
        scan(8, text, acceso=access)
    assert (opened(1, ""), opened(3, ""), opened(3)) == ([1], [None], [2])


def test_among_several_libretos_a_typed_page_is_not_enough():
    second = actions.add_document(Obra.objects.get(pk=3), {"tipo_soporte": "papel", "estante": "1"})
    scan(8, "Cubierta", VERSES, VERSES)
    scan(second.pk, VERSES, OTHER, OTHER)
    assert (opened(3), opened(3, "")) == ([3, 1], [None, None])
    Documento.objects.filter(pk=second.pk).update(publicado=False)
    assert opened(3, "") == [3]


def test_a_placeholder_or_a_recording_is_no_libreto():
    assert libretos_of(Letra.objects.get(pk=9), VISITOR) == []


def test_a_lyric_has_its_recorded_music_or_else_that_of_its_genre():
    def music(piece):
        return [(each.musica.pk, each.is_recorded) for each in music_of(Letra.objects.get(pk=piece), VISITOR)]

    def add(genre):
        values = {"genero_musica": genre, "autor_id": 1}
        return actions.add_piece(AgrupacionAnio.objects.get(pk=3), Musica, values)

    def lyrics(piece):
        return [each.letra.pk for each in lyrics_of(Musica.objects.get(pk=piece), VISITOR)]

    assert [music(pk) for pk in (3, 4, 6, 8, 9, 12)] == [[], [(1, True)], [(2, False)], [], [(3, False)], []]
    refrain, whole, _other = add("estribillo"), add("sin_determinar"), add("otro")
    assert (music(3), music(6), music(lyric("Otra", year=3).pk)) == ([(whole.pk, False)], [(refrain.pk, False)], [])
    Segmento.objects.filter(pk=5).update(musica=1)
    assert (music(9), lyrics(1), lyrics(3)) == ([(1, True)], [4, 9], [])
    Documento.objects.filter(pk__in=[20, refrain.documento_id]).update(publicado=False)
    assert (music(9), lyrics(1), music(6)) == ([(3, False)], [4], [(2, False)])


def test_the_api_leads_from_a_lyric_to_its_page_and_its_music_and_back(visitor):
    scan(8, "Cubierta", OTHER, VERSES)
    [printing] = visitor.get("/api/v1/letras/4/libretos/").json()
    assert (printing["documento"]["id"], printing["pagina"]) == (8, 3)
    assert printing["imagen"].endswith(f"/ficheros/{Fichero.objects.get().pk}/paginas/3/")
    [pair] = visitor.get("/api/v1/letras/4/musicas/").json()
    assert (pair["musica"]["id"], pair["grabada"]) == (1, True)
    assert visitor.get("/api/v1/musicas/1/letras/").json() == [pair]
    Documento.objects.filter(principal_de_letra=4).update(publicado=False)
    assert visitor.get("/api/v1/letras/4/libretos/").status_code == 404
    assert visitor.get("/api/v1/musicas/1/letras/").json() == []
