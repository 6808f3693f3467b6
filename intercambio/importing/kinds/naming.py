"""How an exported cell names another record, so that an import finds that one and no other."""

from collections import Counter
from functools import cached_property
from itertools import chain
from typing import TypeVar

from carnaval.core.models import Record, RecordQuerySet
from carnaval.core.text import fold, lines
from entidades.models import Agrupacion, AgrupacionAnio, Empresa, Entidad, Persona
from eventos.models import Concurso
from intercambio.importing.kinds.row import ExportedRow
from obras.models import Obra

_R = TypeVar("_R", bound=Record)

OWN_GROUP = "La agrupación"


def name_of(entity: Entidad) -> str:
    entity = getattr(entity, entity.tipo_entidad) if type(entity) is Entidad else entity
    return (entity.nombre_completo or entity.alias) if isinstance(entity, Persona) else str(entity)


class Naming:
    def __init__(self, *, private: bool) -> None:
        self.private = private
        self._hidden: dict[type[Record], set[int]] = {}

    def visible(self, model: type[_R]) -> RecordQuerySet[_R]:
        return model.objects.all() if self.private else model.objects.public()

    def shows(self, record: Record) -> bool:
        model = type(record)
        if not self.private and model not in self._hidden:
            self._hidden[model] = set(model.objects.exclude(pk__in=model.objects.public()).values_list("pk", flat=True))
        return record.pk not in self._hidden.get(model, ())

    @cached_property
    def _uses(self) -> Counter[str]:
        people = self.visible(Persona).values_list("nombre", "apellido1", "apellido2", "alias", "variantes")
        entities = chain(
            ((" ".join(row[:3]), *row[3:]) for row in people),
            self.visible(Empresa).values_list("nombre", "variantes"),
            self.visible(Agrupacion).values_list("alias", "variantes"),
        )
        uses = Counter(name for *own, variants in entities for name in set(map(fold, [*own, *lines(variants)])))
        uses[fold(OWN_GROUP)] += 1
        return uses

    def has_namesake(self, entity: Entidad) -> bool:
        return self._uses[fold(name_of(entity))] != 1

    def entity(self, entity: Entidad, group: AgrupacionAnio | None = None) -> str:
        if group and group.agrupacion_id == entity.pk:
            return OWN_GROUP
        name = name_of(entity)
        return f"{name} [id {entity.pk}]" if self.has_namesake(entity) or name.endswith("]") else name

    def group(self, year: AgrupacionAnio | None) -> ExportedRow:
        return {"agrupacion": year.nombre, "anio": year.anio} if year else {}

    def work(self, work: Obra) -> ExportedRow:
        return self.group(work.agrupacion_anio) or {"obra": work.signatura}

    def contest(self, contest: Concurso) -> ExportedRow:
        return {
            "concurso": contest.nombre,
            "concurso_localidad": contest.localidad,
            "concurso_provincia": contest.provincia,
        }
