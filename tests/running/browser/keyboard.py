"""Drives Chromium as someone with no mouse would."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

_MAX_TABS = 250
_KEY_TOWARDS = """element => element !== document.activeElement
    && (document.activeElement.compareDocumentPosition(element) & 2 ? "Shift+Tab" : "Tab")"""
_MENU = "getComputedStyle(document.body).color + document.querySelector('#nav-sidebar')?.textContent"
_menus_seen = set()


def tab_to(page, target):
    """Press Tab until the element has the focus. It fails if the keyboard cannot get there."""
    element = target.element_handle()
    for _press in range(_MAX_TABS):
        if not (key := element.evaluate(_KEY_TOWARDS)):
            return
        page.keyboard.press(key)
    raise AssertionError(f"The keyboard does not reach {target}.")


def press(page, target, key="Enter"):
    tab_to(page, target)
    page.keyboard.press(key)


def follow(page, target):
    """Press a link or a button that loads another page, and skip that page's menu."""
    tab_to(page, target)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    if "#" not in page.url and page.evaluate("document.activeElement === document.body"):
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")


def type_in(page, target, text):
    """Also picks an option of a list, by its first letters."""
    tab_to(page, target)
    page.keyboard.type(text)


def choose(page, field, typed, option):
    box = page.locator(f"#id_{field} + .select2")
    search = box.locator("input")
    if search.count():
        tab_to(page, search)
    else:
        press(page, box.get_by_role("combobox"))
    page.keyboard.type(typed)
    expect(page.locator(".select2-results__option")).to_have_count(1)
    expect(page.locator(".select2-results__option--highlighted")).to_contain_text(option)
    page.keyboard.press("Enter")


def violations(page, part=None, **options):
    # Preloading would ask for the style sheets' imports at the wrong address.
    options |= {"preload": False, "resultTypes": ["violations"], "reporter": "no-passes"}
    found = Axe().run(page, part, options).response["violations"]
    return [(each["impact"], page.url, each["id"], each["help"], each["nodes"][0]["html"]) for each in found]


def assert_accessible(page):
    # The menu is the same on every page, and a third of the work.
    menu = page.evaluate(_MENU)
    part = {"exclude": ["#nav-sidebar"]} if menu in _menus_seen else None
    _menus_seen.add(menu)
    assert [each for each in violations(page, part) if each[0] in ("serious", "critical")] == []
