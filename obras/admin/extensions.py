"""What this app adds to the pages of others."""

from functools import partial

from carnaval.core.admin.registry import extend
from entidades.models import Agrupacion, AgrupacionAnio, Empresa, Entidad, Persona
from eventos.models import Concurso, Evento
from obras import careers
from obras.admin import panels, recognitions, works  # noqa: F401 (it registers the page of a lyric)
from obras.models import PIECE_MODELS, Letra

extend(
    AgrupacionAnio,
    panels=[
        panels.works_of_group,
        *(partial(panels.pieces_of_group, kind=kind) for kind in PIECE_MODELS),
        panels.documents_of_group,
    ],
)
extend(Entidad, hints=careers.summaries)
extend(Persona, panels=[panels.results_of_entity, panels.pieces_of_author], hints=careers.summaries)
extend(Agrupacion, panels=[panels.results_of_entity, panels.pieces_of_author], hints=careers.summaries)
extend(Empresa, panels=[panels.results_of_entity, panels.pieces_of_author])
extend(Evento, panels=[panels.documents_of_anchor])
extend(Concurso, panels=[panels.documents_of_anchor])
for _event in (Evento, Concurso):
    extend(_event, inlines=[recognitions.ReconocimientoInline])
for _recipient in (Persona, Empresa, Agrupacion, AgrupacionAnio, Letra):
    extend(_recipient, panels=[recognitions.received_by], tools=[recognitions.add_recognition])
