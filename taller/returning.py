"""Makes what returns from the history fit with the merges made since, and tells an undo what nobody typed."""

from django.db.models import F, Model, QuerySet
from django.dispatch import receiver

from archivo.models import Documento
from carnaval.core.history.lookup import keep_out_of_the_bin
from carnaval.core.history.models import Accion, Cambio
from carnaval.core.history.scope import also_part_of
from carnaval.core.history.tables import tracked_tables
from carnaval.core.history.undoing.consequences import follows_by_itself
from carnaval.core.history.undoing.signals import going_back, returned, taken_back, taking_back
from carnaval.core.records.signals import on
from carnaval.core.text import replace_name
from entidades.choices import TipoRol
from entidades.models import AgrupacionAnio, Rol
from eventos.models import Actuacion, Premio
from obras.following import Coding
from obras.links import Links
from obras.models import PIECE_MODELS, Componente, Described, Obra, Piece
from obras.models.described import SHARED_FIELDS
from taller.duplicates.overlaps import refuse_taking_a_joined_row

taking_back.connect(refuse_taking_a_joined_row)
keep_out_of_the_bin(Premio, "automatico")
also_part_of(Actuacion, "sesion")


@receiver(taken_back)
def credit_once(author: int | None = None, **kwargs: object) -> None:
    """An author and a coauthor have turned out to be the same."""
    for name, model in PIECE_MODELS.items():
        twice = model.coautores.through._default_manager.filter(**{f"{name}__autor": F("entidad")})
        (twice.filter(entidad=author) if author else twice).delete()


@on(returned, Componente)
def _credit_once(instance: Piece, **kwargs: object) -> None:
    credit_once(instance.autor_id)


@on(going_back, Rol)
def _by_way_of_a_plain_member(instance: Rol, **kwargs: object) -> None:
    """That is the only way between a voice and an instrument, and so the one by which the role came."""
    known = {TipoRol.VOZ, TipoRol.ORQUESTA}
    if instance.tipo_rol in known:
        other = Rol.objects.filter(pk=instance.pk, tipo_rol__in=known - {instance.tipo_rol})
        other.update(tipo_rol=TipoRol.INTEGRANTE, tipo_voz="", instrumento=None)


def _is_automatic_description(change: Cambio, column: str) -> bool:
    """It is the attributed one, or it only took the new name of a group that the same operation renamed."""
    record = tracked_tables()[change.tabla].model._base_manager.filter(pk=change.fila).first()
    recorded = Links.of(record).recorded if isinstance(record, Documento) else [record]
    for source in (each for each in recorded[:1] if isinstance(each, Described)):
        if getattr(record, column) == (source.attributed_title() if column == "titulo" else source.attributed_dates()):
            return True
    old = change.antes[column]
    renamings = _alongside(change, AgrupacionAnio).filter(accion=Accion.CAMBIO, despues__has_key="nombre")
    return any(
        change.despues[column] == replace_name(old, each.antes["nombre"], each.despues["nombre"], whole_words=is_whole)
        for each in renamings
        for is_whole in (True, False)
    )


def _is_automatic_code(change: Cambio, column: str) -> bool:
    document = Documento.objects.filter(pk=change.fila).first()
    if document and Coding.of(document, Links.of(document)).is_generated:
        return True
    renumbered = _alongside(change, Obra, *PIECE_MODELS.values()).filter(despues__has_key="signatura")
    return renumbered.filter(accion=Accion.CAMBIO).exists()


def _alongside(change: Cambio, *models: type[Model]) -> QuerySet[Cambio]:
    return Cambio.objects.filter(operacion=change.operacion_id, tabla__in=[model._meta.db_table for model in models])


for _model in (Documento, Obra, *PIECE_MODELS.values()):
    follows_by_itself(_model, *SHARED_FIELDS, when=_is_automatic_description)
follows_by_itself(Documento, "codigo_referencia", when=_is_automatic_code)
