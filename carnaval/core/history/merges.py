"""Which record an id stands for after merges. The bin counts: a merge outlasts the deletion of the kept record."""

from django.db.models import Model, Q, QuerySet

from carnaval.core.history.lookup import last_deletion
from carnaval.core.history.models import Accion, Cambio, Operacion
from carnaval.core.history.tables import root_of, table_of, tracked_tables
from carnaval.core.models import Record
from carnaval.core.records.duplicates import Fusion


def fusion_model(model: type[Model]) -> type[Fusion] | None:
    merges = getattr(root_of(model), "fusiones", None)
    return merges.field.model if merges else None


def recorded_merges(model: type[Model]) -> QuerySet[Cambio]:
    """Each as it was made, oldest first, whether or not it has been undone."""
    fusion = fusion_model(model)
    tables = [fusion._meta.db_table] if fusion else []
    return Cambio.objects.filter(tabla__in=tables, accion=Accion.ALTA).order_by("pk")


def present_id(model: type[Model], pk: int) -> int:
    """The id itself, unless its record is merged into another."""
    root, fusion = root_of(model), fusion_model(model)
    seen = set()
    while fusion and pk not in seen and not root._base_manager.filter(pk=pk).exists():
        seen.add(pk)
        if standing := fusion.objects.filter(id_anterior=pk).order_by("pk").last():
            return standing.conservado_id
        deletion = last_deletion(table_of(root), pk)
        merges = recorded_merges(model).filter(despues__id_anterior=pk)
        if deletion and (made := merges.filter(operacion=deletion.operacion_id, pk__gt=deletion.pk).first()):
            pk = made.despues["conservado_id"]
    return pk


def all_ids(model: type[Model], pk: int) -> frozenset[int]:
    """A record's own id, and those of the records that are merged into it."""
    fusion = fusion_model(model)
    if fusion is None:
        return frozenset([pk])
    standing = fusion.objects.filter(Q(conservado=pk)).values_list("id_anterior", flat=True)
    deleted = Cambio.objects.filter(tabla=fusion._meta.db_table, accion=Accion.BAJA, relacionado=pk)
    once = {*standing, *(deletion.antes["id_anterior"] for deletion in deleted)}
    return frozenset([pk, *(old for old in once if present_id(model, old) == pk)])


def merges_in(operation: Operacion) -> QuerySet[Cambio]:
    """Merging two years merges their groups too, and the works and pieces that both had."""
    return operation.cambios.filter(tabla__in=_fusion_tables(), accion=Accion.ALTA).order_by("pk")


def standing_merges(changes: QuerySet[Cambio]) -> list[int]:
    """The operations of those changes that are merges, and have not been undone. The first made goes first."""
    made = Cambio.objects.filter(operacion__in=changes.values("operacion"), tabla__in=_fusion_tables())
    standing = []
    for merge in made.filter(accion=Accion.ALTA).order_by("pk"):
        root, old = merged_model(merge), merge.despues["id_anterior"]
        deletion = present_id(root, old) != old and last_deletion(table_of(root), old)
        if deletion and deletion.operacion_id == merge.operacion_id:
            standing.append(merge.operacion_id)
    return list(dict.fromkeys(standing))


def undone_since(position: int) -> list[Operacion]:
    """The merges that stood just before the change with this id and have been undone, the last made first."""
    undone: set[int] = set()
    for table, root in _fusion_tables().items():
        rows = Cambio.objects.filter(tabla=table)
        returns = Cambio.objects.filter(tabla=root._meta.db_table, accion=Accion.ALTA)
        for gone in rows.filter(accion=Accion.BAJA, pk__gte=position):
            if returns.filter(operacion=gone.operacion_id, fila=gone.antes["id_anterior"]).exists():
                made = rows.filter(fila=gone.fila, accion=Accion.ALTA, pk__lt=position).order_by("pk")
                undone.update(made.values_list("operacion", flat=True)[:1])
    return list(Operacion.objects.filter(pk__in=undone).order_by("-pk"))


def merged_model(merge: Cambio) -> type[Record]:
    return _fusion_tables()[merge.tabla]


def _fusion_tables() -> dict[str, type[Record]]:
    roots = {table.root for table in tracked_tables().values()}
    return {fusion._meta.db_table: root for root in roots if (fusion := fusion_model(root))}
