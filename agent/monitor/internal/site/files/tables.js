// Where the waste comes from, and each reel that it was on.

import { h } from "../assets/dom.js";
import { dot, empty, few, narrowing, note, panel, table } from "./parts.js";
import { store, SWAPS_SHOWN, turnTo } from "./store.js";
import { duration, grams, mass, moment, money, number, times } from "./words.js";

// A pool named "white-pla" needs no "white PLA" beside it.
function pool(row) {
  const unsaid = [row.colour, row.material].filter((word) => !row.pool.toLowerCase().includes(word.toLowerCase()));
  return h(".pool", dot(row.colour),
    h("span", row.pool ? narrowing("pool", row.pool) : "Not named", " ", h("bdi.muted.small.name.extra", unsaid.join(" "))));
}

function breakdown(id, title, heading, nameOf, rows) {
  const [shown, more] = few(id, rows, 8);
  return panel(id, title, null, rows.length === 0 ? empty("Nothing was reported in this period.") : table([
    [heading, nameOf],
    ["Waste", (row) => h("strong", mass(row.waste_g)), "number"],
    ["Per job", (row) => grams(row.waste_per_job_g), "number"],
    ["Changes/job", (row) => times(row.changes_per_job), "number extra"],
    ["Wait", (row) => duration(row.mean_wait_s), "number"],
    ["Cost", (row) => money(row.cost?.waste), "number extra"],
  ], shown), more);
}

export const byCell = (summary) => breakdown("by-cell", "By cell", "Cell", (row) => narrowing("cell", row.cell), summary.by_cell);
export const byPool = (summary) => breakdown("by-pool", "By filament", "Filament", pool, summary.by_pool);

export function swapLog({ swaps, next }, total) {
  const first = store.pages.length * SWAPS_SHOWN;
  const turn = (label, pages, possible) => h("button.quiet", { key: label, disabled: !possible, onclick: () => store.loading || turnTo(pages) }, label);
  const pager = h(".row", note(`${number(first + 1)} to ${number(first + swaps.length)} of ${number(total)}`),
    turn("Newer", store.pages.slice(0, -1), first > 0), turn("Older", [...store.pages, next], next));
  return panel("swaps", "Reels thrown away", swaps.length > 0 && pager, swaps.length === 0 ? empty("No reel was thrown away.") : table([
    ["When", (swap) => `${swap.redated ? "About " : ""}${moment(swap.time)}`, "when"],
    ["Cell", (swap) => narrowing("cell", swap.cell)],
    ["Filament", pool, "extra"],
    ["Slot", (swap) => h("bdi.name", swap.slot), "extra"],
    ["Reel", (swap) => [swap.reel, " ", h("bdi.muted.name", swap.reel_name)], "extra"],
    ["Left on it", (swap) => h("strong", grams(swap.waste_g)), "number"],
    ["Cost", (swap) => money(swap.cost), "number extra"],
  ], swaps));
}
