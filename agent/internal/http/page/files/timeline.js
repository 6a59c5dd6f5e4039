// What each printer will print and when, with the reel changes to come.

import { h } from "../assets/dom.js";
import { openJob } from "./job.js";
import { section, swatch } from "./parts.js";
import { fromBoardTime, poolNamed, store } from "./store.js";
import { colourOf, count, timeOfDay, when } from "./words.js";

const HOUR_MS = 3600 * 1000;
// The timeline shows the shortest of these spans that holds the whole queue, or else the last. Each has four equal parts.
const SPANS_HOURS = [1, 2, 4, 8, 12, 24];
const LISTED_CHANGES = 4;
// A job that takes less of the width than this has no room for its name.
const NAMED_SHARE = 0.04;

function lane(printer, changes, share) {
  const place = (start, end) => ({ left: `${100 * share(start)}%`, width: `${100 * (share(end) - share(start))}%` });
  const bar = (job) => share(job.start) < 1 && h("button.span", {
    key: job.id, tabindex: -1, title: job.name, "aria-label": `${job.name}, done ${when(fromBoardTime(job.end))}`,
    style: { ...place(job.start, job.end), "--colour": colourOf(poolNamed(job.pool)) }, onclick: () => openJob(job.id),
  }, share(job.end) - share(job.start) >= NAMED_SHARE && h("span", job.name));
  const unlisted = printer.count > printer.jobs.length;
  return h("li.lane", { key: printer.printer },
    h(".row.spread", h("strong.name", printer.printer), h("span.muted.small", `${count(printer.count, "job")}, done ${when(fromBoardTime(printer.end))}`)),
    h(".track",
      printer.jobs.map(bar),
      unlisted && h("span.rest", { style: place(printer.jobs.at(-1).end, printer.end) }),
      changes.filter((change) => change.printer === printer.printer && share(change.at) < 1)
        .map((change) => h("span.change", { title: change.text, style: { left: `${100 * share(change.at)}%` } }))));
}

function changeLine(change) {
  const at = fromBoardTime(change.at);
  return h("li", h("strong", at <= Date.now() ? "Now" : when(at)), h("span", swatch(poolNamed(change.pool)), ` ${change.text}`));
}

export function timeline() {
  const { lanes, forecast = {} } = store.view;
  if (lanes.length === 0) return null;
  const now = Date.now();
  const lastEnd = Math.max(...lanes.map((printer) => fromBoardTime(printer.end)));
  const spanMs = HOUR_MS * (SPANS_HOURS.find((hours) => now + hours * HOUR_MS >= lastEnd) ?? SPANS_HOURS.at(-1));
  const share = (time) => Math.min(1, Math.max(0, (fromBoardTime(time) - now) / spanMs));
  const changes = forecast.changes ?? [];
  return section("timeline", "Coming up", `all done by ${when(lastEnd)}, if nobody keeps a printer waiting`, h(".card.stack",
    h("ul.stack", lanes.map((printer) => lane(printer, changes, share))),
    h(".axis.muted.small", { "aria-hidden": "true" }, [0, 1, 2, 3].map((part) => h("span", part === 0 ? "Now" : timeOfDay(new Date(now + part * spanMs / 4))))),
    changes.length > 0 && h(".stack.changes", h("h3", h("span.change"), "Reel changes"), h("ol", changes.slice(0, LISTED_CHANGES).map(changeLine)))));
}
