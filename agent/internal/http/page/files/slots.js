// A card for each slot, which opens what can be done with it.

import { h } from "../assets/dom.js";
import { badge, section, swatch } from "./parts.js";
import { openSlot } from "./reel.js";
import { store } from "./store.js";
import { capital, colourOf, grams } from "./words.js";

// A reel seen from the side: the ring's area is the filament that is left.
export function spool(slot, pool) {
  const [hub, rim] = [10, 28];
  const share = Math.min(1, slot.grams / pool.reel_g);
  const radius = Math.sqrt(hub ** 2 + share * (rim ** 2 - hub ** 2));
  return h("svg.spool", { viewBox: "0 0 64 64", "aria-hidden": "true", class: !slot.reel && "absent" },
    h("circle.flange", { cx: 32, cy: 32, r: 31 }),
    slot.reel && h("circle.filament", { cx: 32, cy: 32, r: radius.toFixed(1), fill: colourOf(pool.colour) }),
    slot.reel && [h("circle.hub", { cx: 32, cy: 32, r: hub }), h("circle.bore", { cx: 32, cy: 32, r: hub / 2 })]);
}

export function slotBadge(slot) {
  const { state } = slot.scale;
  if (state === "fault") return badge("Scale fault", "bad");
  if (state === "calibrating") return badge("Calibrating", "warn");
  if (slot.swap_needed) return badge("Swap", "warn");
  if (store.view.others.some((job) => job.state === "printing" && job.picks.some((pick) => pick.slot === slot.name))) return badge("Printing", "accent");
  if (slot.left_out) return badge("Left out", "warn");
  if (state === "starting" || state === "settling") return badge("Weighing");
  return state === "none" && badge("No scale");
}

export function promises(slot) {
  const total = store.view.promises[slot.name];
  if (total === 0) return "No jobs promised";
  const more = total > slot.promised.length ? ` and ${total - slot.promised.length} more` : "";
  const spare = slot.swap_needed ? "on a new reel" : `${grams(slot.planned_g)} to spare`;
  return [h("span.line", `For ${total > 1 ? "jobs" : "job"} ${slot.promised.join(", ")}${more}`), h("span.line", spare)];
}

function card(slot, pool) {
  return h("li", { key: slot.name }, h("button.slot", { class: slot.swap_needed && "warn", "aria-haspopup": "dialog", onclick: () => openSlot(slot.name) },
    h("strong", `Slot ${slot.name}`),
    spool(slot, pool),
    h("span.weight", slot.reel ? [h("b", grams(slot.grams)), " ", h("span.muted.small", `±${Math.ceil(slot.error_g)}`)] : h("b", "Empty")),
    slot.reel?.label?.name && h("span.label.small", slot.reel.label.name),
    slotBadge(slot),
    h("span.promises.muted.small", slot.left_out ? capital(slot.left_out) : slot.promised.length > 0 && promises(slot))));
}

function group(pool) {
  const own = store.view.slots.filter((slot) => slot.pool === pool.name);
  return h(".pool.card", { key: pool.name, style: { "--slots": own.length } },
    h("h3", swatch(pool), " ", capital(pool.filament)),
    h("ul", own.map((slot) => card(slot, pool))));
}

export const slots = () => section("slots", "Reels", "choose one to name it or set up its scale", h(".pools", store.view.pools.map(group)));
