// Telling which reel is in hand: by its label, by Spoolman's label, or from a list.

import { h } from "../assets/dom.js";
import { actAndClose, open } from "./dialog.js";
import { button, field, inlineForm, swatch } from "./parts.js";
import { changed, filamentOf, reels, slotNamed, stations, store } from "./store.js";
import { grams, reelName } from "./words.js";

const OWN_LABEL = /https?:\/\/([^/\s]+)\S*?\/reel\/(\d+)(?:\?cell=(\S*))?$/i;
const SPOOLMAN_LABEL = /(?:web\+spoolman:s-|https?:\/\/\S*(?:\/spool\/show\/|[?&]sel=spool(?::|%3A)))(\d+)\/?$/i;
const NUMBER = /^(?:reel\s*|#)?(\d+)$/i;
// A scanner types without a break. Keys that are further apart are a person's.
const SCAN_GAP_MS = 2000;

// Returns { reel }, { spool } for Spoolman to look up, or { fault }. `bareNumber` says which of the first two a number alone is.
function readLabel(text, bareNumber = "reel") {
  const [, host, number, cell] = OWN_LABEL.exec(text) ?? [];
  if (number) {
    const isOurs = !cell || host.toLowerCase() === location.host || cell.toLowerCase() === encodeURIComponent(store.view.cell).toLowerCase();
    return isOurs ? { reel: Number(number) } : { fault: `That label is of reel ${number} in the cell ${cell}. Add the reel here, and give it a new label.` };
  }
  if (bareNumber === "reel" && NUMBER.test(text)) return { reel: Number(NUMBER.exec(text)[1]) };
  if (store.view.spoolman) return { spool: text };
  return { fault: SPOOLMAN_LABEL.test(text) ? "That is a Spoolman label, and this cell has no Spoolman." : "That is not a reel's label or number." };
}

function refuse(fault) {
  store.fault = fault;
  changed();
}

export const placeName = (name) => slotNamed(name) ? `slot ${name}` : `weighing station ${name}`;

// Says that the reel with a label is in a slot or on a station.
export function loadScanned(slot, text, bareNumber, prompt) {
  const { reel, spool, fault } = readLabel(text.trim(), bareNumber);
  if (fault) return refuse(fault);
  return actAndClose(spool ? { do: "spoolman", slot, spool } : { do: "load", slot, reel, prompt });
}

function openNewSpool(spool) {
  const take = (label, slot) => button(label, () => actAndClose({ do: "spoolman", slot, spool }));
  open(() => ["Where is this spool?", h("p.reason", `The cell takes its filament and weight from Spoolman: ${spool}`),
    take("On the shelf"),
    stations().map(({ name }) => take(`On ${placeName(name)}`, name)),
    store.view.slots.map(({ name }) => take(`In ${placeName(name)}`, name))]);
}

// Opens the page of the reel with a label.
export function showScanned(text) {
  const { reel, spool, fault } = readLabel(text);
  if (fault) return refuse(fault);
  const spoolID = Number(SPOOLMAN_LABEL.exec(spool ?? "")?.[1]);
  const id = reel ?? reels().find((known) => known.label?.spoolman === spoolID)?.id;
  if (id === undefined) return openNewSpool(spool);
  location.hash = `reel/${id}`;
}

export const scanField = (attrs = {}) => field("Scan a label or type its number", "label", { required: true, autocapitalize: "off", spellcheck: "false", ...attrs });

// Asks which reel is in a slot or on a station. `prompt`, if given, is the one that this answers.
export function openPicker(slot, prompt) {
  const pick = (reel) => button(`Reel ${reel.id}`, () => actAndClose({ do: "load", slot, reel: reel.id, prompt: prompt?.id }), {
    style: "option", sign: [swatch(filamentOf(reel)), h("span", h("strong", reelName(reel)), ` ${filamentOf(reel).filament}, ${grams(reel.grams)}`)],
  });
  const wantedFirst = (a, b) => (b.id === prompt?.reel) - (a.id === prompt?.reel);
  open(() => [`Which reel is ${slotNamed(slot) ? "in" : "on"} ${placeName(slot)}?`,
    // On a phone the focus would bring up the keyboard, over the list.
    inlineForm("Use it", (text) => loadScanned(slot, text, "reel", prompt?.id), scanField({ autofocus: matchMedia("(hover: hover)").matches })),
    store.view.shelf.toSorted(wantedFirst).map(pick)]);
}

// A hand scanner is a keyboard that types a label and Enter. With no field in
// focus, that opens the reel, and the Enter must not press whatever button has the focus.
export function acceptScanner() {
  let typed = "";
  let lastKeyAt = 0;
  addEventListener("keydown", (event) => {
    if (event.timeStamp - lastKeyAt > SCAN_GAP_MS) typed = "";
    lastKeyAt = event.timeStamp;
    if (event.target.matches?.("input, select") || !store.view) return;
    if (event.key.length === 1) typed += event.key;
    if (event.key !== "Enter") return;
    const label = OWN_LABEL.exec(typed) ?? SPOOLMAN_LABEL.exec(typed);
    typed = "";
    if (!label) return;
    event.preventDefault();
    showScanned(label[0]);
  }, { capture: true });
}
