"""Small PDFs that take a renderer far more time or memory than their size suggests."""

import zlib


def _stream(content, entries=b""):
    packed = zlib.compress(content)
    return b"<<%b/Filter/FlateDecode/Length %d>>stream\n%b\nendstream" % (entries, len(packed), packed)


def _pdf(content, forms=()):
    """Return a PDF of one page. The page may draw the first form as /X, and each form the next."""
    page = b"<</Type/Page/Parent 2 0 R/MediaBox[0 0 1200 800]/Contents 4 0 R/Resources<</XObject<</X 5 0 R>>>>>>"
    objects = [b"<</Type/Catalog/Pages 2 0 R>>", b"<</Type/Pages/Kids[3 0 R]/Count 1>>", page, _stream(content)]
    for number, form in enumerate(forms, 6):
        entries = b"/Subtype/Form/BBox[0 0 1200 800]/Resources<</XObject<</X %d 0 R>>>>" % number
        objects.append(_stream(form, entries))
    body, offsets = b"%PDF-1.4\n", b""
    for number, text in enumerate(objects, 1):
        offsets += b"%010d 00000 n \n" % len(body)
        body += b"%d 0 obj\n%b\nendobj\n" % (number, text)
    size = len(objects) + 1
    table = b"xref\n0 %d\n0000000000 65535 f \n%b" % (size, offsets)
    return body + table + b"trailer<</Size %d/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF\n" % (size, len(body))


def many_strokes(count=5_000_000):
    return _pdf(b"9 9 m 99 99 l S\n" * count)


def nested_forms(depth=20):
    """Each form draws the next ten times."""
    return _pdf(b"/X Do", [b"/X Do\n" * 10] * depth + [b"9 9 m 99 99 l S"])
