// Small pieces that several sections use.

import { h } from "../assets/dom.js";
import { changed, refresh, store } from "./store.js";
import { colourOf, parseNumber } from "./words.js";

// A page that has heard nothing for this long was asleep, as on a phone that has just been unlocked.
const ASLEEP_MS = 20000;

// Runs a request unless the same one is under way, so that a second tap does nothing.
async function once(key, work) {
  if (store.busy.has(key)) return;
  if (Date.now() - store.heardAt > ASLEEP_MS) {
    store.fault = "The page was out of date, so nothing was done. Look again.";
    refresh();
    return changed();
  }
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
// `about` tells it from the same button of another job, slot or printer. A `sign` is shown in place of the label.
export function button(label, work, { style = "", about = "", off = false, sign = "" } = {}) {
  const key = about ? `${label}: ${about}` : label;
  off ||= store.lost || store.busy.has(key);
  return h("button", {
    key, type: "button", class: style, "aria-label": about && key, "aria-disabled": off && "true",
    onclick: () => off || once(key, work),
  }, sign || label);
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

export const checkbox = (label, name, attrs = {}) => h("label.choice", { key: name }, h("input", { type: "checkbox", name, value: "true", ...attrs }), label);

// `options` are [value, label] pairs.
export const select = (label, name, options, chosen, attrs = {}) => h("label.field", { key: name }, label,
  h("select", { name, ...attrs }, options.map(([value, text]) => h("option", { key: value, value, selected: value === chosen }, text))));

// A field with its button beside it. `work` gets its text.
export function inlineForm(label, work, input, about = "") {
  const key = `${label}: ${about}`;
  const onsubmit = (event) => {
    event.preventDefault();
    const [text] = new FormData(event.target).values();
    if (!store.lost) once(key, () => work(text.trim(), event.target));
  };
  return h("form.inline", { key, onsubmit }, input, h("button", { "aria-disabled": store.lost && "true" }, label));
}

// A job's picture, which takes no room unless its file has one.
export const thumbnail = (id, size = "") => h("img.thumbnail", {
  src: `api/v1/jobs/${id}/thumbnail?ledger=${store.view.ledger}`, alt: "", class: size,
  onload: ({ target }) => target.toggleAttribute("data-loaded", true),
});

export const badge = (text, tone = "plain") => h("span.badge", { class: tone }, text);
export const swatch = (filament) => h("span.swatch", { style: { "--colour": colourOf(filament) } });

export const facts = (...rows) => h("dl.facts", rows.filter(Boolean).map(([name, value]) => [h("dt", name), h("dd", value)]));

export const section = (id, title, aside, ...children) => h("section.stack", { key: id, id, "aria-label": title },
  h(".row.heading", h("h2", title), aside && h("span.muted.small", aside)), children);
