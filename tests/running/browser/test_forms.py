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
