"""Pasting and typing in a grid."""

import random

import pytest
from playwright.sync_api import expect

from shipmoor.web.support._pasted import pasted_rows

_PASTE = """(input, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


@pytest.fixture
def grid(serve, deck, desk):
    site = serve(deck)
    desk.goto(f"{site.url}/grid/items/line")
    site.sign_in(desk, "officer")
    expect(desk.locator("#grid-keys")).to_be_visible()
    return desk


def test_a_pasted_cell_with_a_line_break_stays_in_its_row(grid):
    def certificates():
        return [grid.input_value(f"#new{number}_certificate") for number in range(3)]

    grid.locator("#new0_certificate").evaluate(_PASTE, '"A-1\r\n""new"""\r\nA-2\r\nA-3\r\n')
    assert certificates() == ['A-1 "new"', "A-2", "A-3"]
    alerts = []
    grid.on("dialog", lambda dialog: (alerts.append(dialog.message), dialog.dismiss()))
    grid.locator("#new0_certificate").evaluate(_PASTE, '"\n"\nB-3\n')
    assert "ditto mark" in alerts[0] and certificates() == ['A-1 "new"', "A-2", "A-3"]

    chance = random.Random(1)
    texts = ["".join(chance.choices(['"', '""', "\t", "\n", "\r\n", "\r", "a", "\u2028"], k=9)) for _ in range(500)]
    in_script = grid.evaluate("(texts) => texts.map(pastedRows)", texts)
    assert in_script == [[row.cells for row in pasted_rows(text)] for text in texts]


def test_enter_belongs_to_an_input_method_while_it_is_composing(grid):
    grid.focus("#new0_tag")
    keyboard = grid.context.new_cdp_session(grid)
    keyboard.send("Input.imeSetComposition", {"text": "lan", "selectionStart": 3, "selectionEnd": 3})
    keyboard.send("Input.dispatchKeyEvent", {"type": "rawKeyDown", "key": "Enter", "windowsVirtualKeyCode": 229})
    keyboard.send("Input.insertText", {"text": "缆1"})
    assert [grid.input_value(f"#new{number}_tag") for number in range(2)] == ["缆1", ""]
    grid.keyboard.press("Enter")
    expect(grid.locator("#new1_tag")).to_be_focused()
