"""The real settings, on a throwaway data folder. CARNAVAL_TEST_DATABASE_URL picks an external server."""

import atexit
import os
import shutil
import tempfile

_home = tempfile.mkdtemp(prefix="carnaval-tests-")
# Registered first, so it runs after the server has stopped.
atexit.register(shutil.rmtree, _home, ignore_errors=True)
for _name in list(os.environ):
    if _name.startswith("CARNAVAL_") and not _name.startswith(("CARNAVAL_SAMPLES", "CARNAVAL_FAIL", "CARNAVAL_TEST")):
        del os.environ[_name]
os.environ.update(CARNAVAL_HOME=_home, DATABASE_URL=os.environ.get("CARNAVAL_TEST_DATABASE_URL", ""))

from carnaval.settings import *  # noqa: E402, F403

SECRET_KEY = "Only for the tests."
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Tests ask faster than any visitor.
CARNAVAL_ANONYMOUS_PER_MINUTE = 10**6
# Tests read what a view did, and change settings as they go. Those of the cache, of leaks and of real servers use it.
CARNAVAL_CACHE = False
