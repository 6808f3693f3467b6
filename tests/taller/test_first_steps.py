def test_an_empty_archive_starts_with_its_first_steps(admin_client):
    page = admin_client.get("/admin/")
    assert "Primeros pasos" in page.content.decode()
    assert [admin_client.get(link.url).status_code for link, _text in page.context["starts"]] == [200] * 3
    for entry in page.context["available_apps"][0]["models"]:
        assert admin_client.get(entry["admin_url"]).status_code == 200
