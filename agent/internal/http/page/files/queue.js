// The queue, a short line for each job, and the last few jobs that have ended.

import { h } from "../assets/dom.js";
import { jobBadges, openJob, releaseButton } from "./job.js";
import { button, section, swatch, thumbnail } from "./parts.js";
import { act, fromBoardTime, poolNamed, refresh, store } from "./store.js";
import { count, dotted, grams, sentence, when } from "./words.js";

function row(job, time, ...buttons) {
  const picks = (job.picks ?? []).map((pick) => h("span.pick", swatch(poolNamed(pick.pool)), ` ${grams(pick.grams)}`));
  const showsReason = job.reason && !["finished", "cancelled"].includes(job.state);
  return h("li.job", { key: job.id },
    h("button.opens", { "aria-haspopup": "dialog", onclick: () => openJob(job.id) },
      thumbnail(job.id),
      h("span.lines",
        h("span.row", h("span.name", job.name), jobBadges(job)),
        h("span.muted.small", dotted(`Job ${job.id}`, job.plate > 0 && `plate ${job.plate}`, picks, job.printer, time)),
        showsReason && h("span.reason.small", { class: job.state === "assigned" && "muted" }, sentence(job.reason)))),
    buttons);
}

function queued(job) {
  const mover = (label, to, sign) => button(label, () => act({ do: "move", job: job.id, to }), { about: `job ${job.id}`, style: "quiet mover", sign });
  return row(job, job.end && `done ${when(fromBoardTime(job.end))}`,
    job.state === "held" && releaseButton(job), mover("Move up", "up", "↑"), mover("Move down", "down", "↓"));
}

function pager({ from, page_jobs: size, found }) {
  const turn = (to) => () => {
    store.from = to;
    refresh();
    document.getElementById("queue").scrollIntoView();
  };
  const last = Math.floor((found - 1) / size) * size;
  return found > size && h("nav.row.spread", { "aria-label": "Pages of the queue" },
    h("span.muted", `${from + 1} to ${Math.min(from + size, found)} of ${found}`),
    h(".row",
      button("First", turn(0), { off: from === 0 }), button("Back", turn(from - size), { off: from === 0 }),
      button("Next", turn(from + size), { off: from === last }), button("Last", turn(last), { off: from === last })));
}

function finder() {
  const oninput = ({ target }) => {
    store.find = target.value;
    store.from = 0;
    refresh();
  };
  return h("input", { key: "find", type: "search", name: "find", "aria-label": "Find a job in the queue", placeholder: "Find a job by name or number", value: store.find, oninput });
}

export function queue() {
  const { jobs, queued: total, page_jobs: size } = store.view;
  return section("queue", "Queue", total > 0 && count(total, "job"),
    (total > size || store.find) && finder(),
    jobs.length > 0 ? h("ol.card.list", jobs.map(queued)) : h("p.card.muted", total > 0 ? "No job in the queue has that name." : "No job is waiting."),
    pager(store.view));
}

export const recent = () => store.view.recent.length > 0 && section("recent", "Ended lately", h("a", { href: "#history" }, "All history"),
  h("ol.card.list", store.view.recent.map((job) => row(job, job.end && when(job.end)))));
