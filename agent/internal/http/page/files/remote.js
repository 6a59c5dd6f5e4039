// Data that the live view does not carry, such as a page of the history.

import { changed, NO_ANSWER, refusal, store } from "./store.js";

const RETRY_MS = 1500;

// Returns a function that a drawing calls with an address, and that gives { data, fault }
// as they stand. It fetches again when the address or the cell's books have changed.
export function remote() {
  const result = { data: null, fault: "" };
  let fetched = "";
  let loading = false;

  async function load(url) {
    let retry = false;
    try {
      const reply = await fetch(url);
      result.data = reply.ok ? await reply.json() : null;
      result.fault = reply.ok ? "" : await refusal(reply);
      retry = reply.status >= 500 || result.data?.behind > 0;
    } catch {
      result.fault = NO_ANSWER;
      retry = true;
    }
    if (retry) {
      changed();
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      fetched = "";
    }
    loading = false;
    changed();
  }

  return (url) => {
    const wanted = `${url} ${store.view.ledger} ${store.view.seq}`;
    if (wanted !== fetched && !loading) {
      fetched = wanted;
      loading = true;
      load(url);
    }
    return result;
  };
}
