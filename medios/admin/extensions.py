"""What this app adds to the pages of others."""

from carnaval.core.admin.registry import extend
from medios.admin.segments import performances
from obras.models import Letra, Musica

extend(Letra, panels=[performances])
extend(Musica, panels=[performances])
