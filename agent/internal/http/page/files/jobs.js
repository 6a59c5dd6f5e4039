// The queue, the jobs that have ended, and what can be done with each.

import { h } from "../assets/dom.js";
import { confirm } from "./dialog.js";
import { badge, button, section, swatch } from "./parts.js";
import { act, poolNamed, refresh, sentence, store } from "./store.js";
import { openOverrule, openWhy, others } from "./why.js";
import { capital, count, duration, grams } from "./words.js";

const TONES = { held: "warn", waiting: "warn", printing: "accent", finished: "good", failed: "bad" };
const hasEnded = (job) => ["finished", "failed", "cancelled"].includes(job.state);

export const stateBadge = (job) => badge(job.state === "assigned" ? "Queued" : capital(job.state), TONES[job.state]);

export const warnings = (job) => (job.warnings ?? []).map((text) => h("p.notice.warn.small", h("strong", "Warning. "), sentence(text)));

export function cancelButton(job) {
  const [label, text] = job.state === "printing"
    ? ["Cancel the print", "The print ends and cannot be resumed. The filament used so far is lost."]
    : ["Cancel the job", "It leaves the queue without being printed."];
  return button("Cancel", () => confirm(`Cancel ${job.name}?`, text, label, { do: "cancel", job: job.id }), { about: `job ${job.id}` });
}

export function jobButtons(job) {
  const about = `job ${job.id}`;
  const doing = (label, verb, look) => button(label, () => act({ do: verb, job: job.id }), { about, look });
  if (hasEnded(job)) return doing("Print again", "retry");
  return [
    job.state === "held" && doing("Release", "release", "primary"),
    job.picks && button("Why this reel?", () => openWhy(job.id), { about }),
    !job.picks && button("Choose a slot", () => openOverrule(job.id), { about, look: job.state === "waiting" ? "primary" : "" }),
    job.state !== "held" && job.state !== "printing" && doing("Hold", "hold"),
    job.state !== "printing" && cancelButton(job),
  ];
}

function summary(job) {
  const picks = (job.picks ?? []).map((pick) => h("span.pick", swatch(poolNamed(pick.pool)), ` ${grams(pick.grams)} from slot ${pick.slot}`));
  const rest = [job.printer && `printer ${job.printer}`, job.seconds > 0 && !hasEnded(job) && duration(job.seconds)];
  return h("p.muted.small", [`Job ${job.id}`, job.plate > 0 && `plate ${job.plate}`, ...picks, ...rest].filter(Boolean).map((part, i) => [i > 0 && " · ", part]));
}

const queued = (job) => h("li.job.stack", { key: job.id },
  h("div", h(".row", h("h3.name", job.name), stateBadge(job), job.picks?.some((pick) => pick.swap) && badge("Needs a new reel", "warn")), summary(job)),
  job.reason && h("div", h("p.reason", job.reason), others(job)),
  warnings(job),
  h(".row.actions", jobButtons(job)));

function pager({ from, page_jobs: size, queued: total }) {
  const turn = (to) => () => {
    store.from = to;
    refresh();
    document.getElementById("queue").scrollIntoView();
  };
  const last = Math.floor((total - 1) / size) * size;
  return total > size && h("nav.row.spread", { "aria-label": "Pages of the queue" },
    h("span.muted", `${from + 1} to ${Math.min(from + size, total)} of ${total}`),
    h(".row",
      button("First", turn(0), { off: from === 0 }), button("Back", turn(from - size), { off: from === 0 }),
      button("Next", turn(from + size), { off: from === last }), button("Last", turn(last), { off: from === last })));
}

export function queue() {
  const { jobs, queued: total } = store.view;
  return section("queue", "Queue", total > 0 && count(total, "job"),
    total > 0 ? h("ol.card.list", jobs.map(queued)) : h("p.card.muted", "No job is waiting."),
    pager(store.view));
}

const ended = (job) => h("li.ended", { key: job.id },
  h("div", h(".row", h("h3.name", job.name), stateBadge(job)), summary(job), job.state === "failed" && h("p.small", sentence(job.reason ?? "it did not finish"))),
  jobButtons(job));

export const recent = () => store.view.recent.length > 0 && section("recent", "Ended lately", "", h("ol.card.list", store.view.recent.map(ended)));
