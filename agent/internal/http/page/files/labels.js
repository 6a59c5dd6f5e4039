// A sheet of QR labels to print and stick on reels.

import { h } from "../assets/dom.js";
import { checkbox, field, numberField, section, swatch } from "./parts.js";
import { changed, filamentOf, reels, store } from "./store.js";
import { capital, count, parseNumber, reelName } from "./words.js";

// A sheet is A4, with three columns and seven rows of 63.5 by 38.1 mm.
const LABELS_PER_SHEET = 21;

const sheet = { address: new URL(".", location.href).href, usedPlaces: 0, chosen: new Map() };

function labelText(reel) {
  const address = sheet.address.includes("://") ? sheet.address : `http://${sheet.address}`;
  return `${address.replace(/\/+$/, "")}/reel/${reel.id}?cell=${encodeURIComponent(store.view.cell)}`;
}

const sticker = (reel) => h("li.sticker", { key: reel.id },
  h("img", { src: `page/qr.svg?${new URLSearchParams({ text: labelText(reel) })}`, alt: `QR code of reel ${reel.id}` }),
  h("div", h("p.figure", `Reel ${reel.id}`), h("p", capital(filamentOf(reel).filament)), h("p.small", reel.label?.name), h("p.small", store.view.cell)));

const setting = (name, read) => ({ target }) => {
  sheet[name] = read(target.value);
  changed();
};

function options(isChosen) {
  const onlyThisMachine = /^(\w+:\/\/)?(localhost|127\.|\[::1\])/.test(sheet.address);
  const choose = (reel) => ({ target }) => {
    sheet.chosen.set(reel.id, target.checked);
    changed();
  };
  return h(".card.stack",
    h(".ticks", reels().map((reel) => checkbox([swatch(filamentOf(reel)), reelName(reel)], `reel${reel.id}`, { checked: isChosen(reel), onchange: choose(reel) }))),
    field("The address at which phones reach this cell", "address", { value: sheet.address, autocapitalize: "off", onchange: setting("address", (text) => text.trim()) }),
    onlyThisMachine && h("p.notice.warn.small", "A phone cannot reach this address. Write the board's name in its place, as in cell.local:8470."),
    numberField("Labels already gone from the first sheet", "used", {
      placeholder: "0", onchange: setting("usedPlaces", (text) => Math.max(0, Math.floor(parseNumber(text) || 0)) % LABELS_PER_SHEET),
    }),
    h(".row", h("button.primary", { onclick: () => print() }, "Print"), h("span.muted.small", "A4 with 21 labels of 63.5 × 38.1 mm, or plain paper. Print at 100%.")));
}

// `only` is the reel to start with. Without it, every reel is chosen.
export function labelsPage(only) {
  const isChosen = (reel) => sheet.chosen.get(reel.id) ?? (!only || reel.id === only);
  const chosen = reels().filter(isChosen);
  const places = [...Array.from({ length: sheet.usedPlaces }, () => h("li.used")), ...chosen.map(sticker)];
  const sheets = [];
  while (places.length > 0) sheets.push(h("ul.sheet", places.splice(0, LABELS_PER_SHEET)));
  return [
    section("label-options", "Labels", count(chosen.length, "label"),
      reels().length > 0 ? options(isChosen) : h("p.card.muted", "There is no reel to label. Add one on the shelf first.")),
    h(".sheets", sheets),
  ];
}

addEventListener("hashchange", () => sheet.chosen.clear());
