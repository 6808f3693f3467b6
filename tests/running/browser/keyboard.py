"""Drives Chromium as someone with no mouse would."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

_MAX_TABS = 250
# The key, and half the stops that seem to be on the way: asking after each press would double the time.
_WAY_TO = """element => {
    const from = document.activeElement, precedes = (one, other) => !!(one.compareDocumentPosition(other) & 4);
    if (element === from) return null;
    const [first, last] = precedes(element, from) ? [element, from] : [from, element];
    const stops = [...document.querySelectorAll("a[href], button, input:not([type=radio]), select, textarea")].filter(
        each => each.tabIndex >= 0 && each.checkVisibility() && precedes(first, each) && precedes(each, last));
    return Array(1 + (stops.length >> 1)).fill(first === element ? "Shift+Tab" : "Tab");
}"""
_MENU = "getComputedStyle(document.body).color + document.querySelector('#nav-sidebar')?.textContent"
_menus_seen = set()


def tab_to(page, target):
    """Press Tab until the element has the focus. It fails if the keyboard cannot get there."""
    element = target.element_handle()
    presses = 0
    while keys := element.evaluate(_WAY_TO):
        assert (presses := presses + len(keys)) <= _MAX_TABS, f"The keyboard does not reach {target}."
        for key in keys:
            page.keyboard.press(key)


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
    # That all is inside a landmark is only advice, and the slowest rule after contrast.
    found = violations(page, part, rules={"region": {"enabled": False}})
    assert [each for each in found if each[0] in ("serious", "critical")] == []
