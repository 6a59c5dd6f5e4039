// Why a job got its reel: the reels that it could have had, side by side.

import { h } from "../assets/dom.js";
import { badge, swatch } from "./parts.js";
import { poolNamed } from "./store.js";
import { grams } from "./words.js";

function row(candidate, pick) {
  const isChosen = candidate.slot === pick.slot;
  const figures = candidate.left_out ? h("td.muted", { colspan: 2 }, `Left out: ${candidate.left_out}`) : [
    h("td.number", candidate.planned_g > 0 ? grams(candidate.planned_g) : "–"),
    h("td.number", candidate.fits ? grams(candidate.planned_g - pick.grams) : "Needs another reel"),
  ];
  return h("tr", { class: isChosen && "chosen" }, h("th", { scope: "row" }, candidate.slot, " ", isChosen && badge("Chosen", "accent")), figures);
}

function comparison(pick, hasSeveralTools) {
  const pool = poolNamed(pick.pool);
  const ranked = pick.candidates.toSorted((a, b) => Boolean(a.left_out) - Boolean(b.left_out) || a.score - b.score || a.planned_g - b.planned_g);
  return h(".stack", { key: pick.tool },
    h("h3", swatch(pool), ` ${hasSeveralTools ? `Tool ${pick.tool}: ` : ""}${grams(pick.grams)} of ${pool?.filament ?? pick.pool}`),
    h("table",
      h("thead", h("tr", h("th", "Slot"), h("th.number", "At its turn"), h("th.number", "After it"))),
      h("tbody", ranked.map((candidate) => row(candidate, pick)))));
}

export const comparisons = (job) => (job.picks ?? []).filter((pick) => pick.candidates?.length > 1).map((pick) => comparison(pick, job.picks.length > 1));
