"""What was given out after a backup is not given again once that backup is restored."""

from io import StringIO

from django.core.management import call_command
from django.db import connection
from lxml import etree

from archivo.codes import first_free
from archivo.models import Documento
from carnaval.core.actions import save_record
from carnaval.core.history.models import Retirado
from carnaval.core.integrity.verification import verify
from consulta.index import functions as index
from ingresos.models import Ingreso
from obras.actions import add_document, add_piece, start_fonds, update_document
from obras.models import Letra, Obra
from prestamos.models import Lector
from respaldo.given import keep, note
from tests.intercambio.standards.test_oai import LONG_AGO, headers
from tests.respaldo.zips import rows
from tests.support import effort, sql


def settle():
    """As a commit would."""
    index.refresh()
    connection.check_constraints()


def add_records():
    """One of each that is numbered, and all that they were given."""
    lyric = Letra.objects.get(pk=1)
    fonds = start_fonds({"titulo": "Fondo nuevo", "publicado": True})
    work = save_record(Obra(), {"tipo_obra": "literaria", "titulo": "Suelta"})
    piece = add_piece(lyric.obra.agrupacion_anio, Letra, {"genero_letra": "cuple", "autor": lyric.autor})
    documents = [fonds, work.documento, piece.documento, add_document(fonds, {"titulo": "Hoja", "publicado": False})]
    documents += [add_document(lyric, {"tipo_soporte": "papel", "estante": "1"}) for _each in range(2)][1:]
    reader = Lector.objects.create(nombre="Nueva")
    accession = Ingreso.objects.create(tipo_ingreso="donacion", fecha="2024-12-01")
    return documents, {
        ("accession", accession.numero),
        *(("id", type(each), each.pk) for each in (*documents, work, piece, reader)),
        *(("code", each.codigo_referencia) for each in documents),
        *(("work", work.signatura), ("piece", piece.signatura), ("card", reader.numero)),
    }


def restore_only_the_memory():
    """What a second restore does to it, without the seconds that the schema takes."""
    before, noted = set(Retirado.objects.values_list("tabla", "clave", "duenio")), note()
    Retirado.objects.all().delete()
    keep(noted)
    assert set(Retirado.objects.values_list("tabla", "clave", "duenio")) == before


def test_nothing_is_given_twice_and_harvesters_learn_what_went_or_changed(demo, client, settings, tmp_path):
    def harvest(since):
        asked = {"verb": "ListIdentifiers", "metadataPrefix": "oai_dc", "from": since}
        return headers(etree.fromstring(client.get("/oai", asked).content))

    def restore():
        settle()
        sql("UPDATE intercambio_cosecha SET fecha = %s", LONG_AGO)
        call_command("restore", tmp_path / "copia.zip", "--replace", stdout=StringIO())

    settings.CARNAVAL_BACKUP_DIR = tmp_path
    add_document(Letra.objects.get(pk=1), {"tipo_soporte": "papel", "estante": "1"})
    edited, withdrawn, recoded = (start_fonds({"titulo": title, "publicado": True}) for title in "ABC")
    settle()
    sql("UPDATE intercambio_cosecha SET fecha = %s", LONG_AGO)
    call_command("backup", tmp_path / "copia.zip", stdout=StringIO())

    documents, given = add_records()
    binned, also_given = add_records()
    # Typed, and just where the next would be assigned.
    typed = Obra.objects.order_by("-signatura")[0].signatura + 1
    save_record(Obra(), {"tipo_obra": "literaria", "titulo": "Numerada", "signatura": typed})
    card = Lector.objects.create(nombre="Numerada", numero=f"L{int(Lector.objects.latest('pk').numero[1:]) + 1:06d}")
    update_document(recoded, {"codigo_referencia": (code := f"{settings.CARNAVAL_PREFIJO}/F99")})
    update_document(edited, {"titulo": "Otro"})
    update_document(withdrawn, {"publicado": False})
    settle()
    public = set(Documento.objects.public().filter(pk__gt=recoded.pk).values_list("pk", flat=True))
    assert documents[0].pk in public and documents[3].pk not in public
    given |= also_given | {("work", typed), ("card", card.numero)}
    for each in (binned[3], binned[0], Letra.objects.get(documento=binned[2])):
        public.discard(each.documento_id if isinstance(each, Letra) else each.pk)
        each.delete()

    restore()
    assert harvest("2001-02-04") == {
        **dict.fromkeys(public, "deleted"),
        **dict.fromkeys((edited.pk, withdrawn.pk, recoded.pk)),
    }
    assert not harvest("2001-01-01").keys() & {documents[3].pk, binned[3].pk}
    assert [first_free(iter([code, *"ABCDEFGH"]), pk) for pk in (recoded.pk, None)] == [code, "A"]
    later = add_records()[1]
    assert later & given == set()
    given |= later
    effort(restore_only_the_memory, restore)()
    assert add_records()[1] & given == set()
    settle()
    assert verify() == []
    call_command("backup", tmp_path / "nueva.zip", stdout=StringIO())
    assert len(rows(tmp_path / "nueva.zip")["historial_retirado"]) == Retirado.objects.count()
