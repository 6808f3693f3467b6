import json
import sys
from dataclasses import asdict

from django.core.management.base import BaseCommand, CommandParser

from carnaval.core.integrity.verification import verify
from carnaval.core.rules.definition import RULES

_IDS_SHOWN = 100


class Command(BaseCommand):
    help = "Comprueba todas las reglas en todo el catálogo, y que cada fichero sigue intacto."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--json", action="store_true", help="Escribe el informe en JSON, con todos los ids.")

    def handle(self, *args: str, **options: object) -> None:
        findings = verify()
        if options["json"]:
            report = {"rules": len(RULES), "errors": [asdict(finding) for finding in findings]}
            self.stdout.write(json.dumps(report, ensure_ascii=False))
        else:
            for finding in findings:
                ids = ", ".join(map(str, finding.ids[:_IDS_SHOWN]))
                more = f" y {len(finding.ids) - _IDS_SHOWN} más (véalos con --json)" * (len(finding.ids) > _IDS_SHOWN)
                self.stdout.write(f"[{finding.code}] {finding.model}: {ids}{more}\n    {finding.detail}")
            self.stdout.write(f"Reglas comprobadas: {len(RULES)}. Problemas: {len(findings) or 'ninguno'}.")
        if findings:
            sys.exit(1)
