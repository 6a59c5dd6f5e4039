// The figures that a manager looks for first.

import { h } from "../assets/dom.js";
import { badge } from "./parts.js";
import { store } from "./store.js";
import { count, dates, duration, grams, mass, money, number, percent, times } from "./words.js";

// With fewer reels thrown away, one large leftover would decide a comparison.
const ENOUGH_SWAPS = 10;

const tile = (id, label, value, ...lines) => h(".card.tile", { key: id, id },
  h("h2", label), h("p.figure", value), lines.filter(Boolean).map((line) => h("p.muted.small", line)));

function verdict(trend) {
  if (trend?.change == null) return h("p.muted", "Too few reels have been thrown away to say whether waste is falling.");
  const { before, recent, days, change, clear } = trend;
  const size = `${number(Math.abs(100 * change))}%`;
  return h("p.verdict", { title: `${dates(recent)} against ${dates(before)}` },
    !clear ? badge("No clear change", "plain") : change < 0 ? badge(`▼ Down ${size}`, "good") : badge(`▲ Up ${size}`, "bad"),
    h("span.muted", `${percent(recent.waste_share)} of filament in the last ${count(days, "day")}, from ${percent(before.waste_share)} in the ${number(days)} before`));
}

function saving({ estimate, cost, swaps }) {
  const title = h("h2", "Saved ", badge("Estimate", "plain"));
  if (!estimate) return h(".card.tile", { key: "saved", id: "saved" }, title, h("p.figure", "–"), h("p.muted.small", "No jobs to compare yet"));
  const against = (savedG, worth, rule) => h(".against",
    h("p.figure", mass(savedG)), h("p.muted.small", worth == null ? `Against ${rule}` : `${money(worth)}, against ${rule}`));
  return h(".card.tile", { key: "saved", id: "saved" }, title,
    h(".both",
      against(estimate.first_come_saved_g, cost?.first_come_saved, "first come, first served"),
      against(estimate.saved_g, cost?.estimated_saved, "best fit with every reel free")),
    swaps < ENOUGH_SWAPS && h("p.muted.small", "Too few reels thrown away to rely on"));
}

// A cell of the first release reports neither changes nor waits.
function changes({ started_jobs, reel_changes, changes_per_job }) {
  if (started_jobs === 0 && reel_changes === 0) return tile("changes", "Reel changes", "–", "None reported");
  return tile("changes", "Reel changes", number(reel_changes), `${times(changes_per_job)} a job`);
}

const waiting = ({ mean_wait_s }) => tile("waiting", "Wait per job", duration(mean_wait_s), mean_wait_s == null ? "None reported" : "From sent to started");

function costOf({ cost, waste_g }) {
  if (!cost) return tile("cost", "Cost of waste", "–", "Give each filament a price");
  const unpricedG = waste_g - cost.priced_waste_g;
  return tile("cost", "Cost of waste", money(cost.waste), store.status.currency ? "At present prices" : "Name the currency with --currency", unpricedG >= 0.5 && `${mass(unpricedG)} has no price`);
}

export const headline = (s) => h(".headline",
  h(".card.tile.hero", { id: "waste" },
    h(".row.spread", h("h2", "Filament thrown away"), s.from && h("span.muted.small", dates(s))),
    h("p.figure", mass(s.waste_g), " ", h("small", `on ${count(s.swaps, "reel")}`)),
    verdict(s.trend)),
  tile("share", "Share of filament", percent(s.waste_share), `Of ${mass(s.used_g + s.failed_g + s.waste_g)} used up`),
  tile("per-job", "Waste per job", grams(s.waste_per_job_g), `${count(s.jobs, "job")} finished`),
  changes(s),
  waiting(s),
  saving(s),
  costOf(s),
  tile("failed", "Failed prints", mass(s.failed_g), `${count(s.failed_jobs, "print")}, not waste`, s.cost?.failed > 0 && `Cost ${money(s.cost.failed)}`));
