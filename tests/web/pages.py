"""Reading a page and filling in its form, as a browser without JavaScript would."""

import re
from html import unescape
from html.parser import HTMLParser
from io import BytesIO

from PIL import Image

from shipmoor.logbook.read import search as lookup
from shipmoor.logbook.read.search import Search
from shipmoor.ship.records import Event
from tests.support import item_id, position_id

PDF = b"%PDF-1.4\nA scanned paper.\n%%EOF"


def words(response):
    """What the page says, without its markup."""
    return " ".join(unescape(re.sub(r"<[^>]*>", "", re.sub(r"</t[dh]>|</d[td]>|<br>", " ", response.text))).split())


def links(response):
    found = re.findall(r'<a [^>]*href="([^"]*)"[^>]*>(.*?)</a>', response.text, re.DOTALL)
    return [(" ".join(unescape(re.sub(r"<[^>]*>", "", label)).split()), unescape(address)) for address, label in found]


def link(response, label):
    return next(address for text, address in links(response) if text == label)


def marked_fields(response):
    return re.findall(r'<strong class="error" id="([^"]*)-error"', response.text)


class PageForm(HTMLParser):
    """The form that posts back to its own page. `values` is what a browser would send if nothing were touched."""

    def __init__(self, response):
        super().__init__()
        self.values, self.options = {}, {}
        self._inside, self._open, self._name, self._option, self._inert = False, None, None, None, False
        self.feed(response.text)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        self._open, self._inert = tag, self._inert or tag == "template"
        if tag == "form":
            self._inside = given.get("method") == "post" and "action" not in given
        elif not self._inside or self._inert:
            return
        elif tag == "option":
            self._option = given["value"]
            if "selected" in given:
                self.values[self._name] = [self._option]
        elif tag in ("input", "select", "textarea") and "name" in given:
            self._name, kind = given["name"], given.get("type")
            sent = self.values.setdefault(self._name, [])
            if kind != "file" and (kind not in ("checkbox", "radio") or "checked" in given):
                sent.append(given.get("value", ""))

    def handle_endtag(self, tag):
        self._open = None
        self._inside &= tag != "form"
        self._inert &= tag != "template"

    def handle_data(self, text):
        if self._inside and not self._inert and self._open == "textarea":
            self.values[self._name] = [text.removeprefix("\n")]
        elif self._inside and not self._inert and self._open == "option":
            self.options.setdefault(self._name, {})[text] = self._option

    def __getitem__(self, name):
        return "; ".join(self.values[name])

    def filled(self, **typed):
        """Only what the page offers can be filled in. Files are (name, content) pairs."""
        assert typed.keys() <= self.values.keys(), f"The form has no {typed.keys() - self.values.keys()}"
        data = dict(self.values)
        for name, value in typed.items():
            if name == "files":
                data[name] = [(BytesIO(content), file_name) for file_name, content in value]
            else:
                data[name] = value if isinstance(value, list) else self.options.get(name, {}).get(value, value)
        return data


def send(client, address, form=None, status=200, **typed):
    """Open the form (unless it is given), fill it in, send it, and return the page that follows."""
    form = form or PageForm(client.get(address))
    response = client.post(address, data=form.filled(**typed), follow_redirects=True)
    assert response.status_code == status, words(response)
    return response


def item_page(book, tag, action=""):
    return f"/items/{item_id(book, tag)}{action and '/'}{action}"


def record_form(book, event, tag=None, position=None):
    subject = f"item={item_id(book, tag)}" if tag else f"position={position_id(book, position)}"
    return f"/records/new/{event}?{subject}"


def entries(book, event, tag=None, **search):
    """Newest first, with the corrected and the voided."""
    wanted = Search(events=[Event(event)], item_id=tag and item_id(book, tag), **search)
    with book.engine.connect() as connection:
        return lookup.entries(connection, wanted, limit=-1)


def photo(size=(80, 40), orientation=1):
    """A JPEG whose left half, as stored, is red and whose right half is blue."""
    image, exif, output = Image.new("RGB", size, "blue"), Image.Exif(), BytesIO()
    image.paste("red", (0, 0, size[0] // 2, size[1]))
    exif[0x0112] = orientation
    image.save(output, "JPEG", exif=exif)
    return output.getvalue()
