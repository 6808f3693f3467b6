"""The same store, in a bucket of a local S3 server."""

import boto3
import pytest
from moto.server import ThreadedMotoServer

from medios.demo import pdf_of
from tests.medios.making import body, faults, opened, send, sha256, upload
from tests.support import error_codes, run_media_jobs


@pytest.fixture
def bucket(own_store, settings, monkeypatch):
    for name in ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"):
        monkeypatch.setenv(name, "prueba")
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    settings.CARNAVAL_S3_BUCKET = "archivo/carnaval"
    settings.CARNAVAL_S3_ENDPOINT = "http://{}:{}".format(*server.get_host_and_port())
    yield boto3.resource("s3", endpoint_url=settings.CARNAVAL_S3_ENDPOINT).create_bucket(Bucket="archivo")
    server.stop()


def test_a_file_lives_in_the_bucket(api, bucket, own_store, settings):
    content = pdf_of(["En la nube"])
    url = upload(api, 13, content)
    run_media_jobs()
    assert body(api.get(f"{url}contenido/")) == content
    assert body(api.get(f"{url}contenido/", HTTP_RANGE="bytes=1-3")) == b"PDF"
    assert opened(api.get(f"{url}paginas/1/miniatura/")).height == 320
    assert not own_store.exists()
    assert faults() == []

    stored = bucket.Object(f"carnaval/originales/{sha256(content)[:2]}/{sha256(content)}")
    stored.put(Body=b"otro")
    assert [each["code"] for each in faults()] == ["fichero-alterado"]
    stored.delete()
    assert [each["code"] for each in faults()] == ["fichero-ausente"]

    settings.CARNAVAL_S3_BUCKET = "mal-escrito"
    assert error_codes(send(api, 13, b"otro")) == {"almacen"}
