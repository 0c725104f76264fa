"""The same table, however it was saved; and files that are refused."""

import csv
import random
import re
import zipfile
from datetime import date
from io import BytesIO

import pytest
from openpyxl.styles import Font

from shipmoor.errors import Refused
from shipmoor.spreadsheets.formats.text_files import decode
from shipmoor.spreadsheets.model.options import Options
from shipmoor.spreadsheets.read import read_table
from tests.spreadsheets.makers import as_ods, as_text, as_xls, as_xlsx
from tests.support import SAMPLES, run_json, t

ROWS = [["tag", "kind", "material", "manufacturer"], ["R1", "line", "hmpe", "Müller"], ["R2", "line", "wire", ""]]


@pytest.mark.parametrize("name", ["register.xlsx", "register-semicolons.csv"])
def test_both_registers_as_kept_give_the_right_values(bare, load, name):
    content = (SAMPLES / "as-kept" / name).read_bytes()
    result = load(content)
    shown = {item.tag: run_json(bare.folder, "show", item.tag) for item in bare.ship().items.values()}
    assert {
        tag: [item[key] for key in ("kind", "material", "ldbf_kn", "received", "position")]
        for tag, item in shown.items()
    } == {
        "R10452-0 / 220871": ["line", "hmpe", t(60) / 1000, "2024-05-08", "W1 - 1"],
        "R2": ["line", "polyester", None, "2023-12-25", "W1 - 2"],
        "W-3": ["line", "wire", t(63) / 1000, "2023-12-25", None],
        "RT1": ["tail", "polypropylene", t(76.5) / 1000, "2026-01-14", "W1 - 1"],
    }
    first = shown["R10452-0 / 220871"]
    assert (first["certificate"], first["hours"], first["wll_kn"]) == ("00731", 2346.5, t(30) / 1000)
    assert (shown["R2"]["manufacturer"], shown["R2"]["diameter_mm"], shown["RT1"]["remarks"]) == (
        "Müller Tauwerk",
        60,
        "=see note 3",
    )
    assert sum("WLL" in warning for warning in result["warnings"]) == 1
    assert any("Sr. No." in warning for warning in result["warnings"])
    assert load(content)["unchanged"] == 4


def test_the_ambiguous_register_is_refused_until_all_is_settled(bare, load):
    content = (SAMPLES / "as-kept" / "ambiguous.csv").read_bytes()
    message = load(content, refused=True)
    assert all(
        phrase in message
        for phrase in ("1.220", "--force-unit", "--decimal", "120 ton", "--ton", "03/04/2025", "--dates")
    )
    assert "1.220" in load(content, "--force-unit", "kN", "--dates", "dmy", "--ton", "long", refused=True)
    load(content, "--force-unit", "kN", "--decimal", "comma", "--dates", "mdy", "--ton", "long")
    first, second = bare.ship().items.values()
    assert (first.ldbf_n, first.received, second.ldbf_n) == (
        1_220_000,
        date(2025, 3, 4),
        round(120 * 1016.0469088 * 9.80665),
    )


def redated(rows, spell):
    return [
        [
            re.sub(r"^\d{4}-\d\d-\d\d", lambda found: spell(date.fromisoformat(found[0])), cell).replace("T0", " 0")
            for cell in row
        ]
        for row in rows
    ]


SAVED = {
    "UTF-8 with a mark, semicolons": lambda rows: as_text(rows, ";").encode("utf-8-sig"),
    "UTF-16, tabs": lambda rows: as_text(rows, "\t").encode("utf-16"),
    "UTF-16 with no mark": lambda rows: as_text(rows).encode("utf-16-be"),
    "a sep line": lambda rows: ("sep=|\r\n" + as_text(rows, "|")).encode(),
    "titles, blanks and a footer": lambda rows: as_text(
        [["Sample Tanker"], [], rows[0], [], *rows[1:], [], ["Checked by: Master"]]
    ).encode(),
    "capital headings": lambda rows: as_text(
        [[f" {heading.upper().replace('_', ' ')} " for heading in rows[0]], *rows[1:]]
    ).encode(),
    "named months": lambda rows: as_text(redated(rows, lambda day: f"{day:%d-%b-%Y}".upper())).encode(),
    "month first": lambda rows: as_text(redated(rows, lambda day: f"{day:%m/%d/%Y}")).encode(),
    "xlsx": as_xlsx,
    "xls": as_xls,
    "ods": as_ods,
}


@pytest.mark.parametrize("way", SAVED)
def test_the_sample_saved_another_way_is_the_same_table(sample, load, way):
    for table in ("equipment", "positions", "log", "moorings"):
        rows = list(csv.reader((SAMPLES / f"{table}.csv").read_text().splitlines()))
        result = load(SAVED[way](rows), table=table, book=sample)
        assert (result["added"], result["updated"], result["unchanged"]) == (0, 0, len(rows) - 1), table


def with_maker(maker, encoding):
    return as_text([ROWS[0], ["R1", "line", "hmpe", maker]]).encode(encoding)


@pytest.mark.parametrize(
    ("maker", "encoding"),
    [("Канат", "cp1251"), ("К-1", "cp1251"), ("巨力索具", "cp936"), ("繩索", "cp950"), ("東京製綱", "cp932"),
     ("ロープ", "cp932"), ("만호제강", "cp949"), ("DSR 로프", "cp949"), ("Σχοινιά", "cp1253")],
)  # fmt: skip
def test_text_in_another_script_is_asked_about_and_never_stored_garbled(bare, load, maker, encoding):
    message = load(with_maker(maker, encoding), refused=True)
    assert (maker.removeprefix("DSR ") in message, "--encoding" in message) == (True, True)
    load(with_maker(maker, encoding), "--encoding", encoding)
    assert bare.ship().item_with_tag("R1").manufacturer == maker


@pytest.mark.parametrize(
    "maker",
    ["Müller Tauwerk", "Cordoaria São João", "Größe Ø28", "Møre Not AS", "Câbles à Brest", "L’Atelier", "28 mm Ø",
     "“Star” 1½\"", "ÅKERS – 20°C", "Køge®", "Öl", "6×36", "Fabricação", "€ 1.200", "Açu"],
)  # fmt: skip
def test_western_text_needs_no_answer(bare, load, maker):
    assert "Western" in load(with_maker(maker, "cp1252"))["warnings"][0]
    assert bare.ship().item_with_tag("R1").manufacturer == maker


@pytest.mark.parametrize(
    ("encoding", "first", "last"),
    [("cp1251", "а", "я"), ("cp936", "一", "龠"), ("cp950", "一", "龜"), ("cp932", "ぁ", "龠"), ("cp949", "가", "힝")],
)
def test_no_random_words_of_another_script_pass_for_western(encoding, first, last):
    chance = random.Random(5)
    letters = [letter for letter in map(chr, range(ord(first), ord(last))) if letter.encode(encoding, "ignore")]
    for _ in range(300):
        words = " ".join("".join(chance.choices(letters, k=chance.randint(2, 4))) for _ in range(2))
        with pytest.raises(Refused):
            decode(with_maker(words, encoding), None, [])


def rewritten(content, *pairs):
    """An xlsx with some of its XML replaced."""
    with zipfile.ZipFile(BytesIO(content)) as old, zipfile.ZipFile(output := BytesIO(), "w") as new:
        for name in old.namelist():
            data = old.read(name)
            for pattern, replacement in pairs:
                data = re.sub(pattern, replacement, data)
            new.writestr(name, data)
    return output.getvalue()


@pytest.mark.parametrize(
    "pairs",
    [
        [(rb"schemas.openxmlformats.org/spreadsheetml/2006/main", rb"purl.oclc.org/ooxml/spreadsheetml/main"),
         (rb"schemas.openxmlformats.org/officeDocument/2006/rel", rb"purl.oclc.org/ooxml/officeDocument/rel")],
        [(rb"<fill>.*?</fill>", rb"<fill/>")],
        [(rb'<family val="2"', rb'<family val="34"')],
    ],
    ids=["Strict Open XML", "an empty fill", "font family 34"],
)  # fmt: skip
def test_unusual_styles_neither_refuse_a_workbook_nor_lose_their_meaning(bare, load, pairs):
    def change(sheet):
        sheet["A2"].number_format, sheet["D2"].number_format = "00000", '0 "kN"'
        for cell in sheet[3]:
            cell.font = Font(strike=True)

    content = as_xlsx([["tag", "kind", "material", "mbl"], [731, "line", "hmpe", 600], ["R2", "line", "wire"]], change)
    assert rewritten(content, *pairs) != rewritten(content)
    load(rewritten(content, *pairs), "--force-unit", "t")
    assert {item.tag: item.mbl_n for item in bare.ship().items.values()} == {"00731": 600_000}


@pytest.mark.parametrize(
    "content",
    [as_xlsx(ROWS, lambda sheet: sheet.merge_cells("D2:D3")), as_ods(ROWS, spans=[(1, 3)])],
    ids=["xlsx", "ods"],
)
def test_a_merged_cell_holds_for_each_of_its_rows(bare, load, content):
    load(content)
    assert bare.ship().item_with_tag("R2").manufacturer == "Müller"


def test_formats_that_carry_meaning(bare, load):
    def change(sheet):
        sheet["A2"].number_format = "00000"
        for cell in sheet[3]:
            cell.font = Font(strike=True)

    result = load(as_xlsx([ROWS[0], [731, "line", "hmpe"], ROWS[2]], change))
    assert [item.tag for item in bare.ship().items.values()] == ["00731"]
    assert "3 (crossed out)" in result["warnings"][0]


def test_a_heading_over_two_rows(bare, load):
    def change(sheet):
        sheet.merge_cells("C1:D1")

    load(
        as_xlsx(
            [
                ["Rope ID", "Material", "Strength", None, "Dia"],
                [None, None, "MBL (kN)", "LDBF (t)", "(mm)"],
                ["R1", "HMPE", 650, 60, 26],
            ],
            change,
        ),
        "--kind",
        "line",
    )
    item = bare.ship().item_with_tag("R1")
    assert (item.mbl_n, item.ldbf_n, item.diameter_mm) == (650_000, t(60), 26)


def bomb():
    with (
        zipfile.ZipFile(output := BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/a.xml", "w") as file,
    ):
        for _ in range(251):
            file.write(bytes(2**20))
    return output.getvalue()


REFUSED = {
    "empty": (lambda: b"", "empty"),
    "a PDF": (lambda: b"%PDF-1.7\n1 0 obj", "not a spreadsheet"),
    "a picture": (lambda: b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "Save it as|not valid"),
    "a web page": (lambda: b"<html><table><tr><td>tag", "not a spreadsheet"),
    "half a workbook": (lambda: as_xlsx(ROWS)[:2000], "damaged"),
    "over 20 MB": (lambda: b"tag,kind\n" + b"x" * 20 * 2**20, "over 20 MB"),
    "too many rows": (lambda: b"tag,kind\n" + b"a,line\n" * 100_001, "100,000 rows"),
    "too much unpacked": (bomb, "unpack"),
    "one far cell": (lambda: as_xlsx(ROWS, lambda sheet: sheet.cell(90_000, 16_000, "x")), "columns"),
    "a repeated row": (lambda: as_ods(ROWS, repeat_last=900_000), "100,000 rows"),
    "an open quotation": (lambda: b'tag,kind,material\nR1,line,"hmpe\nR2,line,wire\n', "line 2.*quotation"),
    "a stray byte": (
        lambda: "tag,kind,remarks\nW1,winch,Ärger über Öl".encode() + b"\xe9",
        "Line 2 is not valid UTF-8",
    ),
    "a shifted row": (lambda: b"tag,kind,material,ldbf\nR1,line,hmpe,60,5 t\n", "Row 2.*more cells"),
    "another table": (lambda: (SAMPLES / "moorings.csv").read_bytes(), "Is this the equipment table"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_file_is_refused_with_its_cause(load, case):
    make, cause = REFUSED[case]
    assert re.search(cause, load(make(), refused=True))


@pytest.mark.parametrize("make", [as_xlsx, as_ods, lambda rows: as_text(rows).encode()], ids=["xlsx", "ods", "csv"])
def test_a_randomly_damaged_file_gives_rows_or_a_problem(bare, make):
    whole, chance, ship = make(ROWS), random.Random(7), bare.ship()
    for _ in range(60):
        content = bytearray(whole)
        for _ in range(3):
            content[chance.randrange(len(content))] = chance.randrange(256)
        report = read_table(bytes(content), "equipment", Options(), ship).report
        assert report.rows or report.problems or report.notes
