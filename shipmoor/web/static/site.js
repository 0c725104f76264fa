// Comforts for every page. All of them work without this.
"use strict";

function stored(key) {
  try { return localStorage.getItem(key); } catch { return null; }
}

if (stored("theme")) document.documentElement.classList.add(stored("theme"));

function offerTheme() {
  const button = document.getElementById("theme");
  if (!button) return;
  button.hidden = false;
  button.onclick = () => {
    const root = document.documentElement;
    root.className = getComputedStyle(root).colorScheme === "dark" ? "light" : "dark";
    localStorage.setItem("theme", root.className);
  };
}

function offerRowFilter(table) {
  const rows = [...table.tBodies[0].rows];
  if (rows.length < 8) return;
  const input = Object.assign(document.createElement("input"), { type: "search", className: "row-filter", placeholder: "Filter this list" });
  input.setAttribute("aria-label", input.placeholder);
  input.oninput = () => {
    for (const row of rows) row.hidden = !row.textContent.toLowerCase().includes(input.value.toLowerCase());
  };
  table.before(input);
}

// round.js keeps each open round under "round:<key>".
function showUnsentRounds() {
  const place = document.getElementById("unsent");
  if (!place || stored("has-rounds") === null) return;
  for (const key of Object.keys(localStorage).filter((each) => each.startsWith("round:"))) {
    const round = JSON.parse(localStorage.getItem(key));
    const waiting = Object.values(round.entries).filter((entry) => !entry.sent).length;
    if (!waiting || round.url === location.pathname + location.search) continue;
    const link = Object.assign(document.createElement("a"), { className: "notice warn", href: round.url });
    link.textContent = `Not yet sent: ${waiting} from the round “${round.title}”. Open it to send.`;
    place.append(link);
  }
}

addEventListener("DOMContentLoaded", () => {
  offerTheme();
  document.querySelectorAll("table[data-filter]").forEach(offerRowFilter);
  showUnsentRounds();
  document.querySelector("[aria-invalid]")?.focus();
});

addEventListener("beforeprint", () => {
  for (const details of document.querySelectorAll("details:not(.no-print)")) details.open = true;
});
