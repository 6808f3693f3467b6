from collections.abc import Iterable
from pathlib import Path
from xml.sax import SAXException
from zipfile import BadZipFile

from django.core import serializers
from django.core.exceptions import ValidationError
from django.core.management.base import CommandError
from django.core.management.commands import loaddata
from django.core.serializers.base import DeserializationError, DeserializedObject

from carnaval.core.fixtures.loading import FixtureLoad
from carnaval.core.history.actors import acting
from carnaval.core.history.models import Via
from carnaval.core.rules import change
from carnaval.core.rules.change import settle
from carnaval.core.rules.violation import violations_in
from carnaval.core.visibility.publishing import PUBLISHED, Lookout, describe

_UNREADABLE = (DeserializationError, ValueError, OSError, EOFError, BadZipFile, SAXException)


class Command(loaddata.Command):
    help = "Carga fixtures enteras, o nada si incumplen una regla. Un registro sustituye al que tenga su mismo pk."

    def handle(self, *fixture_labels: str, **options: object) -> None:
        self.load = FixtureLoad()
        try:
            with acting(Via.FIXTURE, detail=", ".join(Path(label).name for label in fixture_labels)), change():
                lookout = Lookout()
                super().handle(*fixture_labels, **options)
                self.load.write()
                settle()
                published = describe(lookout.newly_public())
        except ValidationError as error:
            lines = [f"[{violation.code}] {violation.text()}" for violation in violations_in(error)]
            raise CommandError("\n".join(["No se ha cargado nada.", *lines])) from error
        except _UNREADABLE as error:
            cause = f" ({error.__cause__})" if error.__cause__ else ""
            raise CommandError(f"No se ha cargado nada. {error}{cause}") from error
        for line in published:
            self.stderr.write(f"Aviso: pasa a ser público lo que estaba oculto: {line}. [{PUBLISHED}]")
        if options["verbosity"]:
            self.stdout.write(f"Registros cargados: {len(self.load.objects)}.")

    def loaddata(self, fixture_labels: Iterable[str]) -> None:
        """Only read. Records are written once it is known what the fixtures leave out."""
        self.fixture_count = self.loaded_object_count = self.fixture_object_count = 0
        self.serialization_formats = serializers.get_public_serializer_formats()
        for label in fixture_labels:
            self.load_label(label)

    def save_obj(self, obj: DeserializedObject) -> bool:
        options = obj.object._meta
        if options.app_config in self.excluded_apps or options.model in self.excluded_models:
            return False
        self.load.objects.append(obj)
        return True
