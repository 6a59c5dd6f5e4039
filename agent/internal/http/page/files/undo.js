// Taking back an answer or an entry about a reel.

import { h } from "../assets/dom.js";
import { confirm, open } from "./dialog.js";
import { button } from "./parts.js";
import { fromBoardTime, store } from "./store.js";
import { sentence, when } from "./words.js";

// A slip is noticed soon. For this long, the latest entry stays under the prompts.
const RECENT_MS = 15 * 60 * 1000;

export const entries = () => store.view.entries ?? [];

// It asks first, since a second tap would land on the entry before.
const undoButton = (entry) => button("Undo", () => confirm("Undo this?", sentence(entry.text), "Undo it", { do: "undo", entry: entry.id }, "primary"),
  { about: `entry ${entry.id}`, style: "quiet" });

const line = (entry, note) => h("li.entry", { key: entry.id }, h("p.small.reason", sentence(entry.text), h("span.muted", ` ${note}`)), undoButton(entry));

// The number is there because a refusal may name an entry that has to be undone first.
export const entryLine = (entry) => line(entry, `${when(entry.time)}, entry\u00a0${entry.id}`);

export function latestEntry() {
  const [entry] = entries();
  return entry && Date.now() - fromBoardTime(entry.time) < RECENT_MS && h("ul.latest", line(entry, when(entry.time)));
}

export const openEntries = () => open(() => ["Undo an entry", entries().length > 0 ? h("ul", entries().map(entryLine)) : h("p.muted", "There is nothing to undo.")]);
