// What the cell has printed and wasted so far.

import { h } from "../assets/dom.js";
import { facts, section, swatch } from "./parts.js";
import { store } from "./store.js";
import { capital, count, grams, mass, percent } from "./words.js";

function reporting({ broker, seq }) {
  if (!broker) return null;
  return ["Reports", broker.connected ? "Connected" : `No connection: ${count(Math.max(0, seq - broker.delivered), "event")} kept for later`];
}

export function waste() {
  const { totals, pools } = store.view;
  const goneG = totals.used_g + totals.failed_g + totals.waste_g;
  const figure = (value, label) => h("div", h("p.figure", value), h("p.muted.small", label));
  return section("waste", "Waste so far", "", h(".card.stack",
    h(".figures",
      figure(mass(totals.waste_g), `in ${count(totals.swaps, "swap")}`),
      figure(totals.jobs ? grams(totals.waste_g / totals.jobs) : "–", "per job"),
      figure(goneG ? percent(totals.waste_g / goneG, 1) : "–", "of filament")),
    facts(
      ...pools.length > 1 ? pools.filter((pool) => pool.waste_g > 0).map((pool) => [[swatch(pool), ` ${capital(pool.filament)}`], `${mass(pool.waste_g)} wasted`]) : [],
      ["Printed", `${mass(totals.used_g)} in ${count(totals.jobs, "job")}`],
      totals.failed_jobs > 0 && ["Failed prints", `${mass(totals.failed_g)} in ${count(totals.failed_jobs, "job")}`],
      reporting(store.view))));
}
