"""Keeps released modules importable at the paths that they had. Using one gives a DeprecationWarning."""

import sys
import warnings
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import CodeType, ModuleType

# Each released path and where its module is now, or all of its parts if it was split.
MOVED: dict[str, str | tuple[str, ...]] = {
    "carnaval.core.admin.autocomplete": "carnaval.core.admin.editing.autocomplete",
    "carnaval.core.admin.deleting": "carnaval.core.admin.editing.deleting",
    "carnaval.core.admin.forms": "carnaval.core.admin.editing.forms",
    "carnaval.core.admin.staleness": "carnaval.core.admin.editing.staleness",
    "carnaval.core.admin.suggestions": "carnaval.core.admin.editing.suggestions",
    "carnaval.core.api.errors": "carnaval.core.api.http.errors",
    "carnaval.core.api.etags": "carnaval.core.api.http.etags",
    "carnaval.core.api.exceptions": "carnaval.core.api.http.exceptions",
    "carnaval.core.api.pagination": "carnaval.core.api.http.pagination",
    "carnaval.core.api.parsers": "carnaval.core.api.http.parsers",
    "carnaval.core.api.permissions": "carnaval.core.api.http.permissions",
    "carnaval.core.api.router": "carnaval.core.api.http.router",
    "carnaval.core.bulk": "carnaval.core.db.bulk",
    "carnaval.core.catalogue": "carnaval.core.records.catalogue",
    "carnaval.core.duplicates": "carnaval.core.records.duplicates",
    "carnaval.core.fetching": "carnaval.core.lists.fetching",
    "carnaval.core.fixtures": "intercambio.fixtures",
    "carnaval.core.fixtures.json_format": "intercambio.fixtures.json_format",
    "carnaval.core.fixtures.loading": "intercambio.fixtures.loading",
    "carnaval.core.history.recovering": "carnaval.core.history.undoing.recovering",
    "carnaval.core.history.restoring": "carnaval.core.history.undoing.restoring",
    "carnaval.core.history.reverting": "carnaval.core.history.undoing.reverting",
    "carnaval.core.history.signals": "carnaval.core.history.undoing.signals",
    "carnaval.core.history.unwinding": "carnaval.core.history.undoing.unwinding",
    "carnaval.core.labels": "carnaval.core.lists.labels",
    "carnaval.core.links": "carnaval.core.records.links",
    "carnaval.core.lookup": "carnaval.core.lists.lookup",
    "carnaval.core.paging": "carnaval.core.lists.paging",
    "carnaval.core.paths": "carnaval.core.lists.paths",
    "carnaval.core.printing": "carnaval.core.text.printing",
    "carnaval.core.privacy": "carnaval.core.visibility.privacy",
    "carnaval.core.queues": "carnaval.core.db.queues",
    "carnaval.core.references": "carnaval.core.db.references",
    "carnaval.core.rights": "carnaval.core.visibility.rights",
    "carnaval.core.signals": "carnaval.core.records.signals",
    "carnaval.core.sql": "carnaval.core.db.sql",
    "carnaval.core.suggestions": "carnaval.core.records.suggestions",
    "carnaval.core.timecodes": "carnaval.core.text.timecodes",
    "carnaval.core.triggers": "carnaval.core.integrity.triggers",
    "carnaval.core.verification": "carnaval.core.integrity.verification",
    "carnaval.health": "carnaval.web.health",
    "carnaval.middleware": "carnaval.web.middleware",
    "carnaval.server": "carnaval.web.server",
    "carnaval.views": "carnaval.web.views",
    "intercambio.cells": "intercambio.sheets.cells",
    "intercambio.crosswalk": (
        "intercambio.standards.crosswalk",
        "intercambio.standards.ead.crosswalk",
        "intercambio.standards.eac.crosswalk",
        "intercambio.standards.atom.crosswalk",
    ),
    "intercambio.culprits": "intercambio.importing.loading.culprits",
    "intercambio.downloads": "intercambio.exporting.downloads",
    "intercambio.draft": "intercambio.importing.draft",
    "intercambio.draft.cache": "intercambio.importing.draft.cache",
    "intercambio.draft.files": "intercambio.importing.draft.files",
    "intercambio.draft.keys": "intercambio.importing.draft.keys",
    "intercambio.draft.records": "intercambio.importing.draft.records",
    "intercambio.draft.shelves": "intercambio.importing.draft.shelves",
    "intercambio.draft.works": "intercambio.importing.draft.works",
    "intercambio.exporting": ("intercambio.exporting.writing", "intercambio.exporting.selection"),
    "intercambio.jobs": "intercambio.importing.jobs",
    "intercambio.kinds": "intercambio.importing.kinds",
    "intercambio.kinds.access_points": "intercambio.importing.kinds.foreign.access_points",
    "intercambio.kinds.authorities": "intercambio.importing.kinds.foreign.authorities",
    "intercambio.kinds.base": "intercambio.importing.kinds.base",
    "intercambio.kinds.descriptions": "intercambio.importing.kinds.foreign.descriptions",
    "intercambio.kinds.documents": (
        "intercambio.importing.kinds.own.documents",
        "intercambio.importing.kinds.own.holdings.deposits",
    ),
    "intercambio.kinds.entities": "intercambio.importing.kinds.own.entities",
    "intercambio.kinds.events": "intercambio.importing.kinds.own.events",
    "intercambio.kinds.files": "intercambio.importing.kinds.own.files",
    "intercambio.kinds.groups": "intercambio.importing.kinds.own.groups",
    "intercambio.kinds.lending": "intercambio.importing.kinds.own.lending",
    "intercambio.kinds.members": "intercambio.importing.kinds.own.members",
    "intercambio.kinds.names": "intercambio.importing.kinds.names",
    "intercambio.kinds.old_records": "intercambio.importing.kinds.foreign.old_records",
    "intercambio.kinds.placing": "intercambio.importing.kinds.foreign.placing",
    "intercambio.kinds.references": "intercambio.importing.kinds.references",
    "intercambio.kinds.segments": "intercambio.importing.kinds.own.segments",
    "intercambio.kinds.terms": "intercambio.importing.kinds.own.terms",
    "intercambio.kinds.works": "intercambio.importing.kinds.own.works",
    "intercambio.layout": ("intercambio.importing.layout", "intercambio.importing.recognising"),
    "intercambio.legacy.charsets": "intercambio.standards.marc.charsets",
    "intercambio.legacy.encodings": "intercambio.standards.marc.encodings",
    "intercambio.legacy.fields": "intercambio.standards.marc.fields",
    "intercambio.legacy.iso2709": "intercambio.standards.marc.iso2709",
    "intercambio.legacy.records": "intercambio.standards.marc.records",
    "intercambio.legacy.sheets": "intercambio.importing.readers.old_catalogues",
    "intercambio.legacy.writing": "intercambio.standards.marc.serialising",
    "intercambio.legacy.xml_records": "intercambio.standards.marc.xml_records",
    "intercambio.loading": "intercambio.importing.loading.loader",
    "intercambio.mapping": "intercambio.importing.mapping",
    "intercambio.naming": "intercambio.importing.kinds.naming",
    "intercambio.oai": "intercambio.standards.oai",
    "intercambio.oai.ledger": "intercambio.standards.oai.ledger",
    "intercambio.oai.requests": "intercambio.standards.oai.requests",
    "intercambio.oai.verbs": "intercambio.standards.oai.verbs",
    "intercambio.oai.views": "intercambio.standards.oai.views",
    "intercambio.pipeline": "intercambio.importing.pipeline",
    "intercambio.readers": "intercambio.importing.readers",
    "intercambio.readers.archival_xml": "intercambio.standards.archival_xml",
    "intercambio.readers.atom": "intercambio.standards.atom.reader",
    "intercambio.readers.decoding": "intercambio.sheets.decoding",
    "intercambio.readers.delimited": "intercambio.importing.readers.delimited",
    "intercambio.readers.descriptions": "intercambio.standards.reading.descriptions",
    "intercambio.readers.eac": "intercambio.standards.eac.reader",
    "intercambio.readers.ead": "intercambio.standards.ead.reader",
    "intercambio.readers.folder": "intercambio.importing.readers.folder",
    "intercambio.readers.json_records": "intercambio.importing.readers.json_records",
    "intercambio.readers.markup": "intercambio.standards.reading.markup",
    "intercambio.readers.skos": "intercambio.standards.skos.reader",
    "intercambio.readers.workbook": "intercambio.importing.readers.workbook",
    "intercambio.readers.workbook_process": "intercambio.importing.readers.workbook_process",
    "intercambio.readers.zipped": "intercambio.sheets.zipped",
    "intercambio.refused": "intercambio.importing.refused",
    "intercambio.repeats": "intercambio.importing.loading.repeats",
    "intercambio.report": ("intercambio.importing.report", "intercambio.sheets.errors"),
    "intercambio.row": "intercambio.importing.kinds.row",
    "intercambio.sheet": "intercambio.sheets.sheet",
    "intercambio.sources": "intercambio.importing.sources",
    "intercambio.standards.agents": "intercambio.standards.writing.agents",
    "intercambio.standards.arrangement": "intercambio.standards.writing.arrangement",
    "intercambio.standards.atom": "intercambio.standards.atom.writer",
    "intercambio.standards.eac": "intercambio.standards.eac.writer",
    "intercambio.standards.ead": "intercambio.standards.ead.writer",
    "intercambio.standards.marc": "intercambio.standards.marc.writer",
    "intercambio.standards.markup": "intercambio.standards.writing.markup",
    "intercambio.standards.names": "intercambio.standards.writing.names",
    "intercambio.standards.pdf": "intercambio.standards.writing.pdf",
    "intercambio.standards.scope": "intercambio.standards.writing.scope",
    "intercambio.standards.units": "intercambio.standards.writing.units",
    "intercambio.thesaurus": ("intercambio.standards.skos.writer", "intercambio.importing.kinds"),
    "intercambio.undoing": "intercambio.importing.undo",
    "intercambio.writers": "intercambio.sheets.writers",
    "medios.chapters": "medios.showing.chapters",
    "medios.iiif": "medios.showing.iiif",
    "medios.jobs": "medios.processing.jobs",
    "medios.ocr": "medios.processing.ocr",
    "medios.rendering": "medios.processing.rendering",
    "medios.serving": "medios.showing.serving",
    "medios.viewing": "medios.showing.viewing",
}


def former_names(old: str) -> Callable[[str], object]:
    """The `__getattr__` of a package whose path was once a module's."""

    def find(name: str) -> object:
        # `from package import module` asks for the attribute first.
        if not name.startswith("__") and not find_spec(f"{old}.{name}"):
            for module in map(import_module, _places(old)):
                if hasattr(module, name):
                    _warn(f"{old}.{name}", [f"{module.__name__}.{name}"])
                    return getattr(module, name)
        raise AttributeError(f"module {old!r} has no attribute {name!r}")

    return find


def _places(old: str) -> tuple[str, ...]:
    new = MOVED[old]
    return (new,) if isinstance(new, str) else new


def _warn(old: str, places: Sequence[str]) -> None:
    """Python shows the warning only if it is blamed on the script's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith((__name__, "importlib")):
        # `warnings` skips the import system's own frames by itself.
        level += "importlib._bootstrap" not in frame.f_code.co_filename
        frame = frame.f_back
    warnings.warn(f"{old} has moved to {' and '.join(places)}.", DeprecationWarning, stacklevel=level)


class _StandIn(ModuleType):
    """For a module that was split, and for a package, whose modules may have gone different ways."""

    def __getattr__(self, name: str) -> object:
        if (own := f"{self.__name__}.{name}") in MOVED:
            return import_module(own)
        for module in () if name.startswith("__") else map(import_module, _places(self.__name__)):
            if hasattr(module, name):
                return getattr(module, name)
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")

    @property
    def __all__(self) -> list[str]:
        modules = map(import_module, _places(self.__name__))
        return [name for module in modules for name in vars(module) if not name.startswith("_")]


class _Importer(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in MOVED or any(place.startswith(f"{name}.") for place in _places(name)):
            return None
        return ModuleSpec(name, self, is_package=any(old.startswith(f"{name}.") for old in MOVED))

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _StandIn(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        places = _places(module.__name__)
        _warn(module.__name__, places)
        if len(places) == 1 and not hasattr(module, "__path__"):
            # The module itself, so that what a script assigns to it takes effect.
            sys.modules[module.__name__] = import_module(places[0])

    def get_code(self, name: str) -> CodeType:
        """For `python -m`."""
        return compile(f"import runpy; runpy.run_module({_places(name)[0]!r}, run_name='__main__')", name, "exec")


# First, so that a file left behind by an older installation is never the one imported.
sys.meta_path.insert(0, _Importer())
