// One slot in full: its reel's name, entries by hand, Spoolman, and its scale.

import { h } from "../assets/dom.js";
import { openCalibration, openZero } from "./calibrate.js";
import { actAndClose, confirm, open } from "./dialog.js";
import { button, facts, field, form, numberField } from "./parts.js";
import { hands } from "./simulation.js";
import { promises, slotBadge, spool } from "./slots.js";
import { poolNamed, sentence, slotNamed, store } from "./store.js";
import { capital, count, grams, parseNumber, reelName } from "./words.js";

function scaleText({ state, gross_g: grossG, fault }) {
  if (state === "none") return "None: the weight is counted from what is printed";
  if (state === "fault") return sentence(fault);
  return state === "settled" ? `Settled at ${grams(grossG)}, with the spool` : capital(state);
}

function details(slot) {
  const { reel } = slot;
  const pool = poolNamed(slot.pool);
  return [
    `Slot ${slot.name}`,
    h(".portrait", spool(slot, pool), h("div",
      h("p.figure", reel ? [grams(slot.grams), h("small", ` ±${Math.ceil(slot.error_g)}`)] : "Empty"),
      h("p", capital(pool.filament), " ", slotBadge(slot)))),
    facts(
      reel && ["Reel", `${reelName(reel)}, loaded with ${grams(reel.loaded_g)}, ${count(reel.jobs, "job")} so far`],
      reel && ["Empty spool", grams(reel.spool_g)],
      reel?.label?.spoolman && ["Spoolman", `Spool ${reel.label.spoolman}`],
      ["Promised", promises(slot)],
      slot.left_out && ["Left out", sentence(slot.left_out)],
      ["Printer", slot.printers.join(" or ")],
      ["Scale", scaleText(slot.scale)],
      ["Policy", pool.policy]),
    h(".row.actions",
      reel && button("Name the reel", () => openName(reel)),
      slot.scale.state === "none" ? byHand(slot) : [button("Zero the scale", () => openZero(slot.name)), button("Calibrate", () => openCalibration(slot.name))]),
    store.view.spoolman && form("Take it from Spoolman", ({ spool }) => actAndClose({ do: "spoolman", slot: slot.name, spool: spool.trim() }),
      field("Spoolman: type the spool's id, or scan its label", "spool", { required: true, autocapitalize: "off", spellcheck: "false" })),
    hands(slot.name),
  ];
}

export const openSlot = (name) => open(() => slotNamed(name) && details(slotNamed(name)));

export function openName(reel) {
  const save = ({ name, density, spool }) => actAndClose({
    do: "name", reel: reel.id, label: { name: name.trim(), density: parseNumber(density), spool_g: parseNumber(spool) },
  });
  open(() => [`Reel ${reel.id}`, form("Save", save,
    field("Name, such as its maker and lot", "name", { value: reel.label?.name, maxlength: 100, autofocus: true }),
    h(".pair",
      numberField("Density in g/cm³", "density", { value: reel.label?.density }),
      numberField("Empty spool in g", "spool", { value: reel.label?.spool_g })),
    h("p.muted.small", "A field left empty stays as it is."))]);
}

// Without a scale, the books follow what people say.
function byHand(slot) {
  const weight = (required) => numberField("Filament in grams, without the spool", "grams", { required, autofocus: true });
  const entry = (title, label, verb, ...fields) => () => open(() => [`Slot ${slot.name}: ${title}`,
    form(label, (typed) => actAndClose({ do: verb, slot: slot.name, grams: parseNumber(typed.grams) }), ...fields)]);
  const shelved = store.view.shelf.filter((reel) => reel.pool === slot.pool);
  return [
    button("Load a reel", entry("load a reel", "It is loaded", "load", weight(false), h("p.muted.small", "Leave it empty for a new reel."))),
    shelved.length > 0 && button("Load from the shelf", () => open(() => [`Slot ${slot.name}: which reel is loaded?`,
      shelved.map((reel) => button(`${reelName(reel)}, ${grams(reel.grams)}`, () => actAndClose({ do: "load", slot: slot.name, reel: reel.id })))])),
    slot.reel && button("Correct the weight", entry("correct the weight", "Save", "weigh", weight(true))),
    slot.reel && button("Take the reel out", () => confirm(`Take the reel out of slot ${slot.name}?`,
      "The slot is then empty in the books.", "It is out", { do: "remove", slot: slot.name })),
  ];
}
