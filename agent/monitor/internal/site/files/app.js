// The monitor's page: the whole of it is a function of the store.

import { h, render } from "../assets/dom.js";
import { attention, reels } from "./cells.js";
import { history, leftovers } from "./charts.js";
import { fillFields, filterBar } from "./filters.js";
import { headline } from "./headline.js";
import { badge, table } from "./parts.js";
import { stock } from "./stock.js";
import { change, filters, follow, store } from "./store.js";
import { byCell, byPool, swapLog } from "./tables.js";
import { count, moment } from "./words.js";

const header = ({ status, lost }) => h("header.top",
  h("h1.brand", h("img", { src: "assets/logo.svg", alt: "" }), "Lastgram", h("span", "Monitor")),
  status?.login && h("form", { method: "post", action: "logout" }, h("button.quiet", "Log out")),
  lost ? badge("No connection", "bad") : status?.connected ? badge("Live", "good") : status?.broker_fault ? badge("No broker", "bad") : badge("Connecting", "plain"));

const notice = (key, tone, lead, text) => h("p.notice", { key, class: tone, role: tone === "bad" && "alert" }, h("strong", `${lead} `), text);

const notices = ({ status, lost, fault }) => lost ? notice("lost", "bad", "No connection to the monitor.", "These figures may be old. Trying again…") : [
  fault && notice("fault", "bad", "These figures cannot be shown.", fault),
  status?.broker_fault && notice("broker", "bad", "No events can arrive:", `${status.broker_fault}. The cells keep their events meanwhile.`),
  status?.disk_fault && notice("disk", "bad", "Events are not being stored:", `${status.disk_fault}. Check the monitor's disk.`),
];

const welcome = () => h("section.card.stack.welcome",
  h("h2", "No cell has reported yet"),
  h("p", "Name this monitor's broker under ", h("code", "[mqtt]"), " in each cell's config. The cell's whole history then appears here."),
  h("p.muted", "To try it with a simulated cell: ", h("code", "lastgram demo --broker tcp://HOST:1883")));

function completeness({ status, data: { aside, summary } }) {
  const setAside = Object.values(status.set_aside).reduce((a, b) => a + b);
  return h("footer.stack.small.muted", { id: "completeness" },
    h("p", `${count(status.stored_events, "event")} stored. `,
      status.missing_events > 0 ? h("strong", `${count(status.missing_events, "event")} missing and asked for, so the totals may be low. `) : "None is missing. ",
      summary.redated_events > 0 && `${count(summary.redated_events, "event")} had a wrong clock's time, and got the monitor's. `,
      h("a", { href: `api/v1/summary?${filters()}` }, "JSON"), " · ", h("a", { href: "metrics" }, "Metrics")),
    setAside > 0 && h("details", h("summary", `${count(setAside, "message")} set aside`), table([
      ["When", (m) => moment(m.time), "when"], ["Cell", (m) => h("bdi.name", m.cell)], ["Why", (m) => m.detail, "why"],
      ["It began", (m) => h("code.name", m.excerpt.slice(0, 120))],
    ], aside)));
}

function report({ summary, cells, swaps }) {
  if (cells.length === 0) return welcome();
  const cell = filters().get("cell");
  const present = cells.filter((c) => c.status !== "retired" && (!cell || c.cell === cell));
  return [
    attention(present),
    headline(summary),
    h(".pair.wide", { key: "charts" }, history(summary), leftovers(summary)),
    h(".pair", { key: "parts" }, byCell(summary), byPool(summary)),
    stock(present, filters().get("pool")),
    reels(present, filters().get("pool")),
    swapLog(swaps, summary.swaps),
  ];
}

store.onchange = () => {
  const { status, data, fault } = store;
  render(document.getElementById("app"), header(store), h("main.page", { class: store.lost && "stale", "aria-busy": String(store.loading && !fault) },
    notices(store),
    status && data?.cells.length !== 0 && filterBar(),
    data && !fault && [report(data), completeness(store)]));
  fillFields();
};

change({});
follow();
