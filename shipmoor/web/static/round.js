// Keeps an open round on the phone until the server has each entry.
// Entries go to localStorage, which writes at once; photos go to IndexedDB, which has room for them.
"use strict";

const form = document.getElementById("round");
const progress = document.getElementById("progress");
const heading = document.getElementById("heading");
const cards = [...form.querySelectorAll(".entry")];
const storageKey = `round:${form.dataset.key}`;
const RETRY_MS = 15000;
const GREATEST_PHOTO = 25 * 1024 * 1024;

const round = JSON.parse(stored(storageKey)) ?? {
  title: form.dataset.title,
  url: location.pathname + location.search,
  openedBy: form.elements.opened_by.value,
  heading: {},
  entries: {},
};
const photosInMemory = new Map();
let storingPhotos = Promise.resolve();
let unkept = false;
let sending = null; // while Send runs, the items that it is taking
let trouble = "";

function make(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

function keep() {
  try {
    localStorage.setItem("has-rounds", "yes");
    localStorage.setItem(storageKey, JSON.stringify(round));
  } catch {
    unkept = true;
  }
}

const photoDatabase = new Promise((resolve, reject) => {
  const opening = indexedDB.open("shipmoor", 1);
  opening.onupgradeneeded = () => opening.result.createObjectStore("photos");
  opening.onsuccess = () => resolve(opening.result);
  opening.onerror = () => reject(opening.error);
});

async function withPhotos(mode, step) {
  const transaction = (await photoDatabase).transaction("photos", mode);
  const request = step(transaction.objectStore("photos"));
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => reject(transaction.error);
  });
}

async function photoNamed(key) {
  const photo = photosInMemory.get(key) ?? (await withPhotos("readonly", (photos) => photos.get(key)).catch(() => null));
  return photo && new File([photo.bytes], photo.name, { type: photo.type });
}

function forgetPhotos(keys) {
  for (const key of keys) withPhotos("readwrite", (photos) => photos.delete(key)).catch(() => {});
}

function entryOf(card) {
  return (round.entries[card.dataset.item] ??= { values: {}, photos: [] });
}

function readInputs(place) {
  const values = {};
  for (const input of place.querySelectorAll("[name]")) {
    const ticked = ["checkbox", "radio"].includes(input.type) ? input.checked : input.value !== "";
    if (ticked) (values[input.name] ??= []).push(input.value);
  }
  return values;
}

function fillInputs(place, values) {
  for (const input of place.querySelectorAll("[name]")) {
    if (["checkbox", "radio"].includes(input.type)) input.checked = (values[input.name] ?? []).includes(input.value);
    else if (values[input.name]) input.value = values[input.name][0];
  }
}

function openPanel(card) {
  if (card.querySelector(".panel")) return;
  const panel = document.getElementById(`panel-${card.dataset.panel}`).content.cloneNode(true);
  for (const input of panel.querySelectorAll("[name]")) input.name = `i${card.dataset.item}-${input.name}`;
  for (const option of panel.querySelectorAll(`option[value="${card.dataset.outboard}"]`)) {
    option.textContent += " (outboard)";
    option.selected = true;
  }
  card.querySelector(".actions").before(panel);
}

async function addPhotos(card, input) {
  const entry = entryOf(card);
  for (const file of [...input.files]) {
    if (file.size > GREATEST_PHOTO) {
      entry.error = `“${file.name}” is over 25 MB, so it was not added.`;
      continue;
    }
    // The bytes are copied, because the phone may clear the camera's own file.
    const photo = { name: file.name, type: file.type, bytes: await file.arrayBuffer().catch(() => null) };
    if (!photo.bytes) {
      entry.error = `“${file.name}” could not be read, so it was not added.`;
      continue;
    }
    const key = `${storageKey}:${Date.now()}:${Math.random()}`;
    await withPhotos("readwrite", (photos) => photos.put(photo, key)).catch(() => {
      photosInMemory.set(key, photo);
      unkept = true;
    });
    entry.photos.push(key);
  }
  input.value = "";
  keep();
  await showPhotos(card);
  show();
}

async function showPhotos(card) {
  const entry = entryOf(card);
  const pictures = [];
  for (const file of await Promise.all(entry.photos.map(photoNamed))) {
    if (file) pictures.push(make("img", { src: URL.createObjectURL(file), alt: file.name }));
  }
  card.querySelector(".photos")?.replaceChildren(...pictures);
}

function hasResult(item, entry) {
  return `i${item}-result` in entry.values;
}

function showCard(card) {
  const entry = round.entries[card.dataset.item];
  const state = card.querySelector(".state");
  const [tone, text] = !entry ? ["", ""]
    : entry.sent ? ["clear", "Sent"]
    : entry.error ? ["fail", entry.error]
    : hasResult(card.dataset.item, entry) ? ["warn", "Not yet sent"]
    : ["fail", "Choose a result"];
  state.className = `state ${text && "badge"} ${tone}`;
  state.textContent = text;
  const locked = Boolean(entry?.sent) || Boolean(sending?.includes(card.dataset.item));
  for (const control of card.querySelectorAll("input, select, textarea, button")) control.disabled = locked;
  card.querySelector(".open").hidden = Boolean(entry?.sent || card.querySelector(".panel"));
  card.querySelector(".undo").hidden = !entry || Boolean(entry.sent);
}

function show() {
  cards.forEach(showCard);
  const entries = Object.values(round.entries);
  const waiting = entries.filter((entry) => !entry.sent).length;
  const marked = `${entries.length} of ${cards.length} marked.`;
  const kept = unkept ? "This phone cannot keep them: leave the page open." : "They are kept on this phone.";
  progress.replaceChildren(
    sending ? `Sending: ${waiting} to go.`
    : waiting ? `${marked} ${waiting} not yet sent. ${trouble} ${kept}`
    : entries.length ? `${marked} All sent.`
    : "Items that you do not mark are not recorded.",
  );
  if (trouble.startsWith("Your sign-in")) {
    progress.append(" ", make("a", { href: `${form.dataset.login}?next=${encodeURIComponent(round.url)}`, textContent: "Sign in" }));
  } else if (entries.length && !waiting) {
    progress.append(" ", make("a", { href: form.dataset.home, textContent: "See the findings" }));
  }
}

class Stopped extends Error {}

async function ask(url, options, seconds) {
  const abandon = new AbortController();
  const timer = setTimeout(() => abandon.abort(), seconds * 1000);
  try {
    const response = await fetch(url, { ...options, headers: { Accept: "application/json" }, signal: abandon.signal });
    if (response.status === 401) throw new Stopped("Your sign-in has expired.");
    return { ok: response.ok, ...(await response.json()) };
  } finally {
    clearTimeout(timer);
  }
}

async function sendEntry(item, entry, token) {
  const body = new FormData();
  body.append("csrf_token", token);
  body.append("opened_by", round.openedBy);
  for (const [name, values] of Object.entries({ ...round.heading, ...entry.values })) {
    for (const value of values) body.append(name, value);
  }
  const photos = await Promise.all(entry.photos.map(photoNamed));
  if (!photos.every(Boolean)) {
    entry.photos = entry.photos.filter((_, index) => photos[index]);
    entry.error = "The phone has lost a photo. Take it again, or send without it.";
    return;
  }
  for (const photo of photos) body.append(`i${item}-files`, photo);
  // A POST to the page's own address would drop the page from the browser's cache.
  const answer = await ask(`${round.url}&entry=${item}`, { method: "POST", body }, 180);
  // Only the server's own word counts: a captive portal also answers 200.
  entry.sent = Boolean(answer.recorded?.includes(Number(item)));
  entry.error = entry.sent ? "" : answer.error ?? "The server did not take this entry.";
  keep();
  if (entry.sent) forgetPhotos(entry.photos.splice(0));
}

async function send() {
  if (sending) return;
  // An entry that is begun after this tap is still being written, and waits for the next.
  sending = Object.keys(round.entries);
  trouble = "";
  round.heading = readInputs(heading);
  round.wantsSending = true;
  keep();
  show();
  try {
    const { token, error } = await ask(form.dataset.token, {}, 10);
    if (!token) throw new Stopped(error);
    await storingPhotos;
    for (const item of sending) {
      const entry = round.entries[item];
      if (!entry.sent && hasResult(item, entry)) await sendEntry(item, entry, token);
      show();
    }
    round.wantsSending = false;
  } catch (error) {
    trouble = error instanceof Stopped ? error.message : "No connection; it will try again.";
  }
  sending = null;
  keep();
  show();
  form.querySelector(".state.fail")?.scrollIntoView({ block: "center" });
}

function prepare(card) {
  const open = make("button", { type: "button", className: "small open", textContent: "Checklist and photo" });
  const undo = make("button", { type: "button", className: "small undo", textContent: "Clear" });
  const actions = make("div", { className: "actions" });
  actions.append(open, undo, make("span", { className: "state" }));
  card.append(actions);
  open.onclick = () => {
    openPanel(card);
    show();
  };
  undo.onclick = () => {
    if (card.querySelector(".panel") && !confirm("Clear all that is entered for this item, with its photos?")) return;
    forgetPhotos(entryOf(card).photos);
    delete round.entries[card.dataset.item];
    card.querySelector(".panel")?.remove();
    fillInputs(card, {});
    keep();
    show();
  };
  card.addEventListener("input", ({ target }) => {
    // An entry that is still being written must not be sent by a retry.
    round.wantsSending = false;
    trouble = "";
    if (target.type === "file") {
      storingPhotos = Promise.allSettled([storingPhotos, addPhotos(card, target)]);
      return;
    }
    if (target.type === "radio" && target.value !== "good") openPanel(card);
    Object.assign(entryOf(card), { values: readInputs(card), error: "" });
    round.heading = readInputs(heading);
    keep();
    show();
  });
  const entry = round.entries[card.dataset.item];
  if (!entry) return;
  if (Object.keys(entry.values).some((name) => !name.endsWith("-result")) || entry.photos.length) openPanel(card);
  fillInputs(card, entry.values);
  showPhotos(card);
}

function forgetFinishedRounds() {
  for (const key of Object.keys(localStorage).filter((each) => each.startsWith("round:") && each !== storageKey)) {
    if (Object.values(JSON.parse(localStorage.getItem(key)).entries).every((entry) => entry.sent)) localStorage.removeItem(key);
  }
}

function retry() {
  if (round.wantsSending) send();
}

photoDatabase.catch(() => {});
if (stored("has-rounds")) forgetFinishedRounds();
fillInputs(heading, round.heading);
cards.forEach(prepare);
heading.addEventListener("input", () => {
  round.heading = readInputs(heading);
  keep();
});
form.addEventListener("submit", (event) => {
  event.preventDefault();
  send();
});
// The same round in a second tab would overwrite this one's entries.
addEventListener("storage", ({ key, newValue }) => key === storageKey && newValue && location.reload());
addEventListener("online", retry);
setInterval(retry, RETRY_MS);
show();
retry();
