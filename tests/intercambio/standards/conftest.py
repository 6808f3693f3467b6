from functools import cache

import pytest
from lxml import etree

from tests.intercambio.standards.support import import_data

_SCHEMAS = {
    "urn:isbn:1-931666-22-9": "ead2002/ead.xsd",
    "http://ead3.archivists.org/schema/": "ead3/ead3.xsd",
    "https://archivists.org/ns/eac/v2": "eac-cpf/eac.xsd",
    "http://www.openarchives.org/OAI/2.0/": "oai/oai-pmh-with-dc.xsd",
    "http://www.openarchives.org/OAI/2.0/oai_dc/": "oai/oai_dc.xsd",
    "http://www.loc.gov/MARC21/slim": "marc/MARC21slim.xsd",
}


class _Local(etree.Resolver):
    """The schemas import each other by their addresses, which the catalogue file turns into paths."""

    def __init__(self, folder):
        entries = etree.parse(folder / "catalog.xml").iter("{*}uri", "{*}system")
        self._paths = {each.get("name") or each.get("systemId"): folder / each.get("uri") for each in entries}

    def resolve(self, url, _id, context):
        return self.resolve_filename(str(self._paths[url]), context) if url in self._paths else None


@cache
def _schema(folder, namespace):
    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(_Local(folder))
    return etree.XMLSchema(etree.parse(folder / _SCHEMAS[namespace], parser))


@pytest.fixture
def valid(samples):
    """Parses XML, and holds it to the official schema of its namespace."""

    def valid(content):
        root = etree.fromstring(content) if isinstance(content, bytes) else content
        _schema(samples / "schemas", etree.QName(root).namespace).assertValid(root)
        return root

    return valid


@pytest.fixture
def run(db, tmp_path):
    def run(content, encoding="utf-8", options=()):
        (path := tmp_path / "hoja0").write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return import_data(path, *options)

    return run
