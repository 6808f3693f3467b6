from django.conf import settings
from django.core.management.commands import makemessages

from carnaval.languages import SHIPPED


class Command(makemessages.Command):
    """Django's, for the one catalogue that comes with Carnaval, and with nothing that changes from run to run."""

    def handle(self, *args: str, ignore_patterns: list[str], **options: object) -> None:
        settings.LOCALE_PATHS = [SHIPPED]
        skipped = [*ignore_patterns, "tests", "benchmarks", "docs", "examples"]
        super().handle(*args, **{**options, "ignore_patterns": skipped, "no_obsolete": True, "add_location": "never"})
