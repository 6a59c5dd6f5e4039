// The operator's page: the whole of it is a function of the store.

import { h, render } from "../assets/dom.js";
import { policies, shelf, waste } from "./books.js";
import { drawDialog } from "./dialog.js";
import { queue, recent } from "./jobs.js";
import { alarms, next } from "./next.js";
import { badge } from "./parts.js";
import { printers } from "./printers.js";
import { shopFloor } from "./simulation.js";
import { slots } from "./slots.js";
import { changed, follow, store } from "./store.js";
import { acceptDrops, receipts, sendCard } from "./upload.js";

const header = ({ view, lost }) => h("header.top",
  h("h1.brand", h("img", { src: "assets/logo.svg", alt: "" }), "Lastgram", view && h("span", view.cell)),
  view?.simulation && h("a.button.quiet", { href: view.simulation.monitor_url }, "Monitor"),
  lost ? badge("No connection", "bad") : view ? badge("Live", "good") : badge("Connecting"));

const lostNotice = ({ heardAt }) => h("p.lost", { role: "alert" },
  h("strong", "No connection to the cell. "),
  heardAt && `This is how things stood at ${heardAt.toLocaleTimeString("en-GB")}. `,
  "Trying again…");

function toast({ fault }) {
  const dismiss = () => {
    store.fault = "";
    changed();
  };
  return h(".toast.notice.bad", { role: "alert" }, h("p", fault), h("button", { onclick: dismiss }, "Close"));
}

const main = () => h("main.page", { class: store.lost && "stale" },
  shopFloor(),
  alarms(),
  h(".columns.lead", next(), sendCard()),
  receipts(),
  printers(),
  slots(),
  h(".columns", h(".column", { key: "jobs" }, queue(), recent()), h(".column", { key: "books" }, waste(), shelf(), policies())),
  store.view.login && h("form.leave", { method: "post", action: "logout" }, h("button.quiet", "Log out")));

function title({ view, lost }) {
  const calls = view ? view.prompts.length + view.alarms.length : 0;
  return `${lost ? "No connection · " : calls > 0 ? `(${calls}) ` : ""}${view ? `${view.cell} · ` : ""}Lastgram`;
}

store.onchange = () => {
  if (document.title !== title(store)) document.title = title(store);
  render(document.getElementById("app"),
    store.lost && lostNotice(store), header(store), store.view && main(), store.fault && !store.dialog && toast(store));
  drawDialog();
};

acceptDrops();
changed();
follow();
