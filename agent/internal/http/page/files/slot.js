// One slot in full: its reel, entries by hand, and its scale.

import { h } from "../assets/dom.js";
import { openCalibration, openZero } from "./calibrate.js";
import { actAndClose, confirm, open } from "./dialog.js";
import { filamentChoice } from "./filament.js";
import { button, facts, field, form } from "./parts.js";
import { openEdit, openWeigh, weightField } from "./reel-forms.js";
import { loadScanned, openPicker } from "./scan.js";
import { slotSimulation } from "./simulation.js";
import { plannedJobs, reelBadges, scaleText, slotBadge, spool } from "./spool.js";
import { act, filamentIn, isByHand, slotNamed, store } from "./store.js";
import { capital, count, grams, parseNumber, reelName, sentence } from "./words.js";

function openLoad(slot) {
  const pools = store.view.pools.filter((pool) => slot.takes?.includes(pool.name) ?? pool.name === slot.pool);
  const load = (typed) => actAndClose({ do: "load", slot: slot.name, pool: typed.pool, grams: parseNumber(typed.grams) });
  open(() => [`Slot ${slot.name}: load a reel`, form("It is loaded", load,
    pools.length > 1 && filamentChoice(pools, slot.pool),
    weightField(false),
    h("p.muted.small", "Leave it empty for a new reel."))]);
}

// Without a scale, the books follow what people say.
const entriesByHand = (slot) => [
  button("Load a reel", () => openLoad(slot)),
  slot.reel && button("Correct the weight", () => openWeigh(`Slot ${slot.name}`, { slot: slot.name })),
  slot.reel && button("Take the reel out", () => confirm(`Take the reel out of slot ${slot.name}?`,
    "The slot is then empty in the books.", "It is out", { do: "remove", slot: slot.name })),
];

function upkeep(slot) {
  const doing = (label, verb) => button(label, () => act({ do: verb, slot: slot.name }));
  return h(".row.actions", { key: "upkeep" },
    slot.scale.state !== "none" && [button("Zero the scale", () => openZero(slot.name)), button("Calibrate", () => openCalibration(slot.name))],
    slot.scale_off ? doing("Use the scale again", "scale_on") : slot.scale.state !== "none" && doing("Go on without the scale", "scale_off"),
    slot.out_of_use ? doing("Put back in use", "in_use") : doing("Take out of use", "out_of_use"));
}

function details(slot) {
  const { reel } = slot;
  return [
    `Slot ${slot.name}`,
    h(".portrait", spool(reel, slot.grams), h("div",
      h("p.figure", reel ? [grams(slot.grams), h("small", ` ±${Math.ceil(slot.error_g)}`)] : "Empty"),
      h("p.row", capital(filamentIn(slot)?.filament ?? "Any filament"), slotBadge(slot), reel && reelBadges(reel)))),
    facts(
      reel && ["Reel", [h("a", { href: `#reel/${reel.id}` }, reelName(reel)), `, ${count(reel.jobs, "job")} so far`]],
      reel?.label?.spoolman && ["Spoolman", `Spool ${reel.label.spoolman}`],
      ["Planned", plannedJobs(slot)],
      slot.left_out && ["Left out", sentence(slot.left_out)],
      ["Printer", slot.printers.join(" or ")],
      ["Scale", slot.scale_off ? "Off: the weight is counted from what is printed" : scaleText(slot.scale)]),
    h(".row.actions",
      store.view.shelf.length > 0 && button("Load from the shelf", () => openPicker(slot.name)),
      isByHand(slot) && entriesByHand(slot),
      reel && button("Name the reel", () => openEdit(reel))),
    store.view.spoolman && form("Take it from Spoolman", ({ spool: text }) => loadScanned(slot.name, text, "spool"),
      field("Spoolman: type the spool's id, or scan its label", "spool", { required: true, autocapitalize: "off", spellcheck: "false" })),
    upkeep(slot),
    slotSimulation(slot.name),
  ];
}

export const openSlot = (name) => open(() => slotNamed(name) && details(slotNamed(name)));
