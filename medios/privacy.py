"""A file is public if its rights and its document are. A segment is hidden with its document, and with its pieces."""

from django.db.models import Exists, OuterRef, Q

from archivo.models import Documento
from carnaval.core.models import Record
from carnaval.core.visibility.privacy import public_only_if
from medios.choices import FILE_RIGHTS
from medios.models import Fichero, Segmento
from obras.models import Letra, Musica


def _is_public(model: type[Record], key: str) -> Q:
    return Q(Exists(model.objects.public().filter(pk=OuterRef(key))))


public_only_if(Fichero, lambda: FILE_RIGHTS.open() & _is_public(Documento, "documento"))
public_only_if(Segmento, lambda: _is_public(Documento, "documento"))
public_only_if(Segmento, lambda: Q(letra=None) | _is_public(Letra, "letra"))
public_only_if(Segmento, lambda: Q(musica=None) | _is_public(Musica, "musica"))
