"""A work or piece is hidden with its principal document, and a piece with its work too."""

from functools import partial

from archivo.models import Documento
from archivo.privacy import DOCUMENTS, published_sql
from carnaval.core.history.erasing import forget_with
from carnaval.core.rules import Watch
from carnaval.core.visibility.stored import OF_MODEL, IsPublic, Visibility, define, hidden_with
from entidades.models import Entidad
from entidades.privacy import named_by, named_in
from obras.choices import TRANSCRIPTION_RIGHTS
from obras.models import PIECE_MODELS, Creacion, Disenio, Letra, Obra, Reconocimiento


def _not_of_a_hidden_work(pieces: str, is_public: IsPublic) -> str:
    """A piece's principal document stands for the piece, and its attributed title quotes the work's."""
    return f"""NOT EXISTS (SELECT FROM {pieces} p JOIN obras_obra o ON o.id = p.obra_id
        JOIN archivo_documento w ON w.id = o.documento_id WHERE p.documento_id = s.id AND NOT ({published_sql("w")}))"""


define(hidden_with(20, Obra, documento_id=Documento))
for _number, (_name, _model) in enumerate(PIECE_MODELS.items(), start=21):
    _table = f"obras_{_name}"
    _of_works = f"SELECT documento_id FROM {_table} WHERE obra_id = ANY({{ids}})"
    DOCUMENTS.conditions.append(partial(_not_of_a_hidden_work, _table))
    DOCUMENTS.sources += [
        Watch(_table, "documento_id", ("obra_id",)),
        Watch("obras_obra", columns=("documento_id",), via=_of_works),
        _of_works.format(ids=f"ARRAY(SELECT id FROM obras_obra WHERE documento_id = ANY({DOCUMENTS.outdated}))"),
    ]
    _pieces = define(hidden_with(_number, _model, documento_id=Documento))
    named_by(_pieces, _table, "id", "autor_id", is_credit=True)
    named_by(_pieces, f"{_table}_coautores", f"{_name}_id", "entidad_id", is_credit=True)

define(
    Visibility(
        30,
        Letra,
        [lambda is_public: is_public(Letra, "s.id")],
        sources=[f"SELECT unnest({OF_MODEL[Letra].outdated})"],
        rights=TRANSCRIPTION_RIGHTS,
        text="transcripcion",
    )
)
define(hidden_with(31, Creacion, disenio_id=Disenio))
named_by(OF_MODEL[Disenio], "obras_creacion", "disenio_id", "entidad_id", is_credit=True)
named_in("obras_reconocimiento", "entidad_id", is_public=True)
define(hidden_with(93, Reconocimiento, letra_id=Letra, entidad_id=Entidad))
forget_with(Reconocimiento, "entidad")
