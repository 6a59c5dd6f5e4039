// Why a job got its reel, and choosing another.

import { h } from "../assets/dom.js";
import { actAndClose, open } from "./dialog.js";
import { badge, button, form, swatch } from "./parts.js";
import { jobNumbered, poolNamed, store } from "./store.js";
import { grams } from "./words.js";

// These policies score a reel in grams of waste. The others' scores only rank.
const SCORES_IN_GRAMS = ["index", "exact", "value"];
const LISTED_OTHERS = 3;

const ranking = (pick) => pick.candidates.filter((c) => !c.left_out).sort((a, b) => a.score - b.score || a.planned_g - b.planned_g);
const difference = (g) => Math.abs(g) < 0.05 ? "the same" : `${g > 0 ? "+" : "−"}${grams(Math.abs(g))}`;

// One line on what the next best reels would have cost.
export function others(job) {
  if (job.picks?.length !== 1) return null;
  const [pick] = job.picks;
  const chosen = pick.candidates.find((c) => c.slot === pick.slot);
  const rest = ranking(pick).filter((c) => c !== chosen);
  const inGrams = SCORES_IN_GRAMS.includes(pick.policy);
  const outcome = (c) => inGrams ? difference(c.score - chosen.score) : c.fits ? `would keep ${grams(c.planned_g - pick.grams)}` : "would need a new reel";
  return rest.length > 0 && h("p.others.muted.small", inGrams ? "Waste to expect with another reel: " : "Other reels: ",
    rest.slice(0, LISTED_OTHERS).map((c) => `slot\u00a0${c.slot} ${inGrams ? `(${outcome(c)})` : outcome(c)}`).join(", "),
    rest.length > LISTED_OTHERS && `, and ${rest.length - LISTED_OTHERS} more`, ".");
}

function choices(pick, several) {
  const ranked = ranking(pick);
  const inGrams = SCORES_IN_GRAMS.includes(pick.policy);
  const cost = (c, i) => !inGrams ? i + 1 : i === 0 ? "least" : difference(c.score - ranked[0].score);
  const pool = poolNamed(pick.pool);
  return h(".stack", { key: pick.tool },
    h("h3", swatch(pool), ` ${several ? `Tool ${pick.tool}: ` : ""}${grams(pick.grams)} of ${pool?.filament ?? pick.pool}`),
    h("table",
      h("thead", h("tr", h("th", "Slot"), h("th.number", "Usable"), h("th.number", "After it"), h("th.cost", inGrams ? "Waste to expect" : "Rank"))),
      h("tbody",
        ranked.map((c, i) => h("tr", { class: c.slot === pick.slot && "chosen" },
          h("th", { scope: "row" }, c.slot, " ", c.slot === pick.slot && badge("Chosen", "accent")),
          h("td.number", grams(c.planned_g)),
          h("td.number", c.fits ? grams(c.planned_g - pick.grams) : "New reel"),
          h("td.number", ranked.length > 1 ? cost(c, i) : "–"))),
        pick.candidates.filter((c) => c.left_out).map((c) => h("tr.muted", h("th", { scope: "row" }, c.slot), h("td", { colspan: 3 }, `Left out: ${c.left_out}`))))),
    h("p.muted.small", "Usable is what can be counted on once the jobs ahead have printed. ", inGrams
      ? `Waste to expect is how much more the ${pick.policy} policy reckons would be thrown away in the long run.`
      : `The rank is the ${pick.policy} policy's.`));
}

export function openWhy(id) {
  open(() => {
    const job = jobNumbered(id);
    return job && [
      job.name,
      h("p.reason", job.reason),
      (job.picks ?? []).map((pick) => choices(pick, job.picks.length > 1)),
      job.state === "assigned" && h(".row", button("Choose another slot", () => openOverrule(id))),
    ];
  }, { job: id });
}

function slotList(job, need, i) {
  const wanted = [need.colour, need.material].filter(Boolean).join(" ");
  return h("fieldset", { key: need.tool },
    h("legend", job.needs.length > 1 && `Tool ${need.tool}. `, wanted ? `The file asks for ${wanted}.` : "The file does not say which filament it is for."),
    store.view.slots.map((slot) => {
      const pool = poolNamed(slot.pool);
      return h("label.choice", { key: slot.name },
        h("input", { type: "radio", name: `tool${i}`, value: slot.name, required: true }),
        h("div",
          h("p", h("strong", `Slot ${slot.name} `), swatch(pool), ` ${pool.filament}, ${slot.reel ? grams(slot.grams) : "empty"}`),
          h("p.muted.small", `Printer ${slot.printers.join(" or ")}`, job.picks?.[i]?.slot === slot.name && " · chosen now", slot.left_out && ` · ${slot.left_out}`)));
    }));
}

export function openOverrule(id) {
  open(() => {
    const job = jobNumbered(id);
    return ["assigned", "waiting", "held"].includes(job?.state) && [
      `Choose a slot for ${job.name}`,
      form("Use this slot", (picked) => actAndClose({ do: "overrule", job: id, slots: job.needs.map((_, i) => picked[`tool${i}`]) }),
        job.needs.map((need, i) => slotList(job, need, i)),
        h("p.muted.small", "The file's temperatures stay as they are, so check that they suit the filament. A reel that is too short still has to be swapped.")),
    ];
  }, { job: id });
}
