"""Makes a recovered or restored record fit: its signatura or code may be taken, and its group renamed."""

from itertools import chain, count

from archivo import codes
from archivo.models import CodigoAnterior, Documento
from carnaval.core.history.undoing.signals import returned, returning
from carnaval.core.records.signals import on
from obras import signaturas
from obras.links import Links
from obras.models import Componente, Described, Obra, Piece
from obras.rules.links import CODIGO_SIGNATURA, DOCUMENTO_TITULO


@on(returning, Documento)
def _free_code(instance: Documento, **kwargs: object) -> None:
    code = instance.codigo_referencia
    instance.codigo_referencia = codes.first_free(chain([code], (f"{code}-{n}" for n in count(2))), instance.pk)
    instance.lost_its_code = instance.codigo_referencia != code  # type: ignore[attr-defined]


@on(returning, CodigoAnterior)
def _drop_if_taken(instance: CodigoAnterior, **kwargs: object) -> bool:
    return not Documento.objects.with_code(instance.codigo).exists()


def _forget_signatura(record: Described) -> None:
    record.signatura = None


@on(returning, Obra)
def _free_work_signatura(instance: Obra, **kwargs: object) -> None:
    if Obra.objects.filter(signatura=instance.signatura).exists():
        _forget_signatura(instance)
    signaturas.assign_to_work(instance)


@on(returning, Componente)
def _free_piece_signatura(instance: Piece, **kwargs: object) -> None:
    if type(instance).objects.filter(obra=instance.obra_id, signatura__iexact=str(instance.signatura)).exists():
        _forget_signatura(instance)
    signaturas.assign_to_piece(instance)


@on(returned, Documento, Described)
def _fit_document(instance: Documento | Described, **kwargs: object) -> None:
    document = Documento.objects.get(pk=instance.pk if isinstance(instance, Documento) else instance.documento_id)
    links, values = Links.of(document), {}
    if getattr(instance, "lost_its_code", False):
        # Not through `save()`: the stand-in was never cited, and is no former code.
        Documento.objects.filter(pk=document.pk).update(codigo_referencia=links.new_code(document.pk))
    elif CODIGO_SIGNATURA.is_broken_by(document):
        values["codigo_referencia"] = links.new_code(document.pk)
    if links.group and DOCUMENTO_TITULO.is_broken_by(document):
        values["titulo"] = f"{links.group.nombre} ({document.titulo})"
    for name, value in values.items():
        setattr(document, name, value)
    document.save(update_fields=values)
