"""A file is public if its rights and its document are. A segment is hidden with its document, and with its pieces."""

from dataclasses import replace

from django.db.models import Q

from archivo.models import Documento
from carnaval.core.visibility.privacy import public_only_if
from carnaval.core.visibility.stored import IsShown, define, hidden_with
from entidades.privacy import named_by
from medios.choices import FILE_RIGHTS
from medios.models import Fichero, Segmento
from obras.models import Letra, Musica

public_only_if(Fichero, lambda: FILE_RIGHTS.open() & Q(IsShown(Documento, "documento")))
define(replace(hidden_with(40, Fichero, documento_id=Documento), rights=FILE_RIGHTS))
_SEGMENTS = define(hidden_with(41, Segmento, documento_id=Documento, letra_id=Letra, musica_id=Musica))
named_by(_SEGMENTS, "medios_segmento_personas", "segmento_id", "persona_id")
