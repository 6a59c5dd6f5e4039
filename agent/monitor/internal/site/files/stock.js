// The open reels of each filament as they are now, in all the chosen cells together.

import { h } from "../assets/dom.js";
import { badge, dot, empty, few, note, panel, table } from "./parts.js";
import { count, mass, number } from "./words.js";

const SUMS = ["loaded_reels", "loaded_g", "shelved_reels", "shelved_g"];

function byFilament(cells, pool) {
  const rows = new Map();
  for (const entry of cells.flatMap((cell) => cell.stock)) {
    if (pool && entry.pool !== pool) continue;
    const key = entry.filament.toLowerCase();
    const row = rows.get(key);
    if (!row) {
      rows.set(key, { ...entry });
      continue;
    }
    for (const sum of SUMS) row[sum] += entry[sum];
    if (entry.sealed != null) row.sealed = (row.sealed ?? 0) + entry.sealed;
    row.short ||= entry.short;
  }
  return [...rows.values()].sort((a, b) => Boolean(b.short) - Boolean(a.short) || a.filament.localeCompare(b.filament));
}

const openG = (row) => row.loaded_g + row.shelved_g;
const amount = (g, reels) => reels === 0 ? "–" : [mass(g), h("span.muted.small.extra", ` on ${count(reels, "reel")}`)];

export function stock(cells, pool) {
  const rows = byFilament(cells, pool);
  const [shown, more] = few("stock", rows, 8);
  const mostG = Math.max(1, ...rows.map(openG));
  const part = (g, tone) => g > 0 && h("span", { class: tone, style: { "--share": g / mostG } });
  return panel("stock", "Stock now", rows.length > 0 && note(`${mass(rows.reduce((g, row) => g + openG(row), 0))} on open reels`),
    rows.length === 0 ? empty("No cell has told of its stock.") : table([
      ["Filament", (row) => h(".pool", dot(row.hex ?? row.filament), h("span", h("bdi.name", row.filament), " ", row.short && badge("Too little", "warn")))],
      ["", (row) => h(".split", part(row.loaded_g), part(row.shelved_g, "pale")), "gauge"],
      ["Loaded", (row) => amount(row.loaded_g, row.loaded_reels), "number"],
      ["Shelved", (row) => amount(row.shelved_g, row.shelved_reels), "number"],
      ["Unopened reels", (row) => row.sealed == null ? "–" : number(row.sealed), "number extra"],
    ], shown), more);
}
