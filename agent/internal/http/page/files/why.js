// Why a job got its reel: the reels that it could have had, side by side.

import { h } from "../assets/dom.js";
import { badge, swatch } from "./parts.js";
import { poolNamed } from "./store.js";
import { grams, signedGrams } from "./words.js";

// These policies score a reel in grams of waste. The others' scores only rank.
const SCORES_IN_GRAMS = ["index", "exact", "value"];

const ranking = (pick) => pick.candidates.filter((c) => !c.left_out).sort((a, b) => a.score - b.score || a.planned_g - b.planned_g);
const difference = (g) => Math.abs(g) < 0.05 ? "the same" : signedGrams(g);

function comparison(pick, several) {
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
      ? "Waste to expect is how much more would be thrown away in the long run."
      : "Rank 1 is the cell's first choice."));
}

export const comparisons = (job) => (job.picks ?? []).filter((pick) => pick.candidates?.length > 0).map((pick) => comparison(pick, job.picks.length > 1));
