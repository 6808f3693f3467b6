"""The same store, in a bucket of a local S3 server."""

from medios.demo import pdf_of
from tests.medios.making import body, faults, opened, send, sha256, upload
from tests.support import error_codes, run_media_jobs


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


def test_uploads_need_no_leave_to_list_and_a_permission_that_is_lacking_is_named(api, bucket, troubles):
    troubles.forbid_listing()
    assert body(api.get(f"{upload(api, 13, b'uno')}contenido/")) == b"uno"
    assert faults() == []
    for request, permission in (("GET .*/originales/", "s3:GetObject"), ("PUT", "s3:PutObject")):
        troubles.insert(0, [request, 403, 9])
        assert permission in send(api, 13, b"dos").json()["errors"][0]["detail"]
    [fault] = faults()
    assert (fault["code"], "s3:GetObject" in fault["detail"]) == ("fichero-ilegible", True)
