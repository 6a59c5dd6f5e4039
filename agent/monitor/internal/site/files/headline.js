// The figures that a manager looks for first.

import { h } from "../look/dom.js";
import { badge } from "./parts.js";
import { count, dates, grams, mass, money, number, percent } from "./words.js";

// With fewer swaps, one large leftover would decide a comparison.
const ENOUGH_SWAPS = 10;

const tile = (id, label, value, ...lines) => h(".card.tile", { key: id, id },
  h("h2", label), h("p.figure", value), lines.filter(Boolean).map((line) => h("p.muted.small", line)));

function verdict(trend) {
  if (trend?.change == null) return h("p.muted", "Too few swaps so far to say whether waste is falling.");
  const { before, recent, days, change, clear } = trend;
  const size = `${number(Math.abs(100 * change))}%`;
  return h("p.verdict", { title: `${dates(recent)} against ${dates(before)}` },
    !clear ? badge("No clear change", "plain") : change < 0 ? badge(`▼ Down ${size}`, "good") : badge(`▲ Up ${size}`, "bad"),
    h("span.muted", `${percent(recent.waste_share)} of filament in the last ${count(days, "day")}, from ${percent(before.waste_share)} in the ${number(days)} before`));
}

function saving({ estimate, cost, swaps }) {
  const label = ["Saved ", badge("Estimate", "plain")];
  if (!estimate) return tile("saved", label, "–", "No jobs to replay with best-fit");
  return tile("saved", label, mass(estimate.saved_g),
    `Best-fit would have wasted ${mass(estimate.best_fit_waste_g)} on these jobs`,
    swaps < ENOUGH_SWAPS ? "Too few swaps to rely on" : cost && `Worth ${money(cost.estimated_saved)}`);
}

function costOf({ cost, waste_g }) {
  if (!cost) return tile("cost", "Cost of waste", "–", "Set price_per_kg in each pool's config");
  const unpricedG = waste_g - cost.priced_waste_g;
  return tile("cost", "Cost of waste", money(cost.waste), "At each pool's present price", unpricedG >= 0.5 && `${mass(unpricedG)} has no price`);
}

export const headline = (s) => h(".headline",
  h(".card.tile.hero", { id: "waste" },
    h(".row.spread", h("h2", "Filament thrown away"), s.from && h("span.muted.small", dates(s))),
    h("p.figure", mass(s.waste_g), " ", h("small", `on ${count(s.swaps, "reel")}`)),
    verdict(s.trend)),
  tile("share", "Share of filament", percent(s.waste_share), `Of ${mass(s.used_g + s.failed_g + s.waste_g)} used up`),
  tile("per-job", "Waste per job", grams(s.waste_per_job_g), `${count(s.jobs, "job")} finished`),
  costOf(s),
  saving(s),
  tile("failed", "Failed prints", mass(s.failed_g), `${count(s.failed_jobs, "print")}, not counted as waste`, s.cost?.failed > 0 && `Cost ${money(s.cost.failed)}`));
