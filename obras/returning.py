"""Makes what is recovered, restored or undone fit: its signatura or code may be taken, and its group renamed."""

from collections.abc import Iterable
from itertools import count

from django.db.models import Model, Q, QuerySet
from django.dispatch import receiver

from archivo import codes
from archivo.models import CodigoAnterior, Documento
from carnaval.core.expressions import AnyOf
from carnaval.core.history.merges import merges_in
from carnaval.core.history.models import Accion, Operacion
from carnaval.core.history.scope import net_changes
from carnaval.core.history.undoing.signals import returned, returning, taken_back, taking_back
from carnaval.core.records.signals import on
from carnaval.core.rules.change import run_follow_ups
from entidades.models import AgrupacionAnio
from obras import past, signaturas
from obras.following import Coding, follow, is_undescribed, naming_group, owner_of, recode, rewrite, works_first
from obras.links import Links, documents_of_works
from obras.models import PIECE_MODELS, Componente, Described, FusionObra, Obra, Piece
from obras.models.described import SHARED_FIELDS
from obras.recoding import holds_signaturas, stem_of

_DESCRIBED: list[type[Described]] = [Obra, *PIECE_MODELS.values()]


@on(returning, Documento)
def _free_code(instance: Documento, **kwargs: object) -> None:
    code = instance.codigo_referencia
    if Documento.objects.with_code(code).exists():
        instance.codigo_referencia = codes.first_free((f"{code}-{n}" for n in count(2)), instance.pk)
        instance.lost_its_code = True  # type: ignore[attr-defined]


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
def _fit_record(instance: Documento | Described, **kwargs: object) -> None:
    rows = Documento.objects.filter(pk=instance.pk if isinstance(instance, Documento) else instance.documento_id)
    if getattr(instance, "lost_its_code", False):
        # Not through `save()`: the stand-in was never cited, and is no former code.
        rows.update(codigo_referencia=Links.of(rows.get()).new_code(instance.pk))
    _fit(rows)


def _written(operation: Operacion, model: type[Model], columns: Iterable[str]) -> list[int]:
    """The rows that it deleted, or in which it changed one of these columns."""
    changes = operation.cambios.filter(tabla=model._meta.db_table, antes__has_any_keys=list(columns))
    return list(changes.values_list("fila", flat=True))


@receiver(taking_back)
def _follow_operation(operation: Operacion, **kwargs: object) -> None:
    """Records added since then were not part of it, and must follow all the same."""
    # A piece that was recovered into the kept work of a merge goes back too.
    kept = merges_in(operation).filter(tabla=FusionObra._meta.db_table).values_list("relacionado", flat=True)
    works = AnyOf("pk", [*_written(operation, Obra, ["signatura", "agrupacion_anio_id", *SHARED_FIELDS]), *kept])
    groups = AnyOf("agrupacion_anio", _written(operation, AgrupacionAnio, ["nombre", "anio"]))
    follow(documents_of_works(Obra.objects.filter(Q(works) | Q(groups))))
    for name, model in PIECE_MODELS.items():
        if pieces := _written(operation, model, ["signatura", "obra_id", model.genre_field]):
            follow(Documento.objects.filter(**{f"{name}s__in": pieces}))


@receiver(taken_back)
def _fit_operation(operation: Operacion, **kwargs: object) -> None:
    if operation.pk < past.IN_DOCUMENT.end():
        _take_back_lodged(operation)
    run_follow_ups()
    documents = _written(operation, Documento, ["codigo_referencia", "tipo_soporte", *SHARED_FIELDS])
    for model in _DESCRIBED:
        records = model.objects.filter(AnyOf("pk", _written(operation, model, SHARED_FIELDS)))
        documents += records.values_list("documento", flat=True)
    _fit(Documento.objects.filter(AnyOf("pk", documents)))


def _take_back_lodged(operation: Operacion) -> None:
    """It is from when a record's title and dates were its document's, so it changed both."""
    changes = operation.cambios.filter(
        tabla=Documento._meta.db_table, accion=Accion.CAMBIO, antes__has_any_keys=list(SHARED_FIELDS)
    )
    nets = {net.row: (net.before or {}, net.after or {}) for net in net_changes(changes.order_by("pk"))}
    for model in _DESCRIBED:
        for record in model.objects.filter(AnyOf("documento", nets)):
            before, after = nets[record.documento_id]
            for name in SHARED_FIELDS:
                if getattr(record, name) == after.get(name):
                    rewrite(record, name, str(before[name]))


def _fit(documents: QuerySet[Documento]) -> None:
    for document in works_first(documents):
        links = Links.of(document)
        if not links.recorded:
            continue
        owner = owner_of(document, links)
        is_shared = owner is not None and not document.is_real
        if owner:
            title = _present_title(owner, owner)
            rewrite(owner, "titulo", _naming_group(title, links) if is_shared else title)
            rewrite(owner, "fechas", _present_dates(owner, owner))
        if not is_shared:
            first = links.recorded[0]
            rewrite(document, "titulo", _naming_group(_present_title(document, first), links))
            if is_undescribed(document, first):
                rewrite(document, "fechas", _present_dates(document, first))
        _fit_code(document, links)


def _present_title(holder: Documento | Described, record: Described) -> str:
    """The holder's title or, if that was once attributed to this work or piece, the one that is now."""
    title, attributed = str(holder.titulo), record.attributed_title()
    if title == attributed or not attributed:
        return title
    if isinstance(record, Componente):
        quoted = record.name_quoted_in(title)
        return attributed if quoted and quoted in past.quoted_names(record) else title
    return attributed if title in past.group_names(record) and past.Moment.of_return(holder, "titulo") else title


def _present_dates(holder: Documento | Described, record: Described) -> str:
    dates, attributed = str(holder.fechas), record.attributed_dates()
    # A work that has left its group keeps its year.
    if dates == attributed or (isinstance(record, Obra) and record.agrupacion_anio is None):
        return dates
    moment = past.Moment.of_return(holder, "fechas")
    return attributed if moment and moment.attributed_dates(record) == dates else dates


def _naming_group(title: str, links: Links) -> str:
    # A generator: the history is read only if the present name is missing.
    return naming_group(title, links, (name for record in links.recorded for name in past.group_names(record)))


def _fit_code(document: Documento, links: Links) -> None:
    now = Coding.of(document, links)
    if now.is_generated:
        return
    if moment := past.Moment.of_return(document, "codigo_referencia"):
        then = dict(zip(now.signaturas, map(moment.full_signatura, links.recorded), strict=False))
        recode(document, links, Coding(now.code, stem_of(then.values()), then))
    if not holds_signaturas(document.codigo_referencia, now.signaturas.values()):
        document.codigo_referencia = links.new_code(document.pk)
        document.save(update_fields=["codigo_referencia"])
