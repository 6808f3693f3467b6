import os

import django

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "carnaval.settings")
django.setup(set_prefix=False)

from carnaval.web import admission  # noqa: E402 - it needs the settings.

application = admission.handler()
