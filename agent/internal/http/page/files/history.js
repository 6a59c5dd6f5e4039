// Every job that has ended and every reel, a page at a time.

import { h } from "../assets/dom.js";
import { againButton, badPartButton, stateBadge } from "./job.js";
import { badge, button, section, swatch, thumbnail } from "./parts.js";
import { PLACES } from "./reel.js";
import { remote } from "./remote.js";
import { changed } from "./store.js";
import { capital, count, dotted, duration, grams, reelName, sentence, when } from "./words.js";

function jobLine(job) {
  const uses = (job.uses ?? []).map((use) => h("span.pick", grams(use.grams), use.reel > 0 && [" from ", h("a", { href: `#reel/${use.reel}` }, `reel ${use.reel}`)]));
  const took = job.started && `took ${duration((Date.parse(job.ended) - Date.parse(job.started)) / 1000)}`;
  return h("li.record", { key: job.id },
    h(".portrait", job.file_kept && thumbnail(job.id), h(".lines",
      h(".row", h("h3.name", job.name), stateBadge(job.outcome)),
      h("p.small", dotted(`Job ${job.id}`, job.printer, job.foreign && "started by someone else", job.filament, uses)),
      h("p.muted.small", dotted(job.submitted && !job.foreign && `Sent ${when(job.submitted)}`, job.started && `started ${when(job.started)}`, `ended ${when(job.ended)}`, took)),
      job.reason && h("p.small.reason", sentence(job.reason)))),
    h(".row.actions", job.file_kept && againButton(job), job.outcome === "finished" && badPartButton(job)));
}

const reelLine = (reel) => h("li", { key: reel.id }, h("a.opens", { href: `#reel/${reel.id}` },
  h("span.lines",
    h("span.row", swatch(reel), h("span.name", reelName({ id: reel.id, label: reel })), badge(PLACES[reel.place], reel.left ? "plain" : "accent")),
    h("span.small", dotted(capital(reel.filament), `${grams(reel.used_g)} printed in ${count(reel.jobs, "job")}`,
      reel.waste_g > 0 && `${grams(reel.waste_g)} thrown away`, !reel.left && `${grams(reel.remaining_g)} left`)),
    h("span.muted.small", reel.left ? `From ${when(reel.added)} to ${when(reel.left)}` : `Since ${when(reel.added)}`))));

// `pages` holds where each page up to the present one starts.
const newList = (line, hint) => ({ line, hint, search: "", pages: [], fetch: remote() });
const lists = {
  jobs: newList(jobLine, "Name, printer, filament or “failed”"),
  reels: newList(reelLine, "Name or filament"),
};

function pager(list, next) {
  const turn = (change) => () => {
    change();
    scrollTo(0, 0);
  };
  return (list.pages.length > 0 || next) && h("nav.row.spread", { "aria-label": "Pages of the history" },
    button("Newer", turn(() => list.pages.pop()), { off: list.pages.length === 0 }),
    button("Older", turn(() => list.pages.push(next)), { off: !next || next === list.pages.at(-1) }));
}

export function historyPage(kind) {
  const list = lists[kind];
  const { data, fault } = list.fetch(`api/v1/history/${kind}?${new URLSearchParams({ search: list.search, before: list.pages.at(-1) ?? 0 })}`);
  const oninput = ({ target }) => {
    list.search = target.value;
    list.pages = [];
    changed();
  };
  const tab = (name) => h("a", { href: `#history/${name}`, "aria-current": name === kind && "page" }, capital(name));
  const rows = data?.[kind];
  return section("history", "History", "",
    h(".row.spread",
      h("nav.tabs", { "aria-label": "Histories" }, tab("jobs"), tab("reels")),
      h("a.button", { href: `api/v1/history/${kind}.csv?${new URLSearchParams({ search: list.search })}`, download: "" }, "Download CSV")),
    h("input", { type: "search", name: "search", "aria-label": "Search", placeholder: list.hint, value: list.search, oninput }),
    fault && h("p.notice.bad", { role: "alert" }, fault),
    data?.behind > 0 && h("p.notice.accent", { role: "status" }, "The cell is still reading its books, so the newest entries are missing."),
    rows && (rows.length > 0 ? h("ol.card.list", rows.map(list.line)) : h("p.card.muted", list.search ? "Nothing matches that." : "There is nothing here yet.")),
    pager(list, data?.next));
}
