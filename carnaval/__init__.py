import os

from carnaval import moved  # noqa: F401 - keeps the released paths of moved modules.


def setup() -> None:
    """For a script, before it imports any model. The archive's database starts and is migrated at the first query."""
    import django

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "carnaval.settings")
    django.setup()
    from carnaval.postgres import upgrade  # It needs the models.

    upgrade.on_first_connection()
