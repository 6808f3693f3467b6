"""Unpublishes the document of a record that its own catalogue has deleted or suppressed."""

from django.utils.translation import gettext as _

from archivo.models import Documento, RegistroOrigen
from carnaval.core.text import fold
from intercambio.importing.draft import Draft
from intercambio.importing.kinds.row import Row
from intercambio.sheets.errors import InputError
from intercambio.standards.marc.status import Withdrawal


def withdraw(row: Row, draft: Draft, stored: Documento | None, key: str, how: Withdrawal) -> Documento | None:
    """Gives the stored document as it is left."""
    sources = draft.having(RegistroOrigen, "clave", key)
    # A later export often has another name, and so counts as another catalogue.
    others = [each for source in sources if (each := draft.get(Documento, source.documento_id)) and each != stored]
    title = fold(" : ".join(row.pick("titulo", "subtitulo").values()))
    same = [*filter(None, [stored]), *(each for each in others if fold(each.titulo) == title)]
    shown = [each for each in same if each.publicado]
    left = {each.pk: draft.update(each, {"publicado": False}) for each in same}

    is_deleted = how is Withdrawal.DELETED
    said = [_("Su catálogo lo da por borrado.") if is_deleted else _("Su catálogo no lo muestra al público.")]
    if stored is None:
        said.append(_("No se carga.") if is_deleted else _("Se carga sin publicar."))
    for each in shown:
        is_kept = left[each.pk].publicado
        detail = _("%s sigue publicado, porque se publicó a mano.") if is_kept else _("Deja de publicarse %s.")
        said.append(detail % _named(each))
    if stored is None:
        detail = _("%s tiene el mismo identificador en otro catálogo, y sigue publicado. Si es el mismo, retírelo.")
        said += [detail % _named(each) for each in others if each.pk not in left and each.publicado]
    row.warnings.append(InputError("registro-retirado", " ".join(said)))
    return left[stored.pk] if stored else None


def _named(document: Documento) -> str:
    return f"«{document.titulo[:200]}» ({document.codigo_referencia})"
