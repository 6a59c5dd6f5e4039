// Small pieces that several sections use.

import { h } from "../assets/dom.js";
import { address, change, filter, store } from "./store.js";
import { number, paint } from "./words.js";

export const badge = (text, tone) => h("span.badge", { class: tone }, text);
export const dot = (words) => h("span.swatch", { style: { "--colour": paint(words) } });
export const empty = (text) => h("p.empty", text);

export const panel = (id, title, aside, ...children) => h("section.card.stack", { key: id, id, "aria-label": title },
  h(".row.spread", h("h2", title), aside), children);

export const note = (text) => h("span.muted.small", text);

// A row of buttons of which one is pressed. Each option is [label, pressed, onclick].
export const choices = (label, options) => h(".choices", { role: "group", "aria-label": label },
  options.map(([text, pressed, onclick]) => h("button", { key: text, type: "button", "aria-pressed": String(pressed), onclick }, text)));

// A name that narrows the page when it is followed.
export const narrowing = (name, value) => h("a.name", {
  href: address({ [name]: value }),
  onclick(event) {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    filter({ [name]: value });
  },
}, h("bdi", value));

// The first few of a long list, and the button that shows the rest.
export function few(id, items, most) {
  const all = store.expanded[id];
  const onclick = () => change({ expanded: { ...store.expanded, [id]: !all } });
  return [all ? items : items.slice(0, most), items.length > most && h("button.quiet.more", { onclick }, all ? "Show fewer" : `Show all ${number(items.length)}`)];
}

// Each column is [heading, what it shows of a row, class].
export const table = (columns, rows) => h(".scroll", { tabindex: 0 }, h("table",
  h("thead", h("tr", columns.map(([heading, , className]) => h("th", { scope: "col", class: className }, heading)))),
  h("tbody", rows.map((row) => h("tr", columns.map(([, show, className]) => h("td", { class: className }, show(row))))))));
