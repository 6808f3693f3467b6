from django.db.models import Model
from django.db.models.signals import m2m_changed, post_delete, post_save, pre_delete, pre_save
from django.utils.translation import gettext as _

from archivo.models import Documento
from carnaval.core.records.signals import on
from carnaval.core.rules import Refusal, Violation
from carnaval.core.rules.protection import protected_by
from entidades.models import AgrupacionAnio
from eventos.models import Evento
from obras import principal, signaturas
from obras.following import follow
from obras.links import documents_of_works
from obras.models import PIECE_MODELS, Componente, Described, Obra, Piece


def followed_fields(record: Model) -> tuple[str, ...]:
    """Those that documents' codes and titles are made from. Any other can be written without these signals."""
    if isinstance(record, Componente):
        return ("signatura", "obra_id", record.genre_field)
    if isinstance(record, Obra):
        return ("signatura", "agrupacion_anio_id")
    return ("nombre", "anio") if isinstance(record, AgrupacionAnio) else ()


def _changes(instance: Model, *names: str) -> bool:
    """Whether this save changes one of these fields of a stored row."""
    if instance.pk is None:
        return False
    stored = instance._meta.model._base_manager.filter(pk=instance.pk).values(*names).first()
    return stored is not None and any(getattr(instance, name) != value for name, value in stored.items())


@on(pre_save, AgrupacionAnio)
def _follow_group(instance: AgrupacionAnio, raw: bool, **kwargs: object) -> None:
    if not raw and _changes(instance, *followed_fields(instance)):
        follow(documents_of_works(Obra.objects.filter(agrupacion_anio=instance.pk)))


@on(pre_save, Documento)
def _follow_work_title(instance: Documento, raw: bool, **kwargs: object) -> None:
    if not raw and _changes(instance, "titulo"):
        follow(documents_of_works(Obra.objects.filter(documento=instance.pk)).exclude(pk=instance.pk))


@on(pre_save, Obra)
def _prepare_work(instance: Obra, raw: bool, **kwargs: object) -> None:
    if raw:
        return
    if _changes(instance, *followed_fields(instance)):
        follow(documents_of_works([instance.pk]))
    if instance._state.adding or _changes(instance, "signatura"):
        signaturas.assign_to_work(instance)
    _describe(instance)


@on(pre_save, Componente)
def _prepare_piece(instance: Piece, raw: bool, **kwargs: object) -> None:
    if raw:
        return
    if is_moved := _changes(instance, *followed_fields(instance)):
        follow(instance.documentos.all())
    if is_moved or instance._state.adding:
        signaturas.assign_to_piece(instance)
    # Read again now that it is locked: its signatura and title go into the document.
    work = Obra.objects.select_related("documento", "agrupacion_anio").filter(pk=instance.obra_id).first()
    if work is None:
        raise Refusal([Violation("required", _("Elija la obra a la que pertenece la pieza."), type(instance), "obra")])
    instance.obra = work
    _describe(instance)


def _describe(record: Described) -> None:
    if record.documento_id is None:
        record.documento = principal.create_placeholder(record)
    elif record.unsaved_description:
        principal.save_description(record)


@on(post_save, Described)
def _finish(instance: Described, created: bool, raw: bool, **kwargs: object) -> None:
    if raw:
        return
    if created:
        instance.link_principal()
    instance.unsaved_description = {}
    # The document may be given a new code or title when the change ends.
    instance._state.fields_cache.pop("documento", None)


@on(pre_delete, Described)
def _protect_documents(instance: Described, **kwargs: object) -> None:
    kept = [d for d in instance.documentos.all() if d.is_real or d.pk != instance.documento_id]
    if kept:
        raise protected_by(kept)


@on(post_delete, Described)
def _delete_placeholder(instance: Described, **kwargs: object) -> None:
    Documento.objects.filter(pk=instance.documento_id).delete()


def _follow_links(
    sender: type[Model],
    instance: Documento | Described | Evento,
    action: str,
    pk_set: set[int] | None,
    **kwargs: object,
) -> None:
    if action.startswith("pre_"):
        if isinstance(instance, Documento):
            follow(Documento.objects.filter(pk=instance.pk))
        else:
            follow(instance.documentos.all() if pk_set is None else Documento.objects.filter(pk__in=pk_set))


for _model in (Obra, *PIECE_MODELS.values(), Evento):
    m2m_changed.connect(_follow_links, sender=_model.documentos.through)
