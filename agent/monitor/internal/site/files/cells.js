// The cells as they are now, whatever days are chosen.

import { h } from "../assets/dom.js";
import { badge, dot, empty, few, narrowing, note, panel } from "./parts.js";
import { count, lapse, mass, moment, number } from "./words.js";

// Each is [label, tone, sentence].
function troubles(cell) {
  const offline = cell.status === "offline";
  const missing = cell.ledgers.find((ledger) => ledger.current)?.missing;
  const skew = cell.clock_behind_s;
  return [
    offline && ["Offline", "bad", `${cell.last_heard ? `It was last heard on ${moment(cell.last_heard)}. ` : ""}It keeps its events until it is back.`],
    ...offline ? [] : cell.alarms.map((text) => ["Alarm", "bad", text]),
    ...offline ? [] : cell.prompts.map((text) => ["Waiting for a person", "warn", text]),
    cell.shared_name && ["Shared name", "warn", "Two boards report under this name, and are added together: give each its own."],
    skew !== 0 && ["Wrong clock", "plain", `Its clock is ${lapse(Math.abs(skew))} ${skew > 0 ? "behind" : "ahead"}, so the monitor corrects its times.`],
    offline && missing > 0 && ["Incomplete", "plain", `${count(missing, "event")} will be asked for again.`],
  ].filter(Boolean).map((trouble) => [cell.cell, ...trouble]);
}

export function attention(cells) {
  const rank = ([, , tone]) => ["bad", "warn", "plain"].indexOf(tone);
  const [shown, more] = few("attention", cells.flatMap(troubles).sort((a, b) => rank(a) - rank(b)), 4);
  return shown.length > 0 && h("section.card.attention", { id: "attention", "aria-label": "Needs attention" },
    h("ul", shown.map(([name, label, tone, text]) => h("li", narrowing("cell", name), badge(label, tone), h("bdi.name", text)))), more);
}

const reel = (slot) => h("li.reel", { class: slot.swap_needed && "warn" },
  dot(slot.hex ?? slot.filament),
  h("span.name", h("bdi", slot.name), " ", h("bdi.muted.small", [slot.filament, slot.reel_name].filter(Boolean).join(" · "))),
  h("span.number", slot.swap_needed && badge("Change", "warn"), " ", slot.reel || slot.grams ? mass(slot.grams) : "Empty"),
  h(".bar", { style: { "--share": slot.reel_g > 0 ? Math.min(1, Math.max(0, slot.grams / slot.reel_g)) : 0 } }));

function standing({ status, prompts, printers }) {
  if (status !== "online") return status === "offline" ? badge("Offline", "bad") : badge("Status unknown", "plain");
  if (prompts.length > 0) return badge("Waiting", "warn");
  return badge(printers.some((printer) => printer.state === "printing") ? "Printing" : "Idle", "good");
}

export function reels(cells, pool) {
  const loaded = cells.map((cell) => ({ ...cell, slots: cell.slots.filter((slot) => !pool || slot.pool === pool) })).filter((cell) => !pool || cell.slots.length > 0);
  const [shown, more] = few("reels", loaded, 9);
  const online = loaded.filter((cell) => cell.status === "online").length;
  return panel("reels", "Reels loaded now", note(`${number(online)} of ${count(loaded.length, "cell")} online`),
    loaded.length === 0 ? empty("No cell has told of its reels.") : h("ul.cells", shown.map((cell) => h("li.stack", { key: cell.cell, class: cell.status === "offline" && "away" },
      h(".row.spread", h("h3", narrowing("cell", cell.cell)), standing(cell)),
      cell.slots.length === 0 ? note("It has not told of its reels.") : h("ul.stack", cell.slots.map(reel))))),
    more);
}
