// Waste so far, the policies that keep it down, and the reels on the shelf.

import { h } from "../assets/dom.js";
import { confirm } from "./dialog.js";
import { badge, button, facts, section, swatch } from "./parts.js";
import { openName } from "./reel.js";
import { poolNamed, sentence, store } from "./store.js";
import { capital, count, grams, mass, percent, reelName } from "./words.js";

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
      ...pools.length > 1 ? pools.map((pool) => [[swatch(pool), ` ${capital(pool.filament)}`], `${mass(pool.waste_g)} wasted`]) : [],
      ["Printed", `${mass(totals.used_g)} in ${count(totals.jobs, "job")}`],
      totals.failed_jobs > 0 && ["Failed prints", `${mass(totals.failed_g)} in ${count(totals.failed_jobs, "job")}`],
      reporting(store.view))));
}

const policy = (pool) => h("li", { key: pool.name },
  h(".row", h("h3.name", swatch(pool), ` ${capital(pool.filament)}`), badge(pool.policy)),
  pool.policy_reason && h("p.reason.muted.small", sentence(pool.policy_reason)));

export const policies = () => section("policies", "Policies", "how each pool chooses a reel", h("ul.card.list", store.view.pools.map(policy)));

function shelved(reel) {
  const about = `reel ${reel.id}`;
  const pool = poolNamed(reel.pool);
  return h("li.stack", { key: reel.id },
    h("div", h("h3.name", reelName(reel)), h("p.muted.small", swatch(pool), ` ${grams(reel.grams)} of ${pool?.filament ?? reel.pool}, last in slot ${reel.slot}`)),
    h(".row",
      button("Name", () => openName(reel), { about }),
      button("Throw away", () => confirm(`Throw away ${about}?`, `Its ${grams(reel.grams)} are booked as waste. This cannot be undone.`,
        "It is thrown away", { do: "discard", reel: reel.id }), { about })));
}

export const shelf = () => store.view.shelf.length > 0 && section("shelf", "Off their slots", "", h("ul.card.list", store.view.shelf.map(shelved)));
