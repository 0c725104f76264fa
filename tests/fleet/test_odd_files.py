"""Status files and Company files that are damaged, absurd or huge. None may do worse than be refused."""

import copy
import gzip
import json
import random
import re
import tracemalloc
from contextlib import suppress
from datetime import timedelta
from io import BytesIO

import pytest
from openpyxl import load_workbook

from shipmoor.errors import Refused
from shipmoor.fleet import company_file
from shipmoor.fleet.sending import make_status
from shipmoor.fleet.ships import read_fleet
from shipmoor.logbook import clock
from shipmoor.logbook.master.guided_start import adopt_procedures
from shipmoor.logbook.people import CONSOLE
from tests.deck import add, fresh_deck, set_settings
from tests.sizes import sized
from tests.support import NOW, TODAY, act, client_for, log_record, run, run_json

TEXTS = ("", " ", "=1+1", "<b>", "\x00\x1b", "\ufffe\uffff", "\ud800", "😀", "x" * 300, "fail", "Met", "line")
DAYS = ("0001-01-01", "9999-12-31", "1900-01-01", "2200-12-31", "2026-02-30", "2026-11-01", "2026-W01-1")
INSTANTS = ("0001-01-03T00:00+00:00", "9999-12-29T00:00+00:00", "2026-12-01T00:00", "1900-01-02T00:00+23:59")
NUMBERS = (0, 1, -1, 90, 365, 0.5, 1e-320, 999_999_999, 1e308, 10**400, float("nan"), float("inf"))
OTHERS = (None, True, False, [], {}, [None], [[]], {"": {}})
BYTES = (b"", b'"', b"\\", b"null", b"-", b"9", b"[", b"{", b",", b"\n", b"\x00", b"\xff", b"9" * 5000, b"[" * 5000)


def places_in(value):
    """Yield each list or dict in decoded JSON with each of its keys."""
    if isinstance(value, list | dict):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places_in(value[key])


def like(value):
    """Return odd values of the same type, which are the most likely to get past the reader."""
    if isinstance(value, bool):
        return (not value,)
    if isinstance(value, int | float):
        return NUMBERS
    if isinstance(value, str) and value[:2] == "20":
        return INSTANTS if "T" in value else DAYS
    return TEXTS if isinstance(value, str) else (None, value and value[:1] * 3 if isinstance(value, list) else {})


def with_odd_value(chance, decoded):
    decoded = copy.deepcopy(decoded)
    parent, key = chance.choice(list(places_in(decoded)))
    how = chance.random()
    if how < 0.1:
        del parent[key]
    else:
        parent[key] = chance.choice(like(parent[key]) if how < 0.8 else (*TEXTS, *DAYS, *NUMBERS, *OTHERS))
    return decoded


def with_odd_bytes(chance, content):
    place = chance.randrange(len(content))
    return content[:place] + chance.choice(BYTES) + content[place + chance.choice((0, 1, 8, len(content))) :]


@pytest.fixture(scope="module")
def two_files(built):
    """The lines of two status files of one ship. Each list in the later one has an entry or two."""
    with fresh_deck(built) as book:
        first, _ = make_status(book, CONSOLE)
        add(book, "Old", in_service="2024-12-01", received="2024-01-01", opening_hours=100, product="Blue")
        log_record(book, "residual test", "Old", force_n=400_000)
        for tag in ("Old", "L"):
            log_record(book, "defect", tag, parted=True, remarks="At the chock")
        log_record(book, "dispose", "Old")
        with clock.set_to(NOW + timedelta(hours=1)):
            second, _ = make_status(book, CONSOLE)
    header, cover, news, *links = gzip.decompress(second).split(b"\n")
    cover = json.loads(cover) | {"restores": [{"day": "2026-11-30", "by": "Master", "reason": "A new disk"}]}
    news = json.loads(news) | {"cleared": [{"day": "2026-11-30", "by": "Master", "summary": "L: too weak"}]}
    news = {name: value[:2] if isinstance(value, list) else value for name, value in news.items()}
    assert all(news[name] for name in ("findings", "ropes", "needs", "partings"))
    return gzip.decompress(first).split(b"\n"), [header, json.dumps(cover).encode(), json.dumps(news).encode(), *links]


def packed(lines):
    return gzip.compress(b"\n".join(lines), 1)


def with_cover(lines, **values):
    return [lines[0], json.dumps(json.loads(lines[1]) | values).encode(), *lines[2:]]


def with_line(lines, index, line):
    return [*lines[:index], line, *lines[index + 1 :]]


def skipped_beside_a_good_ship(folder, lines, odd_lines):
    """Return why the odd file was skipped, having checked that the other ship was still reported."""
    (folder / "good").write_bytes(packed(with_cover(lines, name="Good", imo_number=None, origin="0" * 64)))
    (folder / "odd").write_bytes(packed(odd_lines))
    report = run_json(None, "fleet", folder)
    [skipped] = report["unread"]
    assert ([ship["name"] for ship in report["ships"]], skipped["file"]) == (["Good"], "odd")
    assert skipped["why"] in (folder / "report/index.html").read_text("utf-8")
    return skipped["why"]


@pytest.mark.parametrize(
    ("values", "why"),
    [
        ({"day": "0001-01-01"}, "the year 1,"),
        ({"made": "9999-06-01T00:00+00:00"}, "the year 9999,"),
        ({"name": "x" * 5000}, "damaged"),
    ],
)
def test_a_file_with_an_absurd_cover_is_named_and_skipped(two_files, tmp_path, values, why):
    lines, _ = two_files
    assert why in skipped_beside_a_good_ship(tmp_path, lines, with_cover(lines, **values))


@pytest.mark.parametrize(
    ("index", "start", "filler", "end", "why"),
    [
        (1, b"[", b"{},", b"{}]", "far more"),
        (2, b'{"findings":[', b"{},", b"{}]}", "far more"),
        (3, b"", b"\n\n\n", b"", "damaged"),
        (3, b'[1,1,"', b"a\\n", b"", "damaged"),
    ],
    ids=("cover", "news", "empty links", "one long link"),
)
def test_a_small_file_that_unpacks_to_a_huge_one_is_skipped_in_little_memory(
    two_files, tmp_path, index, start, filler, end, why
):
    lines, _ = two_files
    size = sized(quick=2_400_000, full=54_000_000)
    huge = with_line(lines, index, start + filler * (size // 3) + end)
    assert why in skipped_beside_a_good_ship(tmp_path, lines, huge)
    tracemalloc.start()
    try:
        read_fleet(tmp_path, TODAY, 35)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 5 * size


def odd_status_file(chance, lines):
    how = chance.random()
    if how < 0.05:
        return with_odd_bytes(chance, packed(lines))
    index = chance.choice((0, 1, 1, 1, 2, 2, 2, 2, 2, 2, 3, len(lines) - 1))
    if how < 0.25:
        return packed(with_line(lines, index, with_odd_bytes(chance, lines[index])))
    changed = with_odd_value(chance, json.loads(lines[index]))
    return packed(with_line(lines, index, json.dumps(changed, separators=(",", ":")).encode()))


@pytest.mark.parametrize("seed", range(sized(quick=1, full=10)))
def test_no_status_file_stops_the_offices_report(two_files, tmp_path, seed):
    chance, ship_count = random.Random(seed), sized(quick=100, full=300)
    for number in range(ship_count):
        identity = {"name": f"Ship {number}", "imo_number": None, "origin": f"{number:064}"}
        earlier, later = (with_cover(lines, **identity) for lines in two_files)
        (tmp_path / f"{number}-later").write_bytes(odd_status_file(chance, later))
        if number % 5 == 0:
            (tmp_path / f"{number}-earlier").write_bytes(
                packed(earlier) if number % 2 else odd_status_file(chance, earlier)
            )
    report = run_json(None, "fleet", tmp_path, status=1)
    assert len(report["ships"]) > ship_count / 4 and len(report["unread"]) > ship_count / 4
    assert load_workbook(tmp_path / "report/fleet.xlsx")["Ships"].max_row == 1 + len(report["ships"])


def test_text_that_a_workbook_cannot_hold_is_left_out_of_it(two_files, tmp_path):
    (tmp_path / "odd").write_bytes(packed(with_cover(two_files[0], name="Anna\ufffe\uffff\x00")))
    run(None, "fleet", tmp_path)
    assert load_workbook(tmp_path / "report/fleet.xlsx")["Ships"]["A2"].value == "Anna"


@pytest.fixture(scope="module")
def company(built):
    with fresh_deck(built) as book:
        set_settings(book, line_life_months=48, spliced_percent=90)
        act(book, adopt_procedures, ["use"])
        log_record(book, "checklist point", fault="Paint", discard=True, family="fibre", guidance="Look.")
        log_record(book, "product criteria", manufacturer="Maker B", kind="line", max_months=10)
        return company_file.company_file(book.ship())


def odd_company_file(chance, content):
    if chance.random() < 0.2:
        return with_odd_bytes(chance, content)
    return json.dumps(with_odd_value(chance, json.loads(content))).encode()


def test_a_refusal_does_not_quote_text_that_no_page_can_show(deck, company):
    content = json.dumps(json.loads(company) | {"settings": {"line_life_months": "\ud800"}}).encode()
    with pytest.raises(Refused, match="damaged"):
        company_file.differences(deck.ship(), content)


def test_any_company_file_is_read_or_refused(deck, company):
    chance, ship = random.Random(1), deck.ship()
    for _ in range(sized(quick=300, full=5000)):
        with suppress(Refused):
            company_file.differences(ship, odd_company_file(chance, company))


def test_any_company_file_is_adopted_or_refused_and_the_ship_can_still_be_judged(deck, company):
    chance, master, adopted = random.Random(2), client_for(deck, "master"), 0
    for _ in range(sized(quick=24, full=300)):
        files = {"files": (BytesIO(odd_company_file(chance, company)), "company.json")}
        page = master.post("/office/company", data=files, follow_redirects=True)
        assert page.status_code in (200, 422)
        if "Apply the ticked changes" in page.text:
            keys = re.findall(r'name="adopt"\s+value="(\w+)"', page.text)
            saved = master.post(page.request.path, data={"adopt": keys, "sure": "yes"})
            assert saved.status_code in (302, 422) and master.get("/").status_code == 200
            adopted += saved.status_code == 302
    assert adopted > 2
