from django.db.models import Model
from django.db.models.signals import m2m_changed, post_delete, post_save, pre_delete, pre_save
from django.utils.translation import gettext as _

from archivo.models import Documento
from archivo.models.dated import YEAR_FIELDS
from carnaval.core.db.prepared import prepared
from carnaval.core.db.remembering import stored_values, take_stored, untouched_fields
from carnaval.core.records.signals import keeps, on
from carnaval.core.rules import Refusal, Violation
from carnaval.core.rules.protection import PROTECTED, protected_by
from entidades.models import AgrupacionAnio
from eventos.models import Evento
from obras import principal, signaturas
from obras.following import follow, hold_groups
from obras.links import documents_of_works
from obras.models import PIECE_MODELS, Componente, Described, Obra, Piece
from obras.models.described import SHARED_FIELDS


def followed_fields(record: Model) -> tuple[str, ...]:
    """Those that documents' codes and titles are made from. Any other can be written without these signals."""
    if isinstance(record, Componente):
        return ("signatura", "obra_id", record.genre_field)
    if isinstance(record, Obra):
        return ("signatura", "agrupacion_anio_id", *(() if record.agrupacion_anio_id else SHARED_FIELDS))
    return ("nombre", "anio") if isinstance(record, AgrupacionAnio) else ()


def _changes(instance: Model, *names: str) -> bool:
    """Whether this save changes one of these fields of a stored row."""
    stored = stored_values(instance, *names)
    return stored is not None and any(getattr(instance, name) != value for name, value in stored.items())


@on(pre_save, AgrupacionAnio)
@keeps("documento-titulo")
def _follow_group(instance: AgrupacionAnio, is_new: bool = False, **kwargs: object) -> None:
    if not is_new and _changes(instance, *followed_fields(instance)):
        # Waits for whoever is adding works or pieces with the old name, and so sees them.
        list(AgrupacionAnio.objects.filter(pk=instance.pk).select_for_update().values_list("pk"))
        follow(documents_of_works(Obra.objects.filter(agrupacion_anio=instance.pk)))


@on(pre_save, Documento)
def _follow_work_document(instance: Documento, is_new: bool = False, **kwargs: object) -> None:
    """A placeholder's title and dates are its work's too, or are about to be."""
    if not (is_new or instance.is_real) and _changes(instance, *SHARED_FIELDS, "tipo_soporte"):
        works = Obra.objects.filter(documento=instance.pk)
        follow(
            documents_of_works(works.filter(agrupacion_anio=None))
            | Documento.objects.filter(principal_de_obra__in=works)
        )


@on(pre_save, Described)
def _keep_description(instance: Described, raw: bool, **kwargs: object) -> None:
    """It changes without its record being saved, so an old copy in memory must not write it back."""
    if not raw and (names := [name for name in untouched_fields(instance) if name in SHARED_FIELDS]):
        take_stored(instance, stored_values(instance, *names) or {})


@on(pre_save, Obra)
@keeps(
    "obra-signatura-unica",
    "documento-principal",
    "documento-obligatorios",
    "documento-nivel",
    "codigo-signatura",
    "codigo-unico",
)
def _prepare_work(instance: Obra, raw: bool, is_new: bool = False, **kwargs: object) -> None:
    if is_moved := not is_new and _changes(instance, *followed_fields(instance)):
        follow(documents_of_works([instance.pk]))
    if not raw:
        if instance._state.adding or _changes(instance, "signatura"):
            signaturas.assign_to_work(instance)
        if instance.agrupacion_anio_id and (is_moved or _is_undescribed(instance)):
            hold_groups([instance.agrupacion_anio_id])
            # Read again now that it is held.
            instance._state.fields_cache.pop("agrupacion_anio", None)
        _describe(instance, is_moved=is_moved)
    instance.read_dates()


@on(pre_save, Componente)
@keeps(
    "componente-signatura-unica",
    "documento-principal",
    "documento-obligatorios",
    "documento-nivel",
    "codigo-signatura",
    "codigo-unico",
)
def _prepare_piece(instance: Piece, raw: bool, is_new: bool = False, **kwargs: object) -> None:
    if is_moved := not is_new and _changes(instance, *followed_fields(instance)):
        follow(instance.documentos.all())
    if not raw:
        if is_moved or _is_undescribed(instance):
            hold_groups(Obra.objects.filter(pk=instance.obra_id).values_list("agrupacion_anio", flat=True))
        if is_moved or instance._state.adding:
            signaturas.assign_to_piece(instance)
        # Read again now that it is locked: its signatura and name go into the piece's code and title.
        key = Obra._meta.pk.get_prep_value(instance.obra_id)
        found = prepared(lambda pk: Obra.objects.filter(pk=pk).select_related("agrupacion_anio"), key)
        if not found:
            message = _("Elija la obra a la que pertenece la pieza.")
            raise Refusal([Violation("required", message, type(instance), "obra")])
        instance.obra = found[0]
        _describe(instance, is_moved=is_moved)
    instance.read_dates()


def _is_undescribed(record: Described) -> bool:
    return record._state.adding or not (record.titulo and record.fechas)


def _describe(record: Described, *, is_moved: bool) -> None:
    if record.documento_id is None:
        record.documento = principal.create_placeholder(record)
    else:
        principal.save_description(record)
    vars(record)["_is_moved"] = is_moved


@on(post_save, Described)
@keeps("documento-principal")
def _finish(instance: Described, created: bool, raw: bool, **kwargs: object) -> None:
    if raw:
        return
    if created:
        instance.link_principal()
    # The end of the change may give it a new code, title or dates. They are read when they are next used.
    instance._state.fields_cache.pop("documento", None)
    if vars(instance).pop("_is_moved", False):
        for name in (*SHARED_FIELDS, *YEAR_FIELDS):
            vars(instance).pop(name, None)


@on(pre_delete, Described)
@keeps("documento-anclado")
def _protect_documents(instance: Described, **kwargs: object) -> None:
    kept = [d for d in instance.documentos.all() if d.is_real or d.pk != instance.documento_id]
    if kept:
        raise protected_by(kept)
    # They would go with the placeholder, and no page that confirms a deletion lists them.
    placeholder = Documento(pk=instance.documento_id)
    if noted := [*placeholder.creditos.all(), *placeholder.notas_conservacion.all(), *placeholder.ingresos.all()]:
        message = _(
            "Su documento principal tiene datos que se perderían con él: créditos, notas de conservación o un "
            "ingreso. Quíteselos antes."
        )
        raise Refusal([Violation.naming(PROTECTED, message, noted)])


@on(post_delete, Described)
@keeps("documento-anclado")
def _delete_placeholder(instance: Described, **kwargs: object) -> None:
    Documento.objects.filter(pk=instance.documento_id).delete()


@keeps("codigo-signatura")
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
