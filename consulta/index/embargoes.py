"""An embargo ends with no write, so nothing else would tell the index."""

from django.db import connection

from carnaval.core.db.queues import every
from carnaval.core.visibility.rights import Acceso
from consulta.index.dependencies import edited
from medios.choices import FILE_RIGHTS
from medios.models import Fichero
from obras.choices import TRANSCRIPTION_RIGHTS
from obras.models import Letra


@every(seconds=600)
def lift() -> None:
    for model, rights in ((Letra, TRANSCRIPTION_RIGHTS), (Fichero, FILE_RIGHTS)):
        ended = model.objects.filter(rights.open(), **{rights.names[0]: Acceso.EMBARGO})
        if ids := list(ended.values_list("pk", flat=True)):
            connection.cursor().execute("INSERT INTO carnaval_pending VALUES (%s, %s)", [edited(model).topic, ids])
