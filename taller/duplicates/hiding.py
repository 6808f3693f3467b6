"""What was hidden or restricted while two records were one stays so in both when they are parted."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from django.db.models import Q

from archivo.models import Documento
from carnaval.core.history.lookup import Records
from carnaval.core.history.merges import merged_model, merges_in
from carnaval.core.history.models import Cambio, Operacion
from carnaval.core.models import Record
from entidades.choices import Categoria
from entidades.models import AgrupacionAnio, Rol
from entidades.privacy import unmarking
from ingresos.models import Ingreso
from obras.choices import TRANSCRIPTION_RIGHTS
from obras.models import Described, Letra, Obra


@contextmanager
def keeping_hidden(operation: Operacion) -> Iterator[None]:
    """Around the undoing of a merge."""
    records, merges = Records(), list(merges_in(operation))
    pairs = [(merge, records.get(merged_model(merge), merge.despues["conservado_id"])) for merge in merges]
    hidden = [(merge, kept) for merge, kept in pairs if isinstance(kept, Described) and _is_hidden(kept, records)]
    # The kept record loses the marks that came from the other, unless they may have earned them since.
    with nullcontext() if any(map(_may_have_earned_a_mark, merges)) else unmarking():
        yield
    for merge, kept in pairs:
        if kept and (values := _restrictions(kept, merge)):
            type(kept).objects.filter(pk=merge.despues["id_anterior"]).update(**values)
    # Works first: their pieces are hidden with them.
    for merge, kept in sorted(hidden, key=lambda pair: not isinstance(pair[1], Obra)):
        shown = type(kept).objects.public().filter(pk=merge.despues["id_anterior"])
        Documento.objects.filter(pk__in=list(shown.values_list("documento", flat=True))).update(publicado=False)


def _is_hidden(record: Described, records: Records) -> bool:
    if record._state.adding:
        return not getattr(records.get(Documento, record.documento_id), "publicado", True)
    return not type(record).objects.public().filter(pk=record.pk).exists()


def _may_have_earned_a_mark(merge: Cambio) -> bool:
    """It has had a role since, or has been the source of an accession."""
    kept = merge.despues["conservado_id"]
    roles = Q(tabla=Rol._meta.db_table, despues__persona_id=kept)
    accessions = Q(tabla=Ingreso._meta.db_table, despues__cedente_id=kept)
    return Cambio.objects.filter(roles | accessions, pk__gt=merge.pk).exclude(operacion=merge.operacion_id).exists()


def _restrictions(kept: Record, merge: Cambio) -> dict[str, object]:
    """Those of the kept record that the returning one needs too."""
    if isinstance(kept, Letra) and kept.closed_fields():
        back = Letra.objects.filter(pk=merge.despues["id_anterior"]).first()
        if back and back.public_transcription:
            return {name: getattr(kept, name) for name in TRANSCRIPTION_RIGHTS.names[:2]}
    if isinstance(kept, AgrupacionAnio) and kept.categoria != Categoria.ADULTOS:
        later = Cambio.objects.filter(tabla=kept._meta.db_table, fila=kept.pk, pk__gt=merge.pk)
        if later.filter(despues__categoria=kept.categoria).exists():
            return {"categoria": kept.categoria}
    return {}
