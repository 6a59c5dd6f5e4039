// Bars made of plain elements, so that they fit any screen with text of one size.

import { h } from "../assets/dom.js";
import { choices, empty, note, panel } from "./parts.js";
import { change, store } from "./store.js";
import { count, date, dates, duration, grams, mass, number, percent, times } from "./words.js";

const weightTick = (g) => g >= 1000 ? `${+(g / 1000).toFixed(2)} kg` : `${+g.toFixed(2)} g`;

// `other` is the same measure for a waste of g. `unit` is what the chart's lines are round numbers of.
const MEASURES = {
  waste_g: { label: "Weight", title: "Waste", say: mass, tick: weightTick, other: (g) => g },
  waste_per_job_g: { label: "Per job", title: "Waste per job", say: grams, tick: weightTick, other: (g, p) => g / p.jobs },
  waste_share: { label: "Share", title: "Share wasted", say: percent, tick: (share) => `${+(100 * share).toFixed(3)}%`, other: (g, p) => g / (g + p.used_g + p.failed_g) },
  changes_per_job: { label: "Changes", title: "Reel changes per job", say: times, tick: (n) => `${+n.toFixed(3)}` },
  mean_wait_s: { label: "Wait", title: "Wait per job", say: duration, tick: (s) => `${+(s / 3600).toFixed(3)} h`, unit: 3600 },
  failed_g: { label: "Failed", title: "Failed prints", say: mass, tick: weightTick },
};

const STEP_LABELS = { day: { day: "numeric", month: "short" }, week: { day: "numeric", month: "short" }, month: { month: "short", year: "numeric" }, year: { year: "numeric" } };

// Round values from 0 to just above the largest.
function ticks(largest) {
  const rough = (largest || 1) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((n) => n * power >= rough);
  return Array.from({ length: Math.ceil((largest || 1) / step) + 1 }, (_, i) => i * step);
}

function firstCome(period, measure) {
  if (!measure.other || !period.estimate || period[store.measure] == null) return null;
  return measure.other(period.waste_g + period.estimate.first_come_saved_g, period);
}

const reading = (period, measure) => `${dates(period)}: ${measure.say(period[store.measure])}` +
  (firstCome(period, measure) == null ? "" : `, first come ${measure.say(firstCome(period, measure))}`) +
  ` · ${count(period.swaps, "reel")} thrown away, ${count(period.jobs, "job")}`;

export function history({ series, step }) {
  const measure = MEASURES[store.measure];
  const menu = choices("Measure", Object.entries(MEASURES).map(([key, { label }]) => [label, key === store.measure, () => change({ measure: key })]));
  if (series.length === 0) return panel("history", "Waste over time", menu, empty("Nothing was reported in this period."));
  const others = series.map((period) => firstCome(period, measure));
  const unit = measure.unit ?? 1;
  const largest = Math.max(...series.map((period) => period[store.measure]), ...others);
  const lines = ticks(largest / unit).map((line) => line * unit);
  const height = (value) => ({ "--share": Math.max(0, value / lines.at(-1)) });
  const every = Math.ceil(series.length / 8);
  const pointed = series[store.pointed];
  return panel("history", `${measure.title} by ${step}`, menu,
    h(".plot", { class: store.measure === "failed_g" && "failed", onpointerleave: (event) => event.pointerType === "mouse" && change({ pointed: null }) },
      lines.map((value) => h(".rule", { style: height(value), "aria-hidden": "true" }, h("span", measure.tick(value)))),
      series.map((period, i) => h(".step", {
        class: [i === store.pointed && "pointed", i % (2 * every) && "minor"].filter(Boolean).join(" "),
        role: "img", "aria-label": reading(period, measure), onpointerenter: () => change({ pointed: i }),
      },
      others[i] != null && h(".other", { style: height(others[i]) }),
      h(".column", { style: height(period[store.measure]) }),
      i % every === 0 && h("span.label", date(period.from, STEP_LABELS[step]))))),
    h("p.legend.small.muted", pointed ? reading(pointed, measure) : others.some((value) => value != null) && [
      h("span", h("span.key"), "Thrown away"), h("span", h("span.key.pale"), "First come, first served (estimate)")]));
}

export function leftovers({ leftovers, swaps, waste_g }) {
  const most = Math.max(...leftovers.map((size) => size.swaps));
  const name = ({ from_g, to_g }) => !to_g ? `${number(from_g)} g up` : from_g ? `${from_g}–${number(to_g)} g` : `Under ${to_g} g`;
  return panel("leftovers", "Size of leftovers", swaps > 0 && note(`Mean ${grams(waste_g / swaps)}`),
    swaps === 0 ? empty("No reel was thrown away.") : h(".sizes", leftovers.map((size) => [
      h("span.muted.small", name(size)), h(".bar", { style: { "--share": size.swaps / most } }), h("span.number", number(size.swaps))])),
    swaps > 0 && h("p.muted.small", "Reels, by the filament left on them when they were thrown away."));
}
