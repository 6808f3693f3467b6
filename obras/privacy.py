"""A work or piece is hidden with its principal document, and a piece with its work too."""

from functools import partial

from django.db.models import Exists, OuterRef, Q
from django.db.models.expressions import RawSQL

from archivo.models import Documento
from archivo.privacy import published
from carnaval.core.visibility.privacy import public_only_if
from entidades.privacy import known_otherwise
from obras.models import PIECE_MODELS, Componente, Creacion, Obra


def _public_piece(path: str = "") -> Q:
    return published(f"{path}documento__") & published(f"{path}obra__documento__")


def _not_of_a_hidden_work() -> Q:
    """A piece's principal document stands for the piece, and its attributed title quotes the work's."""
    return ~Q(pk__in=RawSQL("SELECT carnaval_hidden_pieces()", []))


def _credited(model: type[Componente] | type[Creacion], role: str) -> Q:
    return Q(Exists(model.objects.public().filter(**{role: OuterRef("pk")})))


public_only_if(Documento, _not_of_a_hidden_work)
public_only_if(Obra, partial(published, "documento__"))
public_only_if(Creacion, partial(_public_piece, "disenio__"))
known_otherwise.add(partial(_credited, Creacion, "entidad"))
for _model in PIECE_MODELS.values():
    public_only_if(_model, _public_piece)
    known_otherwise.add(partial(_credited, _model, "autor"))
    known_otherwise.add(partial(_credited, _model, "coautores"))
