"""What only a real browser does with a form."""

from playwright.sync_api import expect


def test_two_clicks_store_one_record(page):
    page.goto("/admin/entidades/persona/add/")
    for name, value in (("nombre", "Ana"), ("apellido1", "Dobleclic"), ("apellido2", "Faro")):
        page.fill(f"#id_{name}", value)
    # A slow network keeps the page in place for the second click, however quick the server is.
    network = page.context.new_cdp_session(page)
    network.send("Network.enable")
    slow = {"offline": False, "latency": 400, "downloadThroughput": -1, "uploadThroughput": -1}
    network.send("Network.emulateNetworkConditions", slow)
    page.locator("[name=_save]").evaluate("button => { button.click(); setTimeout(() => button.click(), 120) }")
    expect(page.locator(".messagelist")).to_contain_text("ya se había enviado")
    expect(page.locator(".messagelist .success")).to_contain_text("Dobleclic")
    assert page.request.get("/api/v1/personas/?q=Dobleclic").json()["count"] == 1


def test_the_calendar_agrees_with_the_box(page):
    page.goto("/admin/entidades/persona/add/")
    for typed in ("8 de enero de 2027", "2027-01-08", "8/1/2027"):
        page.fill("#id_fec_nac", typed)
        page.click("#calendarlink0")
        expect(page.locator("#calendarbox0 caption")).to_have_text("Enero 2027")
        expect(page.locator("#calendarbox0 .selected")).to_have_text("8")
        page.locator("#calendarbox0").get_by_text("9", exact=True).click()
        expect(page.locator("#id_fec_nac")).to_have_value("09/01/2027")


def test_going_back_finds_the_same_form(page):
    def save(name):
        for field, value in (("nombre", name), ("apellido1", "Retrocede"), ("apellido2", "Faro")):
            page.fill(f"#id_{field}", value)
        with page.expect_navigation():
            page.click("[name=_save]")
        return page.request.get("/api/v1/personas/?q=Retrocede").json()["count"]

    page.goto("/admin/entidades/persona/add/")
    assert save("Ana") == 1
    page.go_back()
    assert save("Ana") == 1
    page.go_back()
    assert save("Eva") == 2
    page.goto("/admin/entidades/persona/add/")
    assert save("Eva") == 3
