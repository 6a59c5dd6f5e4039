// The bar that chooses days, cell and pool, and exports what is chosen.

import { h } from "../assets/dom.js";
import { choices } from "./parts.js";
import { filter, filters, store } from "./store.js";
import { daysBefore } from "./words.js";

function presets(now) {
  const preset = (label, from) => [label, !now.has("to") && (now.get("from") ?? "") === from, () => filter({ from, to: "" })];
  return choices("Period", [...[7, 30, 90].map((days) => preset(`${days} days`, daysBefore(store.status.today, days - 1))), preset("All time", "")]);
}

// While a year is being typed, the field holds 0002, 0020 and 0202.
const dayField = (label, name) => h("label.field.small", { key: name }, label,
  h("input", { type: "date", name, max: "9999-12-31", onchange: ({ target }) => target.value.startsWith("0") || filter({ [name]: target.value }) }));

function menu(label, name, every, names, chosen) {
  const options = [...new Set([...names, chosen])].filter(Boolean).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  return h("label.field.small.menu", { key: name }, label, h("select", { name, onchange: ({ target }) => filter({ [name]: target.value }) },
    h("option", { value: "" }, every), options.map((value) => h("option", { key: value, value }, value))));
}

const download = (label, file, now) => h("a.button", { key: file, href: `api/v1/${file}?${now}`, download: true }, label);

export function filterBar() {
  const now = filters();
  return h(".filters", { role: "search" },
    presets(now), dayField("From", "from"), dayField("To", "to"),
    menu("Cell", "cell", "All cells", store.data?.cells.map((c) => c.cell) ?? [], now.get("cell")),
    menu("Filament", "pool", "All filaments", store.pools, now.get("pool")),
    h(".row.exports", download("Days CSV", "days.csv", now), download("Reels CSV", "swaps.csv", now)));
}

// A field's value is no attribute, so it is set after drawing, unless someone is typing there.
export function fillFields() {
  const now = filters();
  for (const field of document.querySelectorAll(".filters [name]")) {
    const value = now.get(field.name) ?? "";
    if (field.value !== value && !(field.type === "date" && field === document.activeElement)) field.value = value;
  }
}
