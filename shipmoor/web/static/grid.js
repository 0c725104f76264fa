// A spreadsheet's habits for the grid: paste a block, fill down, and move with Enter. It works without this.
"use strict";

const body = document.querySelector(".grid tbody");
const inputsOf = (row) => [...row.querySelectorAll("input")];

function placeOf(input) {
  const row = input.closest("tr");
  return [[...body.rows].indexOf(row), inputsOf(row).indexOf(input)];
}

// Only a grid that ends with a new row can take more. The server reads up to 200 of those.
function addRow() {
  const last = body.rows[body.rows.length - 1];
  const [, number] = inputsOf(last)[0].name.match(/^new(\d+)_/) || [];
  if (number === undefined || number >= 199) return null;
  const row = last.cloneNode(true);
  const seen = body.closest("form").elements[`new${number}_seen`].cloneNode();
  for (const error of row.querySelectorAll(".error")) error.remove();
  for (const input of [...inputsOf(row), seen]) {
    input.id = input.name = input.name.replace(/^new\d+/, `new${+number + 1}`);
    if (input === seen) continue;
    input.value = "";
    input.removeAttribute("aria-invalid");
    input.removeAttribute("aria-describedby");
    input.setAttribute("aria-label", input.getAttribute("aria-label").replace(/^[^:]*/, `Row ${body.rows.length + 1}`));
  }
  body.append(row);
  body.closest("form").append(seen);
  return row;
}

function paste(event) {
  const text = event.clipboardData.getData("text").replace(/\r?\n$/, "");
  if (!/[\t\n]/.test(text)) return;
  event.preventDefault();
  const [top, left] = placeOf(event.target);
  const lines = text.split(/\r?\n/).map((line) => line.split("\t"));
  while (body.rows.length < top + lines.length && addRow());
  if (top + lines.length > body.rows.length || lines.some((cells) => left + cells.length > inputsOf(body.rows[0]).length)) {
    return alert("That does not fit from this cell, so nothing was pasted.");
  }
  lines.forEach((cells, down) => cells.forEach((cell, across) => {
    inputsOf(body.rows[top + down])[left + across].value = cell.trim();
  }));
}

function key(event) {
  const [top, left] = placeOf(event.target);
  if (event.key === "d" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    const inUse = (row) => row.querySelector("th") || inputsOf(row)[0].value;
    for (const row of [...body.rows].slice(top + 1).filter(inUse)) inputsOf(row)[left].value = event.target.value;
  } else if (event.key === "Enter") {
    event.preventDefault();
    const row = body.rows[top + (event.shiftKey ? -1 : 1)] || (event.shiftKey ? null : addRow());
    if (row) inputsOf(row)[left].select();
  }
}

if (body) {
  body.addEventListener("paste", paste);
  body.addEventListener("keydown", key);
  document.getElementById("grid-keys").hidden = false;
  document.querySelector(".grid [aria-invalid]")?.focus();
}
