"""What a plain command does not import, and that nothing is lost by it."""

import json
import re
import sys
from contextlib import closing

import pytest

from tests.running.archive import Archive

MODULES_OF_A_COMMAND = """
import atexit, json, sys
from carnaval import cli
atexit.register(lambda: print(json.dumps(list(sys.modules))))
cli.main()
"""
# All that importing a module could add to what the archive does.
REGISTERED_BEFORE_AND_AFTER = """
import gc, importlib, json, pkgutil, re, sys
from carnaval import cli
cli.main()
from django.conf import settings
from django.dispatch import Signal
from carnaval.core.hooks import Hook, NamedHook
from carnaval.core.integrity import triggers
from carnaval.core.rules.definition import RULES
gc.unfreeze()
hooks = [each for each in gc.get_objects() if type(each) in (Hook, NamedHook)]
signals = [each for each in gc.get_objects() if issubclass(type(each), Signal)]
def registered():
    found = [receiver for each in signals for _key, receiver, _is_async in each.receivers]
    found = [each() if type(each).__name__ in ("ReferenceType", "WeakMethod") else each for each in found]
    own = [repr(each) for each in found if not re.match("django|rest_framework|drf", each.__module__)]
    return [triggers._fingerprint(triggers._script()), *RULES, *map(repr, hooks), *own]
before = registered()
for app in ("carnaval", "intercambio", "respaldo", *settings.CATALOGUE_APPS):
    for module in pkgutil.walk_packages(sys.modules[app].__path__, f"{app}."):
        if not module.name.endswith("__main__"):
            importlib.import_module(module.name)
print(json.dumps([before, registered()]))
"""
HEAVY = re.compile(
    r"(PIL|boto3|django\.test|drf_spectacular\.openapi|granian|pymarc|pypdfium2|rdflib|reportlab|rest_framework\.fields"
    r"|xlsxwriter|yaml|carnaval\.urls|obras\.admin|intercambio\.importing\.kinds)$"
)


def last_line_of(script, archive, *arguments):
    with closing(Archive(archive.home, (sys.executable, "-c", script))) as scripted:
        return json.loads(scripted.run(*arguments).splitlines()[-1])


@pytest.mark.parametrize("command", ["--help", "verify"])
def test_a_plain_command_imports_nothing_heavy(archive, command):
    modules = last_line_of(MODULES_OF_A_COMMAND, archive, command)
    assert "obras.signals" in modules
    assert list(filter(HEAVY.match, modules)) == []


def test_what_a_plain_command_does_not_import_has_no_rule_hook_or_signal(archive):
    before, after = last_line_of(REGISTERED_BEFORE_AND_AFTER, archive, "verify")
    assert all(before) and before == after


def test_the_checks_still_see_the_admins_pages(new_archive):
    assert "obras.admin" in last_line_of(MODULES_OF_A_COMMAND, new_archive, "check", "--tag", "admin")
