// A card for each slot, which opens what can be done with it.

import { h } from "../assets/dom.js";
import { section } from "./parts.js";
import { openSlot } from "./slot.js";
import { plannedJobs, slotBadge, spool } from "./spool.js";
import { filamentIn, store } from "./store.js";
import { capital, grams } from "./words.js";

function card(slot) {
  const { reel } = slot;
  const note = slot.left_out && !slot.out_of_use ? capital(slot.left_out) : slot.promised.length > 0 && plannedJobs(slot);
  return h("li", { key: slot.name }, h("button.slot", { class: slot.swap_needed && "warn", "aria-haspopup": "dialog", onclick: () => openSlot(slot.name) },
    h("strong", `Slot ${slot.name}`),
    spool(reel, slot.grams),
    h("span.weight", reel ? [h("b", grams(slot.grams)), " ", h("span.muted.small", `±${Math.ceil(slot.error_g)}`)] : h("b", "Empty")),
    h("span.small", capital(filamentIn(slot)?.filament ?? ""), reel && h("span.line.muted", `Reel ${reel.id}`)),
    slotBadge(slot),
    h("span.muted.small", note)));
}

export function slots() {
  const groups = new Map();
  for (const slot of store.view.slots) {
    const printers = slot.printers.join(" or ");
    groups.set(printers, [...groups.get(printers) ?? [], slot]);
  }
  return section("slots", "Loaded reels", "choose a slot to change its reel or set up its scale", h(".groups",
    [...groups].map(([printers, own]) => h(".group.card", { key: printers, style: { "--slots": own.length } },
      h("h3.name", `Printer ${printers}`),
      h("ul", own.map(card))))));
}
