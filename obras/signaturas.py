"""Assigns signaturas. Each holds a lock until its transaction ends, so no two get the same one."""

from django.db import connection

from carnaval.core.actions import lock
from obras.models import Componente, Letra, Obra

_TAKE_COUNTER = """
    INSERT INTO obras_contadorsignatura (id, ultima) VALUES (1, 0)
    ON CONFLICT (id) DO UPDATE SET ultima = obras_contadorsignatura.ultima"""

# Steps over the signaturas that archivists gave themselves.
_ADVANCE = """
    UPDATE obras_contadorsignatura SET ultima = (
        WITH RECURSIVE tried (signatura) AS (
            SELECT ultima + 1
            UNION ALL
            SELECT o.signatura + 1 FROM tried JOIN obras_obra o USING (signatura)
        ) SELECT max(signatura) FROM tried)
    WHERE id = 1 RETURNING ultima"""


def assign_to_work(work: Obra) -> None:
    with connection.cursor() as cursor:
        # A given signatura waits its turn too: the counter cannot step over one that is not yet committed.
        cursor.execute(_TAKE_COUNTER)
        if work.signatura is None:
            cursor.execute(_ADVANCE)
            work.signatura = cursor.fetchone()[0]


def assign_to_piece(piece: Componente) -> None:
    lock(Obra.objects.filter(pk=piece.obra_id))
    if piece.signatura in (None, ""):
        used = type(piece).objects.filter(obra=piece.obra_id).values_list("signatura", flat=True)
        following = max((int(signatura) for signatura in used if str(signatura).isdigit()), default=0) + 1
        piece.signatura = following if isinstance(piece, Letra) else str(following)
