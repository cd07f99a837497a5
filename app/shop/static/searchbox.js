// The search box: a combobox that searches at each keystroke and suggests completions.

import { call, indexPath, newestOnly } from "./api.js";
import { byId, fill, h } from "./dom.js";
import { go, onChange } from "./state.js";

const input = byId("query");
const list = byId("suggestions");
const run = newestOnly();
let suggestions = [];
let active = -1;

export function startSearchBox() {
  input.addEventListener("input", () => {
    go({ q: input.value }, { typing: true });
    suggest();
  });
  input.addEventListener("keydown", onKey);
  input.addEventListener("blur", close);
  list.addEventListener("mousedown", (event) => event.preventDefault()); // A blur would close it before the click.
  byId("search").addEventListener("submit", (event) => {
    event.preventDefault();
    choose(suggestions[active] ?? input.value);
  });
  addEventListener("keydown", (event) => {
    if (
      event.key !== "/" ||
      event.ctrlKey ||
      event.metaKey ||
      event.target.closest("input, textarea, dialog")
    )
      return;
    event.preventDefault();
    input.focus();
    input.select();
  });
  onChange(({ q }) => {
    if (input.value === q) return;
    input.value = q;
    close();
  });
}

function suggest() {
  if (!input.value.trim()) return close();
  activate(-1);
  const path = indexPath(`autocomplete?${new URLSearchParams({ q: input.value, limit: 6 })}`);
  const load = async (signal) => (await call("GET", path, { signal })).suggestions.map(({ text }) => text);
  run(load, show, () => show([])); // The search itself reports what went wrong.
}

function close() {
  show([]);
  run(() => [], show);
}

function show(texts) {
  const typed = input.value.trimStart().toLowerCase();
  suggestions = texts.filter((text) => text.toLowerCase() !== typed.trim());
  const option = (text, n) => {
    const known = text.toLowerCase().startsWith(typed) ? typed.length : 0;
    const attributes = { id: `suggestion-${n}`, role: "option", onclick: () => choose(text) };
    return h("li", attributes, text.slice(0, known), h("b", {}, text.slice(known)));
  };
  fill(list, suggestions.map(option));
  list.hidden = !suggestions.length;
  input.ariaExpanded = !list.hidden;
  activate(-1);
}

function activate(position) {
  active = position;
  [...list.children].forEach((option, n) => (option.ariaSelected = n === active));
  if (active < 0) input.removeAttribute("aria-activedescendant");
  else input.setAttribute("aria-activedescendant", list.children[active].id);
}

function onKey(event) {
  if (event.isComposing) return;
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const stops = suggestions.length + 1; // The typed text is a stop too.
  if (step && list.hidden) suggest();
  else if (step) activate(((active + 1 + step + stops) % stops) - 1);
  else if (event.key === "Escape" && !list.hidden) close();
  else return;
  event.preventDefault();
}

function choose(q) {
  close();
  go({ q }, { replace: true });
  if (matchMedia("(pointer: coarse)").matches) input.blur(); // Put the on-screen keyboard away.
}
