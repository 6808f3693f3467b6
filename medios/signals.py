from django.db.models.signals import post_delete
from django.dispatch import receiver

from archivo.choices import LOCATION_FIELDS, URL_RIGHTS, TipoSoporte
from archivo.models import Documento, GestionDocumento
from carnaval.core.history.losses import no_secret
from carnaval.core.history.undoing.recovering import announce_return
from carnaval.core.history.undoing.signals import returned
from carnaval.core.records.signals import keeps
from carnaval.core.rules.change import follow_up
from carnaval.core.text import fold
from medios.actions import medium_with_files
from medios.models import Fichero
from obras.actions import update_document
from obras.past import description_given_up

# The one follows the document's files, and a public URL is shown with its rights.
no_secret(GestionDocumento, "esta_digitalizado")
no_secret(Documento, "url", *URL_RIGHTS.names, when=lambda document: bool(document.public_url))


class _LeftWithoutFiles:
    """A document that was only its files goes back to being unavailable."""

    def __init__(self) -> None:
        self.ids: set[int] = set()

    def run(self) -> None:
        for document in Documento.objects.filter(pk__in=self.ids, ficheros=None):
            if not any(fold(getattr(document, name)) for name in LOCATION_FIELDS):
                values = {"tipo_soporte": TipoSoporte.NO_DISPONIBLE, "gestion": {"esta_digitalizado": False}}
                update_document(document, values)


@receiver(post_delete, sender=Fichero)
@keeps("documento-localizado")
def _note_document(instance: Fichero, **kwargs: object) -> None:
    follow_up(_LeftWithoutFiles).ids.add(instance.documento_id)


@receiver(returned, sender=Fichero)
@keeps("documento-localizado")
def _fill_again(instance: Fichero, **kwargs: object) -> None:
    document = Documento.objects.get(pk=instance.documento_id)
    if not document.is_real:
        values = {"tipo_soporte": medium_with_files(document.tipo_documento), "gestion": {"esta_digitalizado": True}}
        announce_return([update_document(document, {**description_given_up(document), **values})])
