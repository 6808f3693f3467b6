from django.core.signals import setting_changed
from django.template import Engine, Origin, Template
from django.template.loaders import base, cached

from carnaval.core.templating.nodes import Compiled

_SOURCES = ["django.template.loaders.filesystem.Loader", "django.template.loaders.app_directories.Loader"]


class _Compiling(base.Loader):
    def get_template(self, template_name: str, skip: list[Origin] | None = None) -> Template:
        template = super().get_template(template_name, skip)
        # Both are for finding a template's faults, which Django's own nodes report.
        if not (self.engine.debug or self.engine.string_if_invalid):
            template.nodelist = Compiled(template.nodelist)
        return template


class Loader(cached.Loader, _Compiling):
    """Django's usual loaders. Each template is compiled as it enters their cache."""

    def __init__(self, engine: Engine) -> None:
        super().__init__(engine, _SOURCES)
        setting_changed.connect(self._forget)

    def _forget(self, **details: object) -> None:
        """A template remembers its translations and the addresses of its static files."""
        self.reset()
