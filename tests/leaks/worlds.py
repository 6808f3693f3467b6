"""Two archives with the same public data: one full of marked private data, and one with next to none.

Nothing here names a model's fields, so a field or model added later is marked without a change.
"""

from contextlib import suppress
from datetime import date

from django.apps import apps
from django.contrib.auth.models import User
from django.db import IntegrityError, connection, models, transaction
from django.db.models import F, Q, Value
from django.db.models.functions import Cast, Concat, Left

from archivo.models import Credito, Documento, Tema
from carnaval.acceso.models import Token
from carnaval.core.db.references import dangling_references
from carnaval.core.history.actors import acting
from carnaval.core.history.tables import tracked_tables
from carnaval.core.models import Record
from carnaval.core.visibility import privacy
from consulta.index import functions as index
from entidades.models import AgrupacionAnio, Empresa, Persona, Rol
from eventos.models import Actuacion, Participacion
from intercambio.importing.pipeline import import_files
from medios.actions import attach
from medios.demo import pdf_of, tune
from medios.models import Segmento
from obras.models import Creacion, Letra, Musica, Obra, Reconocimiento
from prestamos.models import Ejemplar
from taller.duplicates.finding import mergeable
from tests.support import run_media_jobs, sql, triggers_off

# Searches use the first half. Pages may repeat what was asked, so only the second half is a leak.
WORD, TRACE = "Secreto", "zqzq"
MERGED_ID = 900
TRACES = [TRACE, "77777", "1777"]


def record_models():
    return [model for model in apps.get_models() if issubclass(model, Record) and not model._meta.proxy]


def hidden(model):
    return model.objects.exclude(pk__in=model.objects.public()).order_by("pk")


def neighbours(model):
    """Public records that are linked to hidden ones."""
    linked = Q(pk__in=[])
    for field in model._meta.get_fields():
        if field.is_relation and getattr(field.related_model, "public_fields", ()):
            linked |= Q(pk__in=model.objects.filter(**{f"{field.name}__in": hidden(field.related_model)}))
    return model.objects.public().filter(linked).order_by("pk")


def _private_columns(model):
    """But for those that say who is public and what plays, which is what the two archives share."""
    deciding = {each: (*each.marks, "publicada") for each in (Persona, Empresa)} | {Segmento: ("fichero_borrado",)}
    own = [field for field in model._meta.local_concrete_fields if field.name not in deciding.get(model, ())]
    return [
        f
        for f in own
        if _marker(f) is not None and not (f.primary_key or f.is_relation or privacy.is_public(model, f.name))
    ]


def _marker(field):
    """A different one for each row, where the field may be unique."""
    if field.choices or isinstance(field, models.DateTimeField | models.JSONField):
        return None
    if isinstance(field, models.CharField | models.TextField):
        return Left(
            Concat(Value(WORD + TRACE), Cast("pk", models.TextField()), output_field=field), field.max_length or 99
        )
    if isinstance(field, models.DateField):
        return date(1777, 7, 7)
    return True if isinstance(field, models.BooleanField) else F("pk") * 100000 + 77777 if field.null else None


def _write(rows, field, value):
    """As many rows as the constraints allow: a placeholder has no shelf."""
    ids = list(rows.values_list("pk", flat=True))
    with suppress(IntegrityError), transaction.atomic():
        return rows.model._base_manager.filter(pk__in=ids).update(**{field.name: value})
    return sum(_write(rows.model._base_manager.filter(pk=pk), field, value) for pk in ids) if len(ids) > 1 else 0


def _fill_media(folder):
    """Restricted files of public documents, a public file of a hidden one, and a restricted transcription."""
    embargo = {"acceso": "embargo", "embargo_hasta": date(2999, 1, 1)}
    for pk, content, rights in (
        (8, pdf_of([f"{WORD}{TRACE}15"]), {}),
        (13, pdf_of([f"{WORD}{TRACE}16"]), embargo),
        (17, pdf_of([f"{WORD}{TRACE}17"]), {"acceso": "publico"}),
        (12, tune(1) + TRACE.encode(), {}),
    ):
        (folder / "file").write_bytes(content)
        file = attach(Documento.objects.get(pk=pk), folder / "file", WORD + TRACE, rights)
    Segmento.objects.create(documento_id=12, fichero=file, inicio=0, titulo="Saludo").personas.set([3, 15, 16])
    Letra.objects.filter(pk=5).update(transcripcion_acceso="restringido", transcripcion=f"cola {WORD}{TRACE}15")
    run_media_jobs()


def fill_with_secrets(folder):
    # A lyric filed in an unpublished series, an unpublished lyric, and unpublished works with their pieces.
    Documento.objects.filter(pk=17).update(padre=5)
    Documento.objects.filter(Q(principal_de_letra=4) | Q(principal_de_obra__in=[5, 13])).update(publicado=False)
    Rol.objects.create(agrupacion_anio_id=7, persona_id=3, tipo_rol="cargo", tipo_cargo="colaborador")
    Creacion.objects.create(disenio_id=3, entidad_id=17)
    Creacion.objects.create(disenio_id=2, entidad_id=16)
    for pk, entities in ((1, [3, 15]), (6, [3]), (8, [16])):
        Documento.objects.get(pk=pk).entidades_productoras.set(entities)
        Documento.objects.get(pk=pk).entidades_tratadas.set(entities)
    # A minor's credit and award, a credit in a hidden document, and the award of a hidden lyric.
    for document, entity in ((9, 15), (6, 27)):
        Credito.objects.create(documento_id=document, entidad_id=entity, funcion_id=1)
    for recipient in ({"entidad_id": 15}, {"letra_id": 4}):
        Reconocimiento.objects.create(evento_id=7, **recipient)
    Documento.objects.get(pk=6).lugares.add(1, 3)
    Documento.objects.get(pk=17).actuaciones.add(1)
    Segmento.objects.create(documento_id=20, inicio=5000, letra_id=4, actuacion_id=3)
    # Only an unpublished letter names her.
    Documento.objects.get(pk=6).entidades_tratadas.add(Persona.objects.create(alias="Ella", identidad_incompleta=True))
    # Two public documents that are doubtful only for the hidden piece that they record.
    Musica.objects.filter(pk=1).update(genero_musica="tango")
    Documento.objects.filter(pk=14).update(fechas="1991")
    _fill_media(folder)
    for kept in (Persona.objects.get(pk=15), Tema.objects.get(pk=1), AgrupacionAnio.objects.get(pk=7)):
        mergeable(type(kept)).fusion.objects.create(conservado_id=kept.pk, id_anterior=MERGED_ID)
    for model, pk in ((Obra, 5), (Letra, 4), (Musica, 1), (Documento, 6), (Participacion, 6), (Actuacion, 1)):
        model.objects.get(pk=pk).fusiones.create(id_anterior=MERGED_ID)
    (sheet := folder / f"{TRACE}.csv").write_text(f"nombre,anio,categoria,{TRACE}\nLos importados,1990,adultos,")
    assert import_files([sheet]).id
    Token.issue(User.objects.create_user(WORD + TRACE))
    with acting(user=WORD + TRACE):
        for model in record_models():
            rows = model.objects.filter(pk__in=[record.pk for record in hidden(model)])
            for field in model._meta.local_concrete_fields:
                if isinstance(_marker(field), Left) and (model, field.name) != (Ejemplar, "numero"):
                    _write(rows, field, _marker(field))
            for field in _private_columns(model):
                assert _write(model.objects.all(), field, _marker(field)) or isinstance(field, models.BooleanField), (
                    field
                )
    # The markers break rules about codes and titles, which do not matter here.
    sql("DELETE FROM carnaval_pending")
    connection.check_constraints()
    index.rebuild()


def remove_secrets():
    gone = {model: list(hidden(model).values_list("pk", flat=True)) for model in record_models() if model.public_fields}
    # Whether a copy is out is public. All that can be read in it, in its loan or in its reader, is not.
    lending = [model for model in gone if model.is_for_staff]
    with triggers_off():
        for model in lending:
            del gone[model]
            for field in (field for field in model._meta.local_concrete_fields if isinstance(_marker(field), Left)):
                if (model, field.name) != (Ejemplar, "numero"):
                    _write(model.objects.all(), field, Cast(9999 - F("pk"), models.TextField()))
        sql("DELETE FROM prestamos_prestamo WHERE devuelto IS NOT NULL; UPDATE prestamos_prestamo SET lector_id = 2")
        for model, ids in gone.items():
            model._base_manager.filter(pk__in=ids)._raw_delete("default")
        Letra.objects.filter(pk=5).update(transcripcion="")
        Segmento.objects.update(fichero=None)
        sql("DELETE FROM medios_pagina WHERE sha256 NOT IN (SELECT sha256 FROM medios_fichero)")
        for field, rows in dangling_references(table.model for table in tracked_tables().values()):
            model = field.model
            assert not getattr(model, "public_fields", ()) or model.is_bookkeeping or not rows, field
            model._base_manager.filter(pk__in=list(rows.values_list("pk", flat=True)))._raw_delete("default")
        for model in record_models():
            for field in _private_columns(model):
                if isinstance(_marker(field), Left):
                    # What cannot be blanked sorts the other way round.
                    _write(model.objects.all(), field, Cast(9999 - F("pk"), models.TextField()))
                _write(model.objects.all(), field, field.get_default())
        sql("DELETE FROM historial_cambio; DELETE FROM archivo_depositolegal")
        # The moment of the first tells a public export which archive it is from.
        sql("DELETE FROM historial_operacion WHERE id > (SELECT min(id) FROM historial_operacion)")
        sql("UPDATE historial_operacion SET usuario = '', detalle = ''")
    # From nothing, so that the two archives differ in their lists of words too.
    sql("DELETE FROM consulta_entrada; DELETE FROM consulta_palabra")
    index.rebuild()
