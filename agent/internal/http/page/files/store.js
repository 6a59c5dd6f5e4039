// What the page knows, and how it stays up to date.

import { sentence } from "./words.js";

// The agent answers within its heartbeat of 4 s, so a longer silence is a lost connection.
const SILENCE_MS = 9000;
const INTERVAL_MS = 400;
const RETRY_MS = 1500;
// A browser has few connections to a host. A hidden tab must not sit on one that a stop could need.
const HIDDEN_INTERVAL_MS = 10000;
// A board without a network may have the wrong time. Less than this is taken for delay.
const CLOCK_TOLERANCE_MS = 90000;

export const NO_ANSWER = "The cell did not answer, so this may not have been done. In an emergency, switch the printer off.";

export const store = {
  view: null, // the agent's latest, or null before the first
  heardAt: null,
  lost: false,
  from: 0, // place in the queue of the first job shown
  find: "", // the queue shows only jobs with this in their names
  clockErrorMs: 0, // how far the board's clock is ahead of this device's
  uploads: [],
  dialog: null,
  fault: "", // why the last action failed
  busy: new Set(), // keys of the buttons whose requests are under way
  onchange() {},
};

export const changed = () => store.onchange();

// Times to come are told by this device's clock, whatever the board's says.
export const fromBoardTime = (text) => new Date(Date.parse(text) - store.clockErrorMs);
export const toBoardTime = (date) => new Date(date.getTime() + store.clockErrorMs).toISOString();

let cycle = new AbortController();

// Asks for the view now, without waiting for the cell to change.
export const refresh = () => cycle.abort();

export async function follow() {
  let tag = "";
  document.addEventListener("visibilitychange", refresh);
  for (;;) {
    const now = cycle.signal.aborted || store.lost || document.hidden;
    cycle = new AbortController();
    try {
      tag = await poll(tag, now);
      store.heardAt = new Date();
      store.lost = false;
    } catch {
      if (cycle.signal.aborted) continue;
      store.lost = true;
    }
    changed();
    await pause(document.hidden ? HIDDEN_INTERVAL_MS : store.lost ? RETRY_MS : INTERVAL_MS);
  }
}

async function poll(tag, now) {
  const query = new URLSearchParams({ after: tag, from: store.from, find: store.find });
  if (now) query.set("now", "");
  for (const id of [store.dialog?.job, ...store.uploads.map((upload) => upload.job?.id)]) {
    if (id) query.append("job", id);
  }
  const request = new AbortController();
  const timer = setTimeout(() => request.abort(), SILENCE_MS);
  cycle.signal.addEventListener("abort", () => request.abort());
  try {
    const reply = await fetch(`page/live?${query}`, { signal: request.signal });
    if (reply.status === 401) location.reload(); // which shows the login
    if (!reply.ok) throw new Error(reply.statusText);
    const aheadMs = Date.parse(reply.headers.get("Date")) - Date.now();
    store.clockErrorMs = Math.abs(aheadMs) > CLOCK_TOLERANCE_MS ? aheadMs : 0;
    if (reply.status === 204) return tag;
    store.view = await reply.json();
    return reply.headers.get("Lastgram-View");
  } finally {
    clearTimeout(timer);
  }
}

const pause = (ms) => new Promise((resolve) => {
  if (cycle.signal.aborted) resolve();
  cycle.signal.addEventListener("abort", resolve);
  setTimeout(resolve, ms);
});

// Resolves to the reply, or to null with the reason in store.fault.
export async function request(method, url, body) {
  store.fault = "";
  try {
    const reply = await fetch(url, { method, body: body && JSON.stringify(body), headers: { "Content-Type": "application/json" } });
    if (reply.ok) return reply.status === 204 ? {} : await reply.json();
    store.fault = await refusal(reply);
  } catch {
    store.fault = NO_ANSWER;
  } finally {
    refresh();
    changed();
  }
  return null;
}

// The agent gives its reasons as plain text. Anything else is from a proxy that cannot reach it.
export const refusal = async (reply) => reply.headers.get("Content-Type")?.startsWith("text/plain") ? sentence(await reply.text()) : NO_ANSWER;

export const act = (action) => request("POST", "api/v1/actions", action);

export const jobNumbered = (id) => [...store.view.others, ...store.view.jobs, ...store.view.recent].find((job) => job.id === id);
export const slotNamed = (name) => store.view.slots.find((slot) => slot.name === name);
export const poolNamed = (name) => store.view.pools.find((pool) => pool.name === name);
export const printerNamed = (name) => store.view.printers.find((printer) => printer.name === name);
export const stations = () => store.view.stations ?? [];

// The reels in the books, loaded or shelved, by number.
export const reels = () => [...store.view.slots.flatMap((slot) => slot.reel ?? []), ...store.view.shelf].sort((a, b) => a.id - b.id);
export const reelNumbered = (id) => reels().find((reel) => reel.id === id);

// A reel's own filament, in the shape of a pool.
export function filamentOf(reel) {
  const pool = poolNamed(reel.pool);
  return {
    filament: reel.words ?? pool?.filament ?? "unknown filament",
    hex: reel.hex,
    colour: reel.filament?.colour ?? pool?.colour,
    reel_g: reel.filament?.reel_g || pool?.reel_g || reel.loaded_g,
  };
}

// What a slot holds, or else what it is meant for. An empty slot that takes anything has none.
export const filamentIn = (slot) => slot.reel ? filamentOf(slot.reel) : poolNamed(slot.pool);

// Whether people say what a slot holds, since no scale does.
export const isByHand = (slot) => slot.scale.state === "none" || Boolean(slot.scale_off);

// The prompts that hold something up.
export const pressingPrompts = () => store.view.prompts.filter((prompt) => !prompt.optional);
