// Small pieces that several sections use.

import { h } from "../assets/dom.js";
import { changed, store } from "./store.js";
import { colourOf, parseNumber } from "./words.js";

// Runs a request unless the same one is under way, so that a second tap does nothing.
async function once(key, work) {
  if (store.busy.has(key)) return;
  store.busy.add(key);
  changed();
  try {
    await work();
  } finally {
    store.busy.delete(key);
    changed();
  }
}

// A button that changes something. It is off while the page is out of date. Being
// off is told by aria-disabled, because a disabled button would lose the focus.
// `about` tells it from the same button of another job, slot or printer.
export function button(label, work, { look = "", about = "", off = false } = {}) {
  const key = about ? `${label}: ${about}` : label;
  off ||= store.lost || store.busy.has(key);
  return h("button", {
    key, type: "button", class: look, "aria-label": about && key, "aria-disabled": off && "true",
    onclick: () => off || once(key, work),
  }, label);
}

// A form of one row or a few. `work` gets the fields' texts by name.
export function form(label, work, ...fields) {
  const off = store.lost || store.busy.has(label);
  const onsubmit = (event) => {
    event.preventDefault();
    if (!off) once(label, () => work(Object.fromEntries(new FormData(event.target)), event.target));
  };
  return h("form.stack", { key: label, onsubmit }, fields, h("button.primary", { "aria-disabled": off && "true" }, label));
}

export const field = (label, name, attrs = {}) => h("label.field", { key: name }, label, h("input", { name, autocomplete: "off", ...attrs }));

// A field of type "number" would refuse a decimal comma in some browsers and drop it in others.
export const numberField = (label, name, attrs = {}) => field(label, name, {
  inputmode: "decimal", ...attrs,
  oninput: ({ target }) => target.setCustomValidity(Number.isFinite(parseNumber(target.value) ?? 0) ? "" : "Write a number."),
});

export const badge = (text, tone = "plain") => h("span.badge", { class: tone }, text);
export const swatch = (pool) => h("span.swatch", { style: { "--colour": colourOf(pool?.colour) } });

export const facts = (...rows) => h("dl.facts", rows.filter(Boolean).map(([name, value]) => [h("dt", name), h("dd", value)]));

export const section = (id, title, aside, ...children) => h("section.stack", { key: id, id, "aria-label": title },
  h(".row.heading", h("h2", title), aside && h("span.muted.small", aside)), children);
