"""A row is one of AtoM's accessions, with its donor's contact details and the descriptions that it cites."""

from collections import defaultdict

from django.db.models import TextField, Value
from django.db.models.functions import Replace
from django.utils.translation import gettext as _

from archivo.models import Documento
from carnaval.core.expressions import AnyOf, Words
from carnaval.core.text import fold, words
from entidades.models import Agrupacion, Empresa, Persona
from ingresos.choices import TipoIngreso
from ingresos.models import Ingreso
from intercambio.importing.draft import Draft
from intercambio.importing.draft.records import by_id, field_of
from intercambio.importing.kinds import names
from intercambio.importing.kinds.base import Column
from intercambio.importing.kinds.foreign.access_points import Named
from intercambio.importing.kinds.own.holdings.accessions import Ingresos, numbered
from intercambio.importing.kinds.row import Row
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError
from intercambio.standards.atom.crosswalk import ATOM_ACCESSIONS

_DETAILS = {"domicilio": "Domicilio", "cp": "Código postal", "telefono": "Teléfono"}
# The details that each sort of entity keeps in private, and its private notes. A company's address is public.
_PRIVATE: dict[type[Named], tuple[tuple[str, ...], str]] = {
    Persona: (tuple(_DETAILS), "observaciones"),
    Empresa: (("telefono",), "contacto"),
    Agrupacion: ((), "contacto"),
}


class IngresosDeAtom(Ingresos):
    name = ATOM_ACCESSIONS
    columns = [*Ingresos.columns, *map(Column, _DETAILS), Column("contacto", cells.text), Column("slugs", cells.split)]
    is_archival = True
    # So that no hash of them outlasts their erasure.
    positional = (*_DETAILS, "contacto")

    def load(self, row: Row, draft: Draft) -> None:
        given = row.values
        stored = self.known(row) or (numbered(draft, given["numero"]) if "numero" in given else None)
        if stored and not row.known and stored.fecha and given.get("fecha", stored.fecha) != stored.fecha:
            detail = _("Ya hay un ingreso «%s», con otra fecha. Si es el mismo, iguálelas; si no, cambie su número.")
            raise InputError("ingreso-numero-unico", detail % stored.numero, column="numero")
        if not (stored or draft.is_pretending):
            given.setdefault("tipo_ingreso", TipoIngreso.OTRO)
        super().load(row, draft)
        if isinstance(accession := row.record, Ingreso):
            _link(row, draft, accession)
            if row.pick(*_DETAILS, "contacto"):
                _keep_contact(row, draft, accession)


def _keep_contact(row: Row, draft: Draft, accession: Ingreso) -> None:
    """Not if the accession has been given another source here."""
    pk = accession.cedente_id or 0
    donor: Named | None = draft.get(Persona, pk) or draft.get(Empresa, pk) or draft.get(Agrupacion, pk)
    if donor and donor.pk == names.any_entity(draft, row.values["cedente"], "cedente", [pk], row).pk:
        draft.update(donor, _contact(row, draft, donor))


def _contact(row: Row, draft: Draft, donor: Named) -> dict[str, str]:
    """It fills what is empty, and replaces nothing."""
    (fields, notes), values = _PRIVATE[type(donor)], {}
    said = row.values.get("contacto", "").split("\n\n")
    for name, text in row.pick(*_DETAILS).items():
        if fold(text) in (draft.past.texts(donor, name) if name in fields else {fold(getattr(donor, name, ""))}):
            continue
        if name in fields and not getattr(donor, name) and len(text) <= (field_of(type(donor), name).max_length or 0):
            values[name] = text
        else:
            said.append(f"{_DETAILS[name]}: {text}")
    earlier = draft.past.texts(donor, notes)
    if new := [text for text in said if text and not any(fold(text) in each for each in earlier)]:
        values[notes] = "\n".join(filter(None, [getattr(donor, notes), *new]))
    return values


def _link(row: Row, draft: Draft, accession: Ingreso) -> None:
    documents = []
    for slug in row.values.get("slugs", ()):
        if len(found := draft.lookup("slugs", " ".join(words(slug)).replace("ñ", "n"), _read_slugs)) == 1:
            documents += found
        else:
            detail = _("No se sabe qué documento es «%s»: enlácelo en la ficha del ingreso.") % slug[:200]
            row.warnings.append(InputError("referencia-rota", detail))
    if documents:
        ids = [*draft.linked(accession, "documentos"), *documents]
        draft.update(accession, {"documentos": [by_id(Documento, pk) for pk in ids]})


def _read_slugs(slugs: list[str]) -> dict[str, list[int]]:
    """AtoM makes one from a description's code or its title."""
    found: dict[str, set[int]] = defaultdict(set)
    for name in ("codigo_referencia", "titulo"):
        rows = Documento.objects.annotate(slug=Replace(Words(name), Value("ñ"), Value("n"), output_field=TextField()))
        for slug, pk in rows.filter(AnyOf("slug", slugs)).values_list("slug", "pk"):
            found[slug].add(pk)
    return {slug: list(ids) for slug, ids in found.items()}
