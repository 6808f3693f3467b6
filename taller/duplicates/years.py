"""Joins the works of a group's year that was entered twice."""

from collections.abc import Mapping

from django.utils.translation import gettext as _

from archivo.models import CodigoAnterior, Documento, GestionDocumento
from carnaval.core.actions import save_record
from carnaval.core.models import Record
from carnaval.core.rules import Refusal, Violation
from entidades.choices import DESCONOCIDO
from entidades.models import AgrupacionAnio
from obras.actions.documents import starts_published
from obras.choices import TRANSCRIPTION_RIGHTS, GeneroLetra, GeneroMusica
from obras.following import follow, naming_group
from obras.links import documents_of_works
from obras.models import PIECE_MODELS, Described, FusionDocumento, Letra, Musica, Obra, Piece
from obras.principal import links_for, placeholder_for
from obras.rules.works import LETRA_GENERO_UNICO, OBRA_UNICA_POR_TIPO
from taller.duplicates.moving import (
    are_in_conflict,
    both_texts,
    disagreement,
    kept_by_both,
    keys_to,
    move_references,
    redirect,
)

# The genres of which a work has a single piece. Any other piece is moved, even if it looks repeated.
_SINGLE = {
    Letra: {GeneroLetra.PRESENTACION, GeneroLetra.POPURRI, GeneroLetra.SIN_DETERMINAR},
    Musica: set(GeneroMusica) - {GeneroMusica.OTRO},
}


def join_works(kept: AgrupacionAnio, absorbed: AgrupacionAnio) -> None:
    follow(documents_of_works(Obra.objects.filter(agrupacion_anio=absorbed)))
    twins = {work.tipo_obra: work for work in kept.obras.all()}
    for work in absorbed.obras.order_by("pk"):
        twin = twins.get(work.tipo_obra)
        if twin is None:
            save_record(work, {"agrupacion_anio": kept})
            continue
        _refuse_if_one_is_hidden(twin, work)
        for model in PIECE_MODELS.values():
            _move_pieces(model, twin, work)
        _absorb(twin, work, {"repertorio": both_texts(twin.repertorio, work.repertorio)})


def joined_management(kept: AgrupacionAnio, absorbed: AgrupacionAnio) -> dict[str, object]:
    own, theirs = kept.gestion, absorbed.gestion
    flags = {name: getattr(own, name) or getattr(theirs, name) for name in ("en_prensa", "en_documento_oficial")}
    texts = {name: both_texts(getattr(own, name), getattr(theirs, name)) for name in ("fuentes", "observaciones")}
    return {**flags, **texts}


def _move_pieces(model: type[Piece], kept: Obra, absorbed: Obra) -> None:
    single = model.objects.filter(obra=kept, **{f"{model.genre_field}__in": _SINGLE.get(model, ())})
    twins = {getattr(piece, model.genre_field): piece for piece in single if _is_single(piece)}
    for piece in model.objects.filter(obra=absorbed).order_by("pk"):
        twin = twins.get(getattr(piece, model.genre_field))
        if twin is None or not _is_single(piece):
            save_record(piece, {"obra": kept, "signatura": None})
            continue
        _refuse_if_one_is_hidden(twin, piece)
        credited = [twin.autor, *twin.coautores.all(), piece.autor, *piece.coautores.all()]
        author, *others = dict.fromkeys(each for each in credited if each.pk != DESCONOCIDO) or [twin.autor]
        values: dict[str, object] = {"autor": author, "coautores": others}
        if isinstance(twin, Letra) and isinstance(piece, Letra):
            if are_in_conflict(twin.transcripcion, piece.transcripcion) or are_in_conflict(twin.pagina, piece.pagina):
                raise disagreement(LETRA_GENERO_UNICO.id, twin, piece)
            values.update(transcripcion=twin.transcripcion or piece.transcripcion, pagina=twin.pagina or piece.pagina)
            if piece.transcripcion and not (twin.transcripcion and twin.closed_fields()):
                values.update(
                    {name: getattr(piece, name) or getattr(twin, name) for name in TRANSCRIPTION_RIGHTS.names}
                )
        _absorb(twin, piece, values)


def _is_single(piece: Piece) -> bool:
    """A work may have any number of lyrics whose genre is not known."""
    return piece.stands_for_all or getattr(piece, piece.genre_field) != GeneroLetra.SIN_DETERMINAR


def _absorb(twin: Described, record: Described, values: Mapping[str, object]) -> None:
    """Its principal document becomes one more of the twin's, unless it says nothing."""
    document, label = record.documento, str(record)
    described = _typed_description(twin, record)
    is_bare = _is_bare(document, record, described)
    move_references(twin, record)
    # Not through `delete()`, which would take the document along.
    type(record)._base_manager.filter(pk=record.pk)._raw_delete("default")
    if is_bare:
        _absorb_placeholder(twin.documento, document)
    save_record(twin, {**values, **described, **kept_by_both(twin, record)})
    redirect(twin, record, label)


def _typed_description(twin: Described, record: Described) -> dict[str, str]:
    """The title and dates that were typed for the absorbed record, where the twin's are only attributed."""
    values = {}
    for name, is_typed, twin_is_typed in (
        ("titulo", not record.has_attributed_title, not twin.has_attributed_title),
        ("fechas", not record.has_attributed_dates, not twin.has_attributed_dates),
    ):
        text = getattr(record, name)
        if is_typed and not twin_is_typed:
            values[name] = text
        elif is_typed and all(are_in_conflict(text, getattr(each, name)) for each in (twin, record.documento)):
            # Not even its document, which stays, would have it.
            rule = OBRA_UNICA_POR_TIPO if isinstance(twin, Obra) else LETRA_GENERO_UNICO
            raise disagreement(rule.id, twin, record)
    if "titulo" in values and not twin.documento.is_real and (group := record.work.agrupacion_anio):
        values["titulo"] = naming_group(values["titulo"], links_for(twin), [group.nombre])
    return values


def _absorb_placeholder(kept: Documento, absorbed: Documento) -> None:
    """Its codes may have been cited, so they pass to the other."""
    for model, key in ((CodigoAnterior, "documento"), (FusionDocumento, "conservado")):
        model.objects.filter(**{key: absorbed}).update(**{key: kept})
    Documento.objects.filter(pk=absorbed.pk).delete()
    CodigoAnterior.objects.create(documento=kept, codigo=absorbed.codigo_referencia)
    redirect(kept, absorbed, str(absorbed))


def _refuse_if_one_is_hidden(twin: Described, record: Described) -> None:
    """What the hidden one holds would become public under the other."""
    if len({(starts_published([each]), each.documento.publicado) for each in (twin, record)}) > 1:
        message = _("Uno está publicado y el otro no. Si son el mismo, publique u oculte antes los dos.")
        raise Refusal([Violation.naming("datos-privados", message, (twin, record))])


def _is_bare(document: Documento, record: Described, passed_on: Mapping[str, str]) -> bool:
    record.titulo = record.fechas = ""
    blank = placeholder_for(record)
    links = (key for key in keys_to(Documento) if key.model._meta.app_label != "obras")
    return (
        _is_alike(document, blank, "id", "codigo_referencia", "anio_desde", "anio_hasta", *passed_on)
        and _is_alike(document.gestion, GestionDocumento(), "documento")
        and not any(
            key.model._base_manager.filter(**{key.attname: document.pk}).exists()
            for key in links
            if key.model is not CodigoAnterior
        )
    )


def _is_alike(record: Record, blank: Record, *ignored: str) -> bool:
    names = (field.attname for field in record._meta.concrete_fields if field.name not in ignored)
    return all(getattr(record, name) == getattr(blank, name) for name in names)
