// Makes the grid act like a spreadsheet: paste a block, fill down, and move with Enter. The page works without this.
"use strict";

const MAX_NEW_ROWS = 200; // the server reads no more than this
const body = document.querySelector(".grid tbody");
const inputsOf = (row) => [...row.querySelectorAll("input")];

// Return the input's row index and column index.
function cellIndexes(input) {
  const row = input.closest("tr");
  return [[...body.rows].indexOf(row), inputsOf(row).indexOf(input)];
}

// Append an empty row and return it. Return null if the grid is full, or does not end with a new row.
function addRow() {
  const lastRow = body.rows[body.rows.length - 1];
  const match = inputsOf(lastRow)[0].name.match(/^new(\d+)_/);
  if (!match) return null;
  const number = Number(match[1]) + 1;
  if (number >= MAX_NEW_ROWS) return null;

  const form = body.closest("form");
  const row = lastRow.cloneNode(true);
  const seen = form.elements[`new${match[1]}_seen`].cloneNode();
  for (const error of row.querySelectorAll(".error")) error.remove();
  for (const input of [...inputsOf(row), seen]) {
    input.name = input.name.replace(/^new\d+/, `new${number}`);
    input.id = input.name;
  }
  for (const input of inputsOf(row)) {
    input.value = "";
    input.removeAttribute("aria-invalid");
    input.removeAttribute("aria-describedby");
    input.setAttribute("aria-label", input.getAttribute("aria-label").replace(/^[^:]*/, `Row ${body.rows.length + 1}`));
  }
  body.append(row);
  form.append(seen);
  return row;
}

// Return the rows of cells in copied text, by the same rules as web/support/_pasted.py.
// A cell is quoted only if its closing quote ends it. It may then hold tabs, line breaks and doubled quotes.
function pastedRows(text) {
  const pattern = /(?:"((?:[^"]|"")*)"|([^\t\r\n]*))(\t|\r\n?|\n|$)/g;
  const rows = [];
  let cells = [];
  while (pattern.lastIndex < text.length || cells.length) {
    const [, quoted, plain, end] = pattern.exec(text);
    cells.push(quoted === undefined ? plain : quoted.replace(/""/g, '"'));
    if (end !== "\t") {
      rows.push(cells);
      cells = [];
    }
  }
  return rows;
}

// Spread a block of copied cells from the focused cell. A single value is left to the browser.
function onPaste(event) {
  const text = event.clipboardData.getData("text");
  if (!/[\t\r\n]/.test(text.replace(/\r?\n$/, ""))) return;
  event.preventDefault();
  const [top, left] = cellIndexes(event.target);
  const lines = pastedRows(text);
  // Two ditto marks read as one quoted cell, and the values after them would move to other rows.
  if (lines.flat().some((cell) => /^[\t\r\n]/.test(cell))) {
    alert('Nothing was pasted. A cell is a ditto mark ("), or begins with a line break. Type its value instead.');
    return;
  }
  const rowsNeeded = top + lines.length;
  while (body.rows.length < rowsNeeded) {
    if (!addRow()) break;
  }
  const columnCount = inputsOf(body.rows[0]).length;
  const tooWide = lines.some((cells) => left + cells.length > columnCount);
  if (rowsNeeded > body.rows.length || tooWide) {
    alert("That does not fit from this cell, so nothing was pasted.");
    return;
  }
  lines.forEach((cells, down) => cells.forEach((cell, across) => {
    const input = inputsOf(body.rows[top + down])[left + across];
    input.value = cell.replace(/[\t\r\n]+/g, " ").trim();
    if (input.closest(".folded")) document.getElementById("all-columns").checked = true; // nothing is saved unseen
  }));
}

// Copy the input's value to each row below it that has a label or a first cell.
function fillDown(input) {
  const [rowIndex, columnIndex] = cellIndexes(input);
  const inUse = (row) => row.querySelector("th") || inputsOf(row)[0].value;
  for (const row of [...body.rows].slice(rowIndex + 1).filter(inUse)) inputsOf(row)[columnIndex].value = input.value;
}

function moveToNextRow(input, upwards) {
  const [rowIndex, columnIndex] = cellIndexes(input);
  const row = upwards ? body.rows[rowIndex - 1] : body.rows[rowIndex + 1] || addRow();
  if (row) inputsOf(row)[columnIndex].select();
}

function onKeyDown(event) {
  // The key belongs to an input method. Safari ends the composition first, and leaves only the code 229.
  if (event.isComposing || event.keyCode === 229) return;
  if (event.key === "d" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    fillDown(event.target);
  } else if (event.key === "Enter") {
    event.preventDefault();
    moveToNextRow(event.target, event.shiftKey);
  }
}

if (body) {
  body.addEventListener("paste", onPaste);
  body.addEventListener("keydown", onKeyDown);
  document.getElementById("grid-keys").hidden = false;
  const invalid = document.querySelector(".grid [aria-invalid]");
  invalid?.focus();
  invalid?.closest("td").scrollIntoView({ block: "nearest", inline: "end" }); // clear of the fixed first column
}
