// One job: its badges, its buttons, and the dialog that shows all of it.

import { h } from "../assets/dom.js";
import { actAndClose, close, confirm, confirmWork, open } from "./dialog.js";
import { openMatch } from "./filament.js";
import { optionFields, readOptions } from "./options.js";
import { openOverrule, openPrinterChoice } from "./overrule.js";
import { badge, button, facts, form, swatch, thumbnail } from "./parts.js";
import { act, fromBoardTime, jobNumbered, poolNamed, store } from "./store.js";
import { comparisons } from "./why.js";
import { capital, count, duration, grams, sentence, when } from "./words.js";

const TONES = { held: "warn", waiting: "warn", printing: "accent", finished: "good", failed: "bad", bad: "bad", refused: "bad" };
const LABELS = { assigned: "Queued", bad: "Bad part" };
const MOVES = [["top", "Top"], ["up", "Up"], ["down", "Down"], ["bottom", "End"]];

export const isQueued = (job) => ["assigned", "waiting", "held"].includes(job.state);
const hasEnded = (job) => !isQueued(job) && job.state !== "printing";
const isLate = (job) => !hasEnded(job) && job.due && job.end && Date.parse(job.end) > Date.parse(job.due);

export const stateBadge = (state) => badge(LABELS[state] ?? capital(state), TONES[state]);

export const jobBadges = (job) => [
  job.state !== "assigned" && stateBadge(job.state),
  job.rush && badge("Rush", "accent"),
  job.stock && badge("Stock"),
  isLate(job) && badge("Late", "bad"),
  isQueued(job) && job.picks?.some((pick) => pick.swap) && badge("Reel change"),
];

export const warnings = (job) => (job.warnings ?? []).map((text) => h("p.notice.warn.small", h("strong", "Warning. "), sentence(text)));

export function cancelButton(job) {
  const [label, text] = job.state === "printing"
    ? ["Cancel the print", "The print ends and cannot be resumed. The filament used so far is lost."]
    : ["Cancel the job", "It leaves the queue without being printed."];
  return button("Cancel", () => confirm(`Cancel ${job.name}?`, text, label, { do: "cancel", job: job.id }), { about: `job ${job.id}` });
}

export const againButton = (job) => button("Print again", () => confirm(`Print ${job.name} again?`,
  "It joins the queue as a new job.", "Print it again", { do: "retry", job: job.id }, "primary"), { about: `job ${job.id}` });

export const badPartButton = (job) => button("Bad part", () => confirm(`Is ${job.name} a bad part?`,
  "Its filament then counts as a failed print. This cannot be undone.", "It is a bad part", { do: "bad_part", job: job.id }), { about: `job ${job.id}` });

export const releaseButton = (job) => button("Release", () => act({ do: "release", job: job.id }), { about: `job ${job.id}`, style: "primary" });

export const jobButtons = (job) => [
  job.state === "held" && releaseButton(job),
  isQueued(job) && job.state !== "held" && button("Hold", () => act({ do: "hold", job: job.id }), { about: `job ${job.id}` }),
  isQueued(job) && cancelButton(job),
  hasEnded(job) && !job.foreign && againButton(job),
  job.state === "finished" && badPartButton(job),
];

const reelWords = (reel) => reel ? `reel ${reel}` : "a new reel";

function pickLines(pick) {
  const line = (pool, text) => h("span.line", swatch(poolNamed(pool)), ` ${text}`);
  const filament = (pool) => poolNamed(pool)?.filament ?? pool;
  const source = pick.reel || pick.swap ? `${reelWords(pick.reel)} in slot ${pick.slot}` : `slot ${pick.slot}`;
  return [
    line(pick.pool, `${grams(pick.grams)} of ${filament(pick.pool)} from ${source}`),
    (pick.then ?? []).map((next) => line(next.pool, `of which ${grams(next.grams)} from ${reelWords(next.reel)} (${filament(next.pool)}), after a pause`)),
  ];
}

// The last goes first, so that no copy moves up and starts meanwhile.
async function cancelAll(ids) {
  for (const id of ids.toReversed()) {
    if (!await act({ do: "cancel", job: id })) return;
  }
  close();
}

function copiesButton(job, copies) {
  const title = `Cancel ${copies.queued.length} copies of ${job.name}?`;
  return button("Cancel all copies", () => confirmWork(title, "Those that are printing go on.", "Cancel them", () => cancelAll(copies.queued)));
}

function details(job) {
  const copies = store.view.batches[job.batch];
  const time = (text) => when(fromBoardTime(text));
  return [
    job.name,
    h(".portrait", thumbnail(job.id, "large"), h(".stack",
      h(".row", job.state === "assigned" && stateBadge(job.state), jobBadges(job)),
      job.reason && h("p.reason", sentence(job.reason)))),
    warnings(job),
    facts(
      ["Job", [job.id, job.plate > 0 && `, plate ${job.plate}`, job.foreign && ", started by someone else"]],
      job.printer && ["Printer", job.printer],
      job.picks && ["Filament", job.picks.map(pickLines)],
      job.seconds > 0 && ["Takes", duration(job.seconds)],
      job.start && [isQueued(job) ? "Starts" : "Started", time(job.start)],
      job.end && [hasEnded(job) ? "Ended" : "Done by", time(job.end)],
      job.due && ["Due by", time(job.due)],
      copies && ["Copies", [`${count(copies.queued.length, "job")} still to start`, copies.end && `, all done by ${time(copies.end)}`]]),
    h(".row.actions", jobButtons(job), isQueued(job) && copies?.queued.length > 1 && copiesButton(job, copies)),
    isQueued(job) && changes(job),
    comparisons(job),
  ];
}

const changes = (job) => [
  h(".row.actions", { key: "move" }, h("span.muted", "Move"), MOVES.map(([to, label]) => button(label, () => actAndClose({ do: "move", job: job.id, to })))),
  h(".row.actions", { key: "choose" }, h("span.muted", "Choose"),
    button("Slot", () => openOverrule(job.id)),
    button("Printer", () => openPrinterChoice(job.id)),
    button("Filament", () => openMatch(job.id))),
  h("details", h("summary", "Rush, due time and more"),
    form("Save", (typed) => actAndClose({ do: "options", job: job.id, options: readOptions(typed) }), optionFields(job))),
];

// A job from the timeline may be far down the queue, and comes with the next view.
export function openJob(id) {
  const opened = store.view;
  open(() => {
    const job = jobNumbered(id);
    return job ? details(job) : [`Job ${id}`, h("p.muted", store.view === opened ? "Fetching it…" : "It has ended: see the history.")];
  }, { job: id });
}
