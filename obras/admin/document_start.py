"""What the address of the page that adds a document says: where it is added, and what its form starts with."""

from dataclasses import dataclass
from typing import Self, TypeVar

from django.http import HttpRequest

from archivo.choices import TOP_LEVELS, NivelDescripcion, TipoDocumento, TipoSoporte
from archivo.filing import inherited_by
from archivo.models import Documento
from carnaval.core.models import Record
from carnaval.core.text import is_id
from carnaval.core.visibility.privacy import may_view
from eventos.models import Actuacion, Evento
from ingresos.models import Ingreso
from ingresos.terms import starting_values
from obras.actions.documents import Anchor, starts_published
from obras.models import PIECE_MODELS, Described, Disenio, Letra, Musica, Obra

_R = TypeVar("_R", bound=Record)

# The parameter that names each kind of anchor, and the field that it fills.
_ANCHORS: dict[str, tuple[type[Anchor], str]] = {
    "de_obra": (Obra, "obras"),
    "de_letra": (Letra, "letra"),
    "de_musica": (Musica, "musica"),
    "de_disenio": (Disenio, "disenio"),
    "de_evento": (Evento, "eventos"),
    "de_documento": (Documento, "padre"),
    "actuacion": (Actuacion, "actuaciones"),
}


@dataclass
class Start:
    anchor: Anchor | None = None
    # The form's field for the anchor.
    field: str = ""
    accession: Ingreso | None = None
    is_fonds: bool = False
    is_object: bool = False

    @classmethod
    def of(cls, request: HttpRequest) -> Self:
        start = cls(is_fonds="fondo" in request.GET, is_object="objeto" in request.GET)
        if may_view(request.user, Ingreso):
            start.accession = _named(request, Ingreso, "ingreso")
        if parameter := next((name for name in _ANCHORS if is_id(request.GET.get(name, ""))), None):
            model, start.field = _ANCHORS[parameter]
            start.anchor = _named(request, model, parameter)
        return start

    @property
    def is_unanchored(self) -> bool:
        return self.anchor is None and not self.is_fonds

    @property
    def target(self) -> Anchor | None:
        """What it is added to, unless it starts a fonds."""
        return self.accession if self.is_unanchored else self.anchor

    def texts(self) -> dict[str, object]:
        """What the form offers from the unit above, and from the accession."""
        above = inherited_by(self.anchor) if isinstance(self.anchor, Documento) else {}
        return {**above, **(starting_values(self.accession) if self.accession else {})}

    def initial(self) -> dict[str, object]:
        values, anchor = self.texts(), self.anchor
        if self.is_object:
            values.update(tipo_documento=TipoDocumento.OBJETO, tipo_soporte=TipoSoporte.OBJETO)
        if self.accession:
            values["ingresos"] = [self.accession.pk]
        if anchor:
            values[self.field] = anchor.pk if self.field in (*PIECE_MODELS, "padre") else [anchor.pk]
            values["publicado"] = starts_published([anchor] if isinstance(anchor, Described) else [])
        elif self.is_fonds:
            values["nivel_descripcion"] = NivelDescripcion.FONDO
        elif self.accession:
            values["padre"] = _likely_parent(self.accession)
        if isinstance(anchor, Actuacion):
            values["eventos"] = [anchor.sesion.concurso_id]
        return values


def _named(request: HttpRequest, model: type[_R], parameter: str) -> _R | None:
    pk = request.GET.get(parameter, "")
    return model.objects.visible_to(request.user).filter(pk=pk).first() if is_id(pk) else None


def _likely_parent(accession: Ingreso) -> int | None:
    """Where its last document was filed or, if that is a fonds or a series, inside it."""
    last = accession.documentos.order_by("pk").last()
    if last is None:
        return None
    return last.pk if last.nivel_descripcion in (*TOP_LEVELS, NivelDescripcion.SERIE) else last.padre_id
