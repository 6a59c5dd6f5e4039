// The shelf: every reel by its filament, the weighing stations, and what the queue needs that is not open.

import { h } from "../assets/dom.js";
import { openCalibration, openZero } from "./calibrate.js";
import { openAddFilament, openFilament } from "./filament.js";
import { promptList, reminder } from "./next.js";
import { badge, button, inlineForm, section, swatch } from "./parts.js";
import { openAddReel } from "./reel-forms.js";
import { openPicker, scanField, showScanned } from "./scan.js";
import { slotSimulation } from "./simulation.js";
import { reelBadges, scaleText, spool } from "./spool.js";
import { filamentOf, poolNamed, reelNumbered, reels, slotNamed, stations, store } from "./store.js";
import { entries, openEntries } from "./undo.js";
import { age, capital, count, dotted, grams, mass, reelName, sentence } from "./words.js";

export function placeOf(reel) {
  const station = stations().find((s) => s.reel === reel.id);
  if (station) return `On weighing station ${station.name}`;
  if (!reel.shelf) return `In slot ${reel.slot}`;
  return reel.label?.place ? `On the shelf: ${reel.label.place}` : "On the shelf";
}

// A loaded reel's slot knows its weight during a print too.
export const weightOf = (reel) => reel.shelf ? reel : slotNamed(reel.slot) ?? reel;

const reelLine = (reel) => h("li", { key: reel.id }, h("a.opens", { href: `#reel/${reel.id}` },
  spool(reel, weightOf(reel).grams),
  h("span.lines",
    h("span.row", h("span.name", reelName(reel)), reelBadges(reel)),
    h("span.muted.small", dotted(!poolNamed(reel.pool) && filamentOf(reel).filament, placeOf(reel), reel.opened && `opened ${age(reel.opened)}`))),
  h("b.pick", grams(weightOf(reel).grams))));

function filamentCard(pool) {
  const own = reels().filter((reel) => reel.pool === pool.name);
  const openG = own.reduce((sum, reel) => sum + weightOf(reel).grams, 0);
  const stock = own.length > 0 ? `${mass(openG)} on ${count(own.length, "open reel")}` : "No open reel";
  return h("li.filament.card", { key: pool.name },
    h("header",
      h("div", h("h3.name", swatch(pool), ` ${capital(pool.filament)}`), h("p.muted.small", dotted(stock, pool.sealed !== undefined && `${pool.sealed} unopened`))),
      h(".row.nowrap",
        button("Add a reel", () => openAddReel(pool.name), { about: pool.filament, style: "quiet" }),
        button("Edit", () => openFilament(pool.name), { about: pool.filament, style: "quiet" }))),
    h("ul", own.map(reelLine)));
}

function unlistedCard() {
  const unlisted = reels().filter((reel) => !poolNamed(reel.pool));
  return unlisted.length > 0 && h("li.filament.card", h("header", h("h3", "Other filaments")), h("ul", unlisted.map(reelLine)));
}

function demands() {
  const list = store.view.forecast?.demands ?? [];
  const line = (demand) => h("li.row", swatch(poolNamed(demand.pool)), h("p.grow.reason", sentence(demand.text)), demand.short && badge("Not in stock", "bad"));
  return list.length > 0 && section("demands", "What the queue needs", "beyond the reels that are open", h("ul.card.list", list.map(line)));
}

const stationPrompts = new Map();

function stationCard({ name, scale, reel: id }) {
  if (!stationPrompts.has(name)) stationPrompts.set(name, promptList());
  const prompts = store.view.prompts.filter((prompt) => prompt.slot === name);
  const reel = reelNumbered(id);
  const about = `station ${name}`;
  return h("li.station.card.stack", { key: name, class: prompts.length > 0 && "next warn" },
    h("div", h("h3.name", `Weighing station ${name}`), h("p.muted.small", scaleText(scale))),
    h("ol", stationPrompts.get(name)(prompts)),
    prompts.length === 0 && [reel ? h("ul", reelLine(reel)) : h("p", "Put a reel on it to weigh it."), slotSimulation(name)],
    h(".row.actions",
      prompts.length === 0 && store.view.shelf.length > 0 && button("Scan or pick a reel", () => openPicker(name), { about }),
      h(".row.nowrap.upkeep",
        button("Zero", () => openZero(name), { about, style: "quiet" }),
        button("Calibrate", () => openCalibration(name), { about, style: "quiet" }))));
}

function findReel(text, form) {
  form.reset();
  showScanned(text);
}

export const shelfPage = () => [
  reminder((prompt) => stations().some((station) => station.name === prompt.slot)),
  h(".cards", { id: "shelf-tools" },
    h(".card.stack",
      inlineForm("Find", findReel, scanField()),
      h(".row.actions",
        button("Add a filament", () => openAddFilament()),
        h("a.button", { href: "#labels" }, "Print labels"),
        entries().length > 0 && button("Undo an entry", openEntries))),
    stations().length > 0 && h("ul.stack", { id: "stations" }, stations().map(stationCard))),
  demands(),
  section("shelf", "Filaments and reels", count(reels().length, "open reel"), h("ul.cards", store.view.pools.map(filamentCard), unlistedCard())),
];
