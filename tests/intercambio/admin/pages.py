"""The wizard's pages, read and sent as a browser does."""

from collections import defaultdict

from django.core.files.uploadedfile import SimpleUploadedFile
from lxml import html

from intercambio.importing import jobs
from intercambio.importing.mapping import Mapping


class Page:
    def __init__(self, client, response):
        self.client, self.response, self.url = client, response, response.request["PATH_INFO"]
        self.root = html.fromstring(response.text).get_element_by_id("content")

    @classmethod
    def upload(cls, client, content, name="hoja.csv", **more):
        file = SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)
        return cls(client, client.post("/admin/intercambio/importacion/add/", {"fichero": file, **more}, follow=True))

    def text(self, part="content"):
        return " ".join(" ".join(self.root.get_element_by_id(part).itertext()).split())

    def has(self, part):
        return self.root.get_element_by_id(part, None) is not None

    def control(self, label):
        [found] = self.root.xpath("//label[starts-with(normalize-space(), $text)]", text=label)[:1]
        return self.root.get_element_by_id(found.get("for")) if found.get("for") else found.xpath("select|input")[0]

    def choices(self):
        """By heading, the option that is chosen."""
        rows = self.root.xpath("//*[@id='columns']//tbody/tr")
        return {row.findtext("th/label"): row.xpath("td/select/option[@selected]/text()")[0] for row in rows}

    def cards(self):
        def items(value):
            return [each.text for each in value.iter("li")] or value.text.strip()

        return [{term.text: items(term.getnext()) for term in card.iter("dt")} for card in self.root.iter("article")]

    def fill(self, label, value):
        return self.set(self.control(label), value)

    def set(self, control, value):
        if control.tag == "select":
            [value] = [each.get("value") for each in control.iter("option") if each.text == value]
        setattr(control, "checked" if isinstance(value, bool) else "value", value)
        return self

    def values(self):
        found = defaultdict(list)
        areas = {each.name for each in self.root.iter("textarea")}
        for name, value in self.root.find(".//form").form_values():
            found[name].append(value.removeprefix("\n").replace("\n", "\r\n" * (name in areas)))
        return found

    def send(self, button):
        return self.client.post(self.url, {**self.values(), "boton": button}, follow=True)

    def press(self, button="ver"):
        return Page(self.client, self.send(button))

    def mapping(self):
        return Mapping.load(self.send("mapeo").content)

    def again(self):
        return Page(self.client, self.client.get(self.url, follow=True))

    def run(self, button="importar"):
        """The status page, once the worker is done."""
        status = self.press(button)
        assert jobs.run_next()
        return status.again()
