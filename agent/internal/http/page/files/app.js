// The operator's page. All of it is drawn from the store and from the address's fragment.

import { h, render } from "../assets/dom.js";
import { drawDialog, open } from "./dialog.js";
import { historyPage } from "./history.js";
import { labelsPage } from "./labels.js";
import { alarms, next, reminder } from "./next.js";
import { badge, button } from "./parts.js";
import { printers } from "./printers.js";
import { queue, recent } from "./queue.js";
import { reelPage } from "./reel.js";
import { acceptScanner } from "./scan.js";
import { shelfPage } from "./shelf.js";
import { shopSimulation } from "./simulation.js";
import { slots } from "./slots.js";
import { act, changed, follow, pressingPrompts, store } from "./store.js";
import { timeline } from "./timeline.js";
import { acceptDrops, receipts, sendCard } from "./upload.js";
import { waste } from "./waste.js";

async function testNotification() {
  const sent = await act({ do: "test_notification" });
  if (sent) open(() => ["The test is sent", h("p", "If it does not arrive, check the address in the cell's config.")]);
}

const footer = ({ notifications, login }) => h("footer.row",
  notifications && button("Send a test notification", testNotification, { style: "quiet" }),
  login && h("form", { method: "post", action: "logout" }, h("button.quiet", "Log out")));

const nowPage = () => [
  shopSimulation(),
  alarms(),
  h(".columns.lead", next(), sendCard()),
  receipts(),
  printers(),
  timeline(),
  slots(),
  h(".columns", h(".column", { key: "queue" }, queue()), h(".column", { key: "past" }, waste(), recent())),
  footer(store.view),
];

// Returns the tab and the drawing for a fragment such as "#reel/14".
function route() {
  const [name, detail] = location.hash.slice(1).split("/");
  switch (name) {
    case "shelf": return ["shelf", shelfPage];
    case "reel": return ["shelf", () => reelPage(Number(detail))];
    case "labels": return ["shelf", () => [reminder(), labelsPage(Number(detail))]];
    case "history": return ["history", () => [reminder(), historyPage(detail === "reels" ? "reels" : "jobs")]];
    default: return ["now", nowPage];
  }
}

const TABS = [["now", "Now"], ["shelf", "Shelf"], ["history", "History"]];

const header = ({ view, lost }, current) => h("header.top",
  h("h1.brand", h("img", { src: "assets/logo.svg", alt: "" }), "Lastgram", view && h("span", view.cell)),
  h("nav.tabs", { "aria-label": "Pages" }, TABS.map(([name, label]) => h("a", { href: `#${name}`, "aria-current": name === current && "page" }, label))),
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

function title({ view, lost }) {
  const calls = view ? pressingPrompts().length + view.alarms.length : 0;
  return `${lost ? "No connection · " : calls > 0 ? `(${calls}) ` : ""}${view ? `${view.cell} · ` : ""}Lastgram`;
}

store.onchange = () => {
  const [tab, page] = route();
  if (document.title !== title(store)) document.title = title(store);
  render(document.getElementById("app"),
    store.lost && lostNotice(store),
    header(store, tab),
    store.view && h("main.page", { key: tab === "now" ? tab : location.hash, class: store.lost && "stale" }, page()),
    store.fault && !store.dialog && toast(store));
  drawDialog();
};

addEventListener("hashchange", () => {
  changed();
  scrollTo(0, 0);
});
acceptDrops();
acceptScanner();
changed();
follow();
