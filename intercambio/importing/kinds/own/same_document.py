"""Which stored document a row describes, if any."""

from collections.abc import Iterable, Mapping
from itertools import chain

from django.utils.translation import gettext as _

from archivo.choices import LOCATION_FIELDS, NivelDescripcion, TipoDocumento, TipoSoporte
from archivo.models import Documento
from carnaval.core.text import fold
from intercambio.importing.draft import Draft
from intercambio.importing.kinds import identifiers
from intercambio.importing.kinds.again import recognise
from intercambio.importing.kinds.foreign.placing import medium_at
from intercambio.importing.kinds.matching import (
    MAX_CANDIDATES,
    NEVER,
    Likeness,
    Trust,
    choose,
    had_this_key,
    titled_in,
    weigh_document,
)
from intercambio.importing.kinds.own.contest import recorded
from intercambio.importing.kinds.row import Row
from intercambio.sheets.errors import InputError
from medios.models import Fichero
from obras.links import RECORDED_LISTS, Links

# The columns that give other identifiers.
NUMBERED = (identifiers.FIELD, "signatura")
HOLDERS = (NivelDescripcion.FONDO, NivelDescripcion.SERIE, NivelDescripcion.COLECCION)


def numbered(row: Row) -> tuple[str, ...]:
    """Another archive's code may not do as ours, and is then one of them."""
    return (*NUMBERED, "codigo_referencia") if row.is_foreign else NUMBERED


def document_for(row: Row, draft: Draft, links: Links, values: dict[str, object]) -> Documento | None:
    """It takes out of `values` what only identifies the record, and may be a former code or title."""
    if "codigo_referencia" in row.values and not row.is_foreign:
        code = row.values["codigo_referencia"]
        if document := draft.with_code(code) or _by_number(row, draft, links, "codigo_referencia"):
            del values["codigo_referencia"]
        return document or _principal(row, draft, links, values)
    if is_cited(row, links):
        return _cited(row, draft, links, values)
    document = _by_title(row, draft, links)
    if document is None or (gives_real(row) and not row.known and _is_placeholder_of(document, links)):
        return _principal(row, draft, links, values)
    keep_title(row, draft, document, values)
    return document


def keep_title(row: Row, draft: Draft, document: Documento, values: dict[str, object]) -> None:
    if fold(row.values.get("titulo", "")) in draft.past.texts(document, "titulo") and "titulo" not in row.turn.changed:
        values.pop("titulo", None)


def is_cited(row: Row, links: Links) -> bool:
    """The row could make no document, and has only a number to say which it means."""
    return bool(row.pick(*NUMBERED)) and "codigo_referencia" not in row.values and not is_anchored(links, row.values)


def _cited(row: Row, draft: Draft, links: Links, values: dict[str, object]) -> Documento | None:
    """Its likeness to an earlier row counts for nothing: such rows differ in little but their numbers."""
    coded = draft.with_code(row.values["signatura"]) if "signatura" in row.values else None
    document = next(filter(None, (_by_number(row, draft, links, column) for column in NUMBERED)), None)
    if document:
        rows = (each for each in draft.memory.of_record(document.pk) if each.key == row.identity)
        if own := [each for each in rows if draft.memory.is_of_this_sheet(each)]:
            recognise(row, draft, document, own[-1])
    elif coded or "titulo" in row.values:
        # A unit at the top has no anchor.
        document = _by_title(row, draft, links)
    if document:
        keep_title(row, draft, document, values)
    return document


def uncited(row: Row, draft: Draft, links: Links) -> InputError | None:
    """Why a row that could make no document has found none by its number."""
    column = next(iter(row.pick("codigo_referencia", *NUMBERED)), None)
    is_titled = "titulo" in row.values or links.defaults({})["titulo"]
    if column is None or (is_titled and is_anchored(links, row.values)):
        return None
    texts = identifiers.given(row, column)
    details = {"text": "; ".join(texts)[:200]}
    found = identifiers.cited(draft, texts)
    if found and "titulo" in row.values:
        detail = _(
            "«%(text)s» es de «%(record)s», que tiene otro título. Para cambiárselo, escriba su código en "
            "«codigo_referencia». Si es otro documento, escriba su «padre»."
        )
        return InputError("otro-titulo", detail % {**details, "record": str(found[0])[:200]}, column="titulo")
    if column != identifiers.FIELD:
        return None
    if found:
        detail = _("«%(text)s» es de «%(record)s», que no depende directamente de esa unidad.")
    elif found := list(filter(None, map(draft.with_code, texts))):
        detail = _("«%(text)s» es el código de «%(record)s»: escríbalo en la columna «codigo_referencia».")
    elif "titulo" in row.values and row.pick("tipo_documento", "nivel_descripcion", "fechas", "anio"):
        # It describes a document, and does not just cite one.
        return None
    else:
        detail = _("Ningún documento tiene el identificador «%(text)s». Uno nuevo necesita «titulo» y «padre».")
    record = str(found[0])[:200] if found else ""
    return InputError("does_not_exist", detail % {**details, "record": record}, column=column)


def is_anchored(links: Links, values: Mapping[str, object]) -> bool:
    """Whether that is enough to make a document."""
    is_holder = values.get("nivel_descripcion", values.get("tipo_documento")) in HOLDERS
    return bool(links.recorded or links.eventos or links.padre or is_holder)


def _by_number(row: Row, draft: Draft, links: Links, column: str) -> Documento | None:
    """The number may be another collector's, so the row's title and place, if it gives any, must fit too."""
    texts, title = identifiers.given(row, column), fold(row.values.get("titulo", ""))
    found = [
        each
        for each in identifiers.cited(draft, texts)
        if (not title or title in draft.past.texts(each, "titulo"))
        and (not is_anchored(links, row.values) or is_anchored_as(draft, each, links))
    ]
    return identifiers.the_one(draft, found, column, "; ".join(texts))


def was_deleted(row: Row, draft: Draft, document: Documento | None) -> bool:
    """A principal document is emptied instead."""
    if document is None:
        named = row.pick("codigo_referencia", "titulo")
        return len(named) == 2 and row.twin is None and draft.past.is_in_bin(Documento, tuple(named), *named.values())
    if not row.known or not gives_real(row):
        return False
    if document.is_real:
        return any(_was_vacated(draft, document, *place) for place in row.pick(*LOCATION_FIELDS).items())
    if row.turn.changed:
        return False
    return any(step.is_by_hand for step in draft.past.steps(document, "tipo_soporte")[:1])


def _was_vacated(draft: Draft, document: Documento, name: str, given: object) -> bool:
    """It was emptied of this place, and another document has filled it since."""
    held = [getattr(document, name), *(step.before for step in draft.past.steps(document, name))]
    emptied = TipoSoporte.NO_DISPONIBLE in [step.before for step in draft.past.steps(document, "tipo_soporte")[:-1]]
    return emptied and given in held and "" in held[: held.index(given)]


def _principal(row: Row, draft: Draft, links: Links, values: dict[str, object]) -> Documento | None:
    """The principal document of the row's one work or piece, if the row is to fill it."""
    # One that may have to be hidden is a new record.
    if len(links.recorded) != 1 or links.recorded[0].documento_id is None or row.twin:
        return None
    document = links.recorded[0].documento
    if "ficheros" in row.values:
        values = {**values, "tipo_soporte": TipoSoporte.ELECTRONICO}
    is_principal = row.values.get("principal", draft.may_fill_placeholder(links, values))
    return document if is_principal else None


def gives_real(row: Row) -> bool:
    return "ficheros" in row.values or medium_in(row) not in (None, TipoSoporte.NO_DISPONIBLE)


def medium_in(row: Row) -> str | None:
    """What is kept somewhere has a medium, though the row does not say which. An object is its own."""
    if "tipo_soporte" in row.values or not (places := row.pick(*LOCATION_FIELDS)):
        return row.values.get("tipo_soporte")
    if row.values.get("tipo_documento") == TipoDocumento.OBJETO:
        return TipoSoporte.OBJETO
    return None if "ficheros" in row.values else medium_at(places)


def _by_title(row: Row, draft: Draft, links: Links) -> Documento | None:
    """Among those of the same anchor."""
    given, folder = row.values, draft.folder(links)
    title = given.get("titulo") or links.defaults({})["titulo"]
    named: Iterable[int] = titled_in(row, draft, folder, title)
    if "titulo" not in given and len(links.recorded) == 1 and links.recorded[0].documento_id:
        named = chain(named, [links.recorded[0].documento_id])
    code = given.get("signatura") or given.get("codigo_referencia")
    coded = draft.with_code(code) if code else None
    numbers = identifiers.given(row, *numbered(row))
    holders = identifiers.holders(draft, numbers)
    held = [each.pk for each in holders]
    here = [each for each in holders[:MAX_CANDIDATES] if is_anchored_as(draft, each, links)]
    # Its title may have been corrected in the sheet.
    others = (pk for ids in folder.values() for pk in ids) if links.recorded and "url" in given else ()

    def weigh(document: Documento, trust: Trust) -> Likeness | None:
        is_remembered = had_this_key(row, draft, document)
        if not (is_remembered or is_anchored_as(draft, document, links)):
            return None
        is_named = fold(title) in draft.past.texts(document, "titulo")
        if _is_placeholder_of(document, links):
            return Likeness(agreements=-1) if is_named or "titulo" not in given else None
        likeness = weigh_document(given, draft, document)
        is_proved, doubts = _weigh_files(row, draft, document)
        is_proved |= likeness.is_proved
        doubts += _is_of_another_night(row, draft, document)
        has_number = identifiers.shared(document, numbers)
        is_named |= has_number and "titulo" not in given
        is_proved |= is_named and here == [document]
        if numbers and document.otros_identificadores and not has_number and document != coded:
            # Namesakes are often told apart by nothing else, so it only passes if it was corrected in the catalogue.
            doubts += 1 if _gave_these_numbers(row, draft, document) else NEVER
        if "signatura" in given and not links.recorded:
            signatura = row.fingerprint.loaded["signatura"]
            rows = draft.memory.of_record(document.pk)
            is_coded = document == coded or identifiers.shared(document, [given["signatura"]])
            is_coded |= any(each.cells.get("signatura") == signatura for each in rows)
            # One that was given no code may be this very row, from when the column was not read.
            has_other_code = not document.codigo_referencia.startswith(links.code_stem())
            if not is_coded and (has_other_code or any("signatura" in each.cells for each in rows)):
                return None
            is_proved = is_coded and is_named
            doubts += not is_named if is_coded else NEVER * (not trust)
            is_named |= is_coded
        if not (is_named or (is_remembered and "titulo" not in given) or (is_proved and trust)):
            return None
        return Likeness(likeness.doubts + doubts, likeness.agreements + is_named + has_number, is_proved and is_named)

    return choose(row, draft, chain([coded.pk] if coded else [], held, named, others), Documento, weigh)


def _is_of_another_night(row: Row, draft: Draft, document: Documento) -> bool:
    if not recorded.names_performance(row, "actuaciones"):
        return False
    given = {each.pk for each in recorded.performances_in(row, draft, "actuaciones")}
    stored = draft.linked(document, "actuaciones")
    return bool(stored) and given.isdisjoint(stored)


def _gave_these_numbers(row: Row, draft: Draft, document: Documento) -> bool:
    cells = {(column, row.fingerprint.loaded[column]) for column in row.pick(*numbered(row))}
    return any(cells <= each.cells.items() for each in draft.memory.of_record(document.pk))


def _weigh_files(row: Row, draft: Draft, document: Documento) -> tuple[bool, int]:
    given = {draft.files.find(text, "ficheros").measured["sha256"] for text in row.values.get("ficheros", ())}
    stored = {file.sha256 for file in draft.having(Fichero, "documento", document)} if given else set()
    return bool(given & stored), bool(stored and not given & stored)


def _is_placeholder_of(document: Documento, links: Links) -> bool:
    return not document.is_real and any(each.documento_id == document.pk for each in links.recorded)


def is_anchored_as(draft: Draft, document: Documento, links: Links) -> bool:
    stored = {(name, pk) for name in RECORDED_LISTS for pk in draft.linked(document, name)}
    events = set(draft.linked(document, "eventos"))
    wanted = {(f"{record._meta.model_name}s", record.pk) for record in links.recorded}
    if stored != wanted or wanted:
        return stored == wanted
    if links.eventos:
        return links.eventos[0].pk in events
    parents = {document.padre_id, *(step.before for step in draft.past.steps(document, "padre"))}
    return not events and (links.padre and links.padre.pk) in parents
