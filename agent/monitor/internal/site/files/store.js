// What the page knows, and how it stays up to date.

const POLL_MS = 2000;
const HIDDEN_POLL_MS = 30000;
const TIMEOUT_MS = 20000;
const FILTERS = ["from", "to", "cell", "pool"];
export const SWAPS_SHOWN = 10;

export const store = {
  status: null,
  data: null, // { summary, cells, swaps, aside }
  lost: false,
  fault: "", // why the monitor refused the filters
  loading: true,
  measure: "waste_g",
  pointed: null, // index of the chart's bar under the pointer
  pages: [], // cursors of the swap log's pages up to the one shown
  expanded: {}, // by list
  pools: new Set(), // every name met so far, for the filter
  onchange() {},
};

export function change(fields) {
  Object.assign(store, fields);
  store.onchange();
}

// The filters live in the address, so that a view can be bookmarked or sent on.
export const filters = () => new URLSearchParams([...new URLSearchParams(location.search)].filter(([name, value]) => FILTERS.includes(name) && value));

export function address(changes) {
  const query = filters();
  for (const [name, value] of Object.entries(changes)) {
    if (value) query.set(name, value);
    else query.delete(name);
  }
  return String(query) ? `?${query}` : location.pathname;
}

export function filter(changes) {
  history.pushState(null, "", address(changes));
  turnTo([]);
}

let cycle = new AbortController();

export function turnTo(pages) {
  change({ pages, loading: true, pointed: null });
  cycle.abort();
}

class Refusal extends Error {}

async function get(route, query = "") {
  const request = new AbortController();
  setTimeout(() => request.abort(), TIMEOUT_MS);
  cycle.signal.addEventListener("abort", () => request.abort());
  const reply = await fetch(`api/v1/${route}?${query}`, { signal: request.signal });
  if (reply.status === 401) location.reload(); // which shows the login
  if (reply.status === 400 || reply.status === 500) throw new Refusal(await reply.text());
  if (!reply.ok) throw new Error(reply.statusText);
  return reply.json();
}

async function load() {
  const log = new URLSearchParams([...filters(), ["limit", SWAPS_SHOWN], ["after", store.pages.at(-1) ?? ""]]);
  const [summary, { cells }, swaps, { messages }] = await Promise.all([get("summary", filters()), get("cells"), get("swaps", log), get("set-aside", "limit=10")]);
  for (const { pool } of summary.by_pool) store.pools.add(pool);
  return { summary, cells, swaps, aside: messages };
}

export async function follow() {
  addEventListener("popstate", () => turnTo([]));
  document.addEventListener("visibilitychange", () => cycle.abort());
  for (let shown = ""; ;) {
    cycle = new AbortController();
    const began = performance.now();
    try {
      store.status = await get("status");
      // The minute is part of it because days end, and warnings lapse, without any news.
      const version = `${store.status.revision} ${Math.floor(Date.now() / 6e4)}`;
      if (store.loading || version !== shown) store.data = await load();
      shown = version;
      change({ lost: false, fault: "", loading: cycle.signal.aborted });
    } catch (error) {
      if (cycle.signal.aborted) continue;
      change(error instanceof Refusal ? { lost: false, fault: error.message } : { lost: true });
    }
    // A busy monitor is asked less often.
    await new Promise((resolve) => {
      setTimeout(resolve, cycle.signal.aborted ? 0 : document.hidden ? HIDDEN_POLL_MS : Math.max(POLL_MS, Math.min(4 * (performance.now() - began), 10000)));
      cycle.signal.addEventListener("abort", resolve);
    });
  }
}
