"""The loan desk, with a scanner: a keyboard that ends each code with Enter."""

from playwright.sync_api import expect

from tests.running.browser.keyboard import assert_accessible


def scan(page, code, arrows=0):
    expect(page.locator("#codigo")).to_be_focused()
    for _press in range(arrows):
        page.keyboard.press("ArrowDown")
    page.keyboard.type(code)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    return page.locator(".messagelist")


def test_lend_renew_and_return_with_no_mouse(page):
    page.goto("/admin/prestamos/mostrador/")
    expect(scan(page, "E000002")).to_contain_text("Lea antes el carné")
    scan(page, "L000002")
    expect(scan(page, "E000002")).to_contain_text("Prestado E000002")
    expect(page.locator(".panel tbody")).to_contain_text("E000002")
    expect(scan(page, "E000002")).to_contain_text("ya está prestado")
    assert_accessible(page)
    expect(scan(page, "E000002", arrows=2)).to_contain_text("Renovado E000002")
    page.keyboard.press("ArrowUp")
    expect(scan(page, "E000002")).to_contain_text("Devuelto E000002")
    for path in ("estadisticas/", "inventario/1/leer/"):
        page.goto(f"/admin/prestamos/{path}")
        assert_accessible(page)
