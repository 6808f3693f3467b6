from collections.abc import Iterator

from django.utils.translation import gettext as _

from carnaval.core.records.suggestions import Sketch, Suggestion, suggests_for
from medios.models import Fichero, Pagina
from obras.models import Letra

_MAX_PAGES = 10


@suggests_for(Letra)
def draft_transcription(sketch: Sketch[Letra]) -> Iterator[Suggestion]:
    """Only for who sees private data: it may come from a restricted file, and tells whether there is a text."""
    if sketch.is_new or not sketch.sees_private or sketch["transcripcion"]:
        return
    for file in Fichero.objects.filter(documento__letras=sketch.record)[:_MAX_PAGES]:
        pages = Pagina.objects.filter(sha256=file.sha256).exclude(texto="").order_by("numero")[:_MAX_PAGES]
        if text := "\n\n".join(page.texto for page in pages):
            reason = _("Borrador leído de «%s». Revíselo, y mire sus derechos antes de publicarlo.") % file
            yield Suggestion.of_text("transcripcion", text, reason)
