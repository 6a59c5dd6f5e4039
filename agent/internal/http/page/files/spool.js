// Pictures and words for a reel and its scale, which several parts of the page share.

import { h } from "../assets/dom.js";
import { badge } from "./parts.js";
import { filamentOf, isByHand, store } from "./store.js";
import { capital, colourOf, grams, sentence } from "./words.js";

const HUB = 10;
const RIM = 28;

// A reel seen from the side: the ring's area is the filament that is left. Without a reel it is an outline.
export function spool(reel, leftG = reel?.grams) {
  const flange = h("circle.flange", { cx: 32, cy: 32, r: 31 });
  if (!reel) return h("svg.spool.absent", { viewBox: "0 0 64 64", "aria-hidden": "true" }, flange);
  const filament = filamentOf(reel);
  const share = Math.min(1, Math.max(0, leftG / filament.reel_g || 0));
  const radius = Math.sqrt(HUB ** 2 + share * (RIM ** 2 - HUB ** 2));
  return h("svg.spool", { viewBox: "0 0 64 64", "aria-hidden": "true" }, flange,
    h("circle.filament", { cx: 32, cy: 32, r: radius.toFixed(1), fill: colourOf(filament) }),
    h("circle.hub", { cx: 32, cy: 32, r: HUB }),
    h("circle.bore", { cx: 32, cy: 32, r: HUB / 2 }));
}

export const reelBadges = (reel) => [reel.damp && badge("Dry it first", "warn"), reel.unsure && badge("Weigh it first", "warn")];

export function slotBadge(slot) {
  const { state } = slot.scale;
  const isPrinting = store.view.others.some((job) => job.state === "printing" && job.picks?.some((pick) => pick.slot === slot.name));
  if (slot.out_of_use) return badge("Out of use", "warn");
  if (state === "fault" && !slot.scale_off) return badge("Scale fault", "bad");
  if (state === "calibrating") return badge("Calibrating", "warn");
  if (slot.swap_needed) return badge("Swap", "warn");
  if (isPrinting) return badge("Printing", "accent");
  if (slot.left_out) return badge("Left out", "warn");
  if (isByHand(slot)) return badge(slot.scale_off ? "Scale off" : "No scale");
  return (state === "starting" || state === "settling") && badge("Weighing");
}

export function plannedJobs(slot) {
  const total = store.view.promises[slot.name];
  if (total === 0) return "No jobs yet";
  const more = total > slot.promised.length ? ` and ${total - slot.promised.length} more` : "";
  return `${total > 1 ? "Jobs" : "Job"} ${slot.promised.join(", ")}${more}`;
}

export function scaleText({ state, gross_g: grossG, fault }) {
  if (state === "none") return "None: the weight is counted from what is printed";
  if (state === "fault") return sentence(fault ?? "it does not work");
  return state === "settled" ? `Settled at ${grams(grossG)}, with the spool` : capital(state);
}
