from oaipmh_scythe import Scythe


def test_a_real_harvester(demo_server):
    for method in ("GET", "POST"):
        with Scythe(f"{demo_server.url}/oai", http_method=method) as harvester:
            assert harvester.identify().protocolVersion == "2.0"
            assert "fondo:1" in [each.setSpec for each in harvester.list_sets()]
            records = list(harvester.list_records(set_="fondo:1", from_="2001-01-01"))
            assert ["Hojillas sueltas"] in [record.metadata["title"] for record in records]
            for prefix in (each.metadataPrefix for each in harvester.list_metadata_formats()):
                assert "ES.CA.ACC/F1" in harvester.get_record(records[0].header.identifier, prefix).raw
