import os

import django
from django.core.handlers.wsgi import WSGIHandler


def _application() -> WSGIHandler:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "carnaval.settings")
    django.setup(set_prefix=False)
    # They need the settings.
    from carnaval import worker
    from carnaval.web import admission

    admission.start_serving()
    worker.expect()
    return WSGIHandler()


application = _application()
