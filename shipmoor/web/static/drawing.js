// Taps on the yard's drawing fill in the form: the ship's ends, each fitting's place, or the fittings of a lead.
"use strict";

(() => {
  const panel = document.getElementById("tapping");
  const { mode } = panel.dataset;
  const [across, up] = [+panel.dataset.across, +panel.dataset.up];  // the picture's size in metres
  const form = panel.closest("form");
  const [scroller, canvas, overlay] = [".scroll", ".canvas", "svg"].map((selector) => panel.querySelector(selector));
  const [chooser, said] = ["tap-for", "tap-said"].map((id) => document.getElementById(id));
  const fixed = JSON.parse(document.getElementById("tap-fixed")?.textContent || "[]");
  const rows = [...document.querySelectorAll(".grid tbody tr")];
  const cell = (row, name) => row.querySelector(`[name$="_${name}"]`);
  const figure = (input) => parseFloat(input.value.replace(",", ".").replace("−", "-"));
  const FINGER_PX = 30;
  const undone = [];
  let leadBegun = false;

  // A spot is a share of the picture's width and height, in percent.
  const spotOf = (x, y) => mode === "ends" ? [x, y] : [50 + 100 * x / across, 50 - 100 * y / up];
  const figuresOf = ([x, y]) => mode === "ends" ? [x.toFixed(2), y.toFixed(2)] : [((x - 50) * across / 100).toFixed(1), ((50 - y) * up / 100).toFixed(1)];
  const placed = (tag) => fixed.find((item) => item.tag.toLowerCase() === tag.trim().toLowerCase() && item.x !== null && item.y !== null);

  const targets = {
    ends: () => ["bow", "stern"].map((end) => ({ name: end, inputs: [form.elements[`${end}_x`], form.elements[`${end}_y`]] })),
    places: () => rows.map((row, place) => ({ name: fixed[place].tag, about: fixed[place], inputs: [cell(row, "x_m"), cell(row, "y_m")] })),
    leads: () => ["port", "starboard"].flatMap((side) => rows.map((row) => (
      { name: `${row.cells[0].textContent}, ${side} side alongside`, side, row, inputs: [cell(row, `lead_${side}`)] }
    ))),
  }[mode]();
  const current = () => targets[chooser.selectedIndex];
  const isDone = (target) => target.inputs.every((input) => input.value.trim());
  const routeOf = ({ row, inputs }) => [cell(row, "winch").value, ...(inputs[0].value || cell(row, "lead").value).split(">")].map(placed).filter(Boolean);

  function shape(kind, attributes, text = "") {
    const element = document.createElementNS("http://www.w3.org/2000/svg", kind);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    overlay.append(element);
  }

  function marker([x, y], name, style) {
    shape("circle", { cx: `${x}%`, cy: `${y}%`, r: 6, class: style });
    shape("text", { x: `${x}%`, y: `${y}%`, dy: -9 }, name);
  }

  function draw() {
    overlay.replaceChildren();
    targets.forEach((target, place) => {
      const about = target.about?.what ? ` (${target.about.what})` : "";
      chooser.options[place].text = `${isDone(target) ? "✔ " : ""}${target.name}${about}`;
      const style = target === current() ? "chosen" : "";
      if (mode !== "leads") {
        const figures = target.inputs.map(figure);
        if (!figures.some(Number.isNaN)) marker(spotOf(...figures), target.name, style);
      } else if (target.side === current().side) {
        routeOf(target).map((item) => spotOf(item.x, item.y)).forEach(([x2, y2], step, route) => {
          if (step) shape("line", { x1: `${route[step - 1][0]}%`, y1: `${route[step - 1][1]}%`, x2: `${x2}%`, y2: `${y2}%`, class: style });
        });
      }
    });
    if (mode !== "leads") return;
    for (const item of fixed.filter(({ tag }) => placed(tag))) marker(spotOf(item.x, item.y), item.tag, routeOf(current()).includes(item) ? "chosen" : "");
  }

  function choose(place) {
    chooser.selectedIndex = Math.min(place, targets.length - 1);
    leadBegun = false;
    const { about, inputs } = current();
    const known = mode === "leads" ? routeOf(current())[0]?.x : mode === "places" && isDone(current()) ? figure(inputs[0]) : undefined;
    const share = known === undefined ? about?.share : spotOf(known, 0)[0] / 100;
    const wanted = share * canvas.offsetWidth - scroller.scrollLeft;
    if (wanted < 0 || wanted > scroller.clientWidth) scroller.scrollLeft += wanted - scroller.clientWidth / 2;
    draw();
  }

  function fill(values) {
    undone.push([chooser.selectedIndex, current().inputs.map((input) => input.value)]);
    current().inputs.forEach((input, place) => { input.value = values[place]; });
  }

  function tapFitting(spot, box) {
    const distance = (item) => Math.hypot(...spotOf(item.x, item.y).map((value, axis) => (value - spot[axis]) * [box.width, box.height][axis] / 100));
    const [nearest] = fixed.filter((item) => item.kind === "fitting" && placed(item.tag)).sort((a, b) => distance(a) - distance(b));
    if (!nearest || distance(nearest) > FINGER_PX) return "No fitting is placed there. Tap a marked one.";
    const tags = leadBegun ? current().inputs[0].value.split(" > ") : [];
    if (!tags.includes(nearest.tag)) fill([[...tags, nearest.tag].join(" > ")]);
    leadBegun = true;
    return `${current().name}: ${current().inputs[0].value}. Tap its next fitting, or Next line.`;
  }

  function tapPlace(spot) {
    const { name } = current();
    fill(figuresOf(spot));
    const next = targets.findIndex((target, place) => place > chooser.selectedIndex && !isDone(target));
    if (next >= 0) choose(next);
    return `Marked: ${name}. ${next < 0 ? "Save when you have finished." : `Now tap: ${current().name}.`}`;
  }

  canvas.addEventListener("click", (event) => {
    const box = canvas.getBoundingClientRect();
    const spot = [100 * (event.clientX - box.left) / box.width, 100 * (event.clientY - box.top) / box.height];
    said.textContent = mode === "leads" ? tapFitting(spot, box) : tapPlace(spot);
    draw();
  });

  function zoom(factor) {
    const middle = [(scroller.scrollLeft + scroller.clientWidth / 2) / canvas.offsetWidth, (scroller.scrollTop + scroller.clientHeight / 2) / canvas.offsetHeight];
    canvas.style.width = `${Math.max(scroller.clientWidth, Math.min(8000, canvas.offsetWidth * factor))}px`;
    scroller.scrollTo(middle[0] * canvas.offsetWidth - scroller.clientWidth / 2, middle[1] * canvas.offsetHeight - scroller.clientHeight / 2);
  }

  function undo() {
    if (!undone.length) return;
    const [place, values] = undone.pop();
    targets[place].inputs.forEach((input, axis) => { input.value = values[axis]; });
    choose(place);
    leadBegun = undone.at(-1)?.[0] === place;
    said.textContent = `Undone: ${current().name}.`;
  }

  const buttons = { in: () => zoom(1.5), out: () => zoom(1 / 1.5), next: () => choose(chooser.selectedIndex + 1), undo };
  for (const [name, action] of Object.entries(buttons)) document.getElementById(`tap-${name}`).onclick = action;
  chooser.append(...targets.map(() => new Option()));
  chooser.onchange = () => choose(chooser.selectedIndex);
  form.addEventListener("input", (event) => event.target !== chooser && draw());
  panel.querySelector(".filters").hidden = false;
  if (mode !== "ends") canvas.style.width = `${Math.max(scroller.clientWidth, 420 * across / up)}px`;
  said.textContent = mode === "leads" ? "Tap the line's fittings in order, from the winch to the ship's side." : "Choose above, and tap the drawing.";
  choose(Math.max(0, targets.findIndex((target) => !isDone(target))));
})();
