"""Puts the translations in the wheel, compiled."""

import runpy
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CompileTranslations(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, object]) -> None:
        languages = runpy.run_path(str(Path(self.root, "carnaval", "languages.py")))
        for source in languages["catalogues"](languages["SHIPPED"]):
            languages["compile_stale"](source)
