// A reel's own page, which its label opens: what to do with it, and where each of its grams went.

import { h } from "../assets/dom.js";
import { actAndClose, confirm, open } from "./dialog.js";
import { reminder, SETTLE_MS } from "./next.js";
import { badge, button, facts, section, swatch } from "./parts.js";
import { openEdit, openWeigh } from "./reel-forms.js";
import { remote } from "./remote.js";
import { placeName } from "./scan.js";
import { placeOf, weightOf } from "./shelf.js";
import { reelBadges, spool } from "./spool.js";
import { act, filamentIn, filamentOf, isByHand, reelNumbered, slotNamed, stations, store } from "./store.js";
import { entries, entryLine } from "./undo.js";
import { age, capital, grams, reelName, signedGrams, when } from "./words.js";

export const PLACES = { slot: "Loaded", shelf: "On the shelf", discarded: "Thrown away", gone: "Gone elsewhere" };

const SHARES = [
  ["used_g", "Printed", "--series-1"], ["failed_g", "Failed prints and bad parts", "--bad"], ["waste_g", "Thrown away", "--series-2"],
  ["gone_g", "Gone elsewhere", "--series-4"], ["corrections_g", "Corrections by weighing", "--series-3"], ["remaining_g", "Still on the reel", "--edge"],
];

const fetchRecord = remote();

// The reel whose label was last given for each scale, while that scale's question stands.
const scanned = new Map();
addEventListener("hashchange", () => scanned.clear());

// A scale is asking what is on it. If the weight disagrees with this reel's label, the question stays, and says so.
function question(prompt, reel) {
  const scan = async () => {
    if (!await act({ do: "load", slot: prompt.slot, reel: reel.id, prompt: prompt.id })) return;
    // The pause keeps a second tap from confirming what the person has not read.
    await new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
    scanned.set(prompt.slot, reel.id);
  };
  const confirmation = scanned.get(prompt.slot) === reel.id && prompt.choices.find((choice) => choice.action.reel === reel.id);
  return h(".notice.warn.stack", { key: prompt.slot }, h("p", prompt.text), h(".row.answers", confirmation
    ? button("Yes, it is this reel", () => act(confirmation.action))
    : button(`It is ${slotNamed(prompt.slot) ? "in" : "on"} ${placeName(prompt.slot)}`, scan, { style: "primary" })));
}

// The prompts that wait for a reel, and what they mean for the one in hand.
function requests(reel) {
  const swaps = store.view.prompts.filter((prompt) => prompt.kind === "swap" && prompt.reel);
  const own = swaps.find((prompt) => prompt.reel === reel.id);
  const questions = store.view.prompts.filter((prompt) => prompt.kind === "identify");
  for (const slot of scanned.keys()) {
    if (!questions.some((prompt) => prompt.slot === slot)) scanned.delete(slot);
  }
  const loaded = () => act({ do: "load", slot: own.slot, reel: reel.id, prompt: own.id });
  return [
    own && h(".notice.good.stack", { key: "wanted" },
      h("p", h("strong", "This is the right reel. "), own.text), h(".row.answers", button(`It is in slot ${own.slot}`, loaded, { style: "primary" }))),
    !own && reel.shelf && swaps.map((prompt) => h("p.notice.warn", h("strong", "Not this one. "), `Slot ${prompt.slot} waits for reel ${prompt.reel}.`)),
    questions.map((prompt) => question(prompt, reel)),
  ];
}

function openDestination(reel) {
  const to = (label, slot) => button(label, () => actAndClose({ do: "load", slot, reel: reel.id }));
  const holding = (slot) => slot.reel ? `now reel ${slot.reel.id}, ${filamentIn(slot).filament}` : "empty";
  open(() => [`Where have you put reel ${reel.id}?`,
    stations().map(({ name }) => to(`On weighing station ${name}`, name)),
    store.view.slots.map((slot) => to(`In slot ${slot.name} (${holding(slot)})`, slot.name))]);
}

function actions(reel) {
  const left = grams(reel.grams);
  const leave = (label, title, text, answer, verb) => button(label, () => confirm(title, text, answer, { do: verb, reel: reel.id }), { style: "quiet" });
  const slot = !reel.shelf && slotNamed(reel.slot);
  return h(".row.actions",
    reel.shelf && button("Load or weigh it", () => openDestination(reel)),
    slot && isByHand(slot) && button("Take it out", () => act({ do: "remove", slot: slot.name })),
    h("a.button", { href: `#labels/${reel.id}` }, "Print its label"),
    button("Edit", () => openEdit(reel)),
    reel.shelf && button("Correct the weight", () => openWeigh(`Reel ${reel.id}`, { reel: reel.id }), { style: "quiet" }),
    button("It is dried", () => act({ do: "dried", reel: reel.id }), { style: reel.damp ? "primary" : "quiet" }),
    reel.shelf && leave("Throw away", `Throw away reel ${reel.id}?`, `Its ${left} are booked as waste.`, "It is thrown away", "discard"),
    reel.shelf && leave("Gone elsewhere", `Has reel ${reel.id} left this cell?`, `Its ${left} leave the books, and are not waste.`, "It is gone", "gone"));
}

function presentCard(reel) {
  const weight = weightOf(reel);
  return [
    h(".portrait", spool(reel, weight.grams), h("div",
      h("p.figure", grams(weight.grams), h("small", ` ±${Math.ceil(weight.error_g)}`)),
      h("p.row", capital(filamentOf(reel).filament), reelBadges(reel)))),
    requests(reel),
    facts(
      ["Place", placeOf(reel)],
      reel.opened && ["Opened", capital(age(reel.opened))],
      reel.dried && ["Dried", capital(age(reel.dried))],
      reel.largest_job_g > 0 && ["Enough for", `A job of up to ${grams(reel.largest_job_g)}`],
      ["Empty spool", grams(reel.spool_g)],
      reel.label?.spoolman && ["Spoolman", `Spool ${reel.label.spoolman}`]),
    actions(reel),
  ];
}

const pastCard = (record) => h("p.row", swatch(record), capital(record.filament), badge(PLACES[record.place]), record.left && h("span.muted", when(record.left)));

function entryWords(entry) {
  const job = entry.job_name ?? `Job ${entry.job}`;
  switch (entry.kind) {
    case "added": return entry.slot ? `First loaded, in slot ${entry.slot}` : "Added to the shelf";
    case "loaded": return `Loaded in slot ${entry.slot}`;
    case "shelved": return "Taken off its slot";
    case "printed": return job;
    case "failed": return `${job} (failed)`;
    case "corrected": return "Corrected by weighing";
    default: return PLACES[entry.kind] ?? capital(entry.kind);
  }
}

function account(record) {
  const shares = SHARES.filter(([field]) => Math.abs(record[field]) >= 0.05);
  const amount = (g) => g < 0 ? signedGrams(g) : grams(g);
  return section("grams", "Where its filament went", `of ${grams(record.loaded_g)}`, h(".card.stack",
    h(".shares", shares.map(([field, , colour]) => record[field] > 0 && h("span", { style: { "flex-grow": record[field], background: `var(${colour})` } }))),
    h("table", h("tbody", shares.map(([field, label, colour]) => h("tr",
      h("td", h("span.swatch", { style: { "--colour": `var(${colour})` } }), ` ${label}`), h("td.number", amount(record[field])))))),
    h("table",
      h("thead", h("tr", h("th", "When"), h("th", "What"), h("th.number", "Filament"))),
      h("tbody", record.entries.toReversed().map((entry) => h("tr",
        h("td.muted.pick", when(entry.time)), h("td.reason", entryWords(entry)), h("td.number", entry.grams !== 0 && signedGrams(entry.grams))))))));
}

export function reelPage(id) {
  const { data, fault } = fetchRecord(`api/v1/history/reels/${id}`);
  const record = data?.id === id && data;
  const reel = reelNumbered(id);
  const undoable = entries().filter((entry) => entry.reel === id);
  const isShown = (prompt) => reel && (prompt.kind === "identify" || prompt.kind === "swap" && prompt.reel === id);
  return [reminder(isShown), h(".columns.even",
    section("reel", reelName(reel ?? { id, label: record }), "",
      h(".card.stack", reel ? presentCard(reel) : record ? pastCard(record) : h("p.muted", fault || "Fetching it…")),
      undoable.length > 0 && h("ul.card.entries", undoable.map(entryLine))),
    record ? account(record) : reel && fault && h("p.notice", fault))];
}
