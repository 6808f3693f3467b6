import json
from io import StringIO

from django.core.management import call_command

from tests.support import snapshot


def import_data(*arguments):
    output, status = StringIO(), 0
    try:
        call_command("import_data", *map(str, arguments), "--json", stdout=output, stderr=StringIO())
    except SystemExit as stop:
        status = stop.code
    report = json.loads(output.getvalue())
    assert "--skip-invalid" in arguments or status == (1 if report["errors"] else 0)
    assert report["id"] is None or status == 0
    return report


def counts(report):
    assert report["errors"] == [], report["errors"]
    return [report[name] for name in ("created", "updated", "unchanged")]


def places(problems):
    return [(problem["row"], problem["column"], problem["code"]) for problem in problems]


def catalogue():
    """Less the counter, which nothing takes back."""
    return snapshot("obras.contadorsignatura")
