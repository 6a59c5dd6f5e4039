// What a person should do now, and what is wrong.

import { h } from "../assets/dom.js";
import { button } from "./parts.js";
import { hands } from "./simulation.js";
import { act, changed, poolNamed, slotNamed, store } from "./store.js";
import { spool } from "./slots.js";
import { count } from "./words.js";

// When one prompt takes another's place, a second tap meant for the first must
// not answer it: that could start a print on a bed that is not clear.
const SETTLE_MS = 700;
let places = null;

const identity = (prompt) => [prompt.kind, prompt.slot, prompt.printer, prompt.choices[0]?.action.reel].join(" ");

function notePlaces(prompts) {
  places = prompts.map((prompt, i) => {
    if (!places) return { id: identity(prompt), settling: false };
    if (places[i]?.id === identity(prompt)) return places[i];
    const place = { id: identity(prompt), settling: true };
    setTimeout(() => {
      place.settling = false;
      changed();
    }, SETTLE_MS);
    return place;
  });
}

// A printer that has paused to ask something, and lists no answers, goes on when it is resumed.
function resumption({ kind, printer, choices }) {
  const paused = kind === "printer" && choices.length === 0 && store.view.printers.find((p) => p.name === printer)?.paused;
  return paused ? [{ label: "Resume", action: { do: "resume", printer } }] : [];
}

function task(prompt, i) {
  const slot = slotNamed(prompt.slot);
  const off = places[i].settling;
  const about = prompt.slot ? `slot ${prompt.slot}` : `printer ${prompt.printer}`;
  const offer = (look) => (choice) => button(choice.label, () => act(choice.action), { look, about, off });
  // Keeping a reel is the exception in a swap. As a plain button it would be taken for the next step, and hide waste.
  const aside = prompt.choices.filter((choice) => prompt.kind === "swap" && choice.action.do === "keep");
  const answers = [...prompt.choices.filter((choice) => !aside.includes(choice)), ...resumption(prompt)];
  return h("li.task", { key: identity(prompt) },
    i === 0 && slot && spool(slot, poolNamed(slot.pool)),
    h(".stack",
      h("p.what", { "aria-live": i === 0 && "polite" }, prompt.text),
      prompt.kind === "swap" && slot.scale.state !== "none" && h("p.muted", swapHint(slot)),
      // A lone way forward is the obvious one. Answers to a question stand as equals.
      answers.length > 0 && h(".row.answers", answers.map(offer(answers.length === 1 ? "primary" : ""))),
      ["swap", "identify"].includes(prompt.kind) && hands(prompt.slot, off),
      aside.length > 0 && h(".row.aside", h("span.muted", "Not throwing it away?"), aside.map(offer("quiet")))));
}

function swapHint(slot) {
  if (slot.scale.state === "settling") return "Weighing: leave the slot still for a moment.";
  if (slot.reel?.fate === "kept") return "The old reel goes on the shelf, and is not counted as waste.";
  return "There is nothing to press: the scale sees the swap.";
}

function calm({ printers, queued, jobs, alarms }) {
  const printing = printers.filter((printer) => printer.job).length;
  const stuck = jobs.find((job) => job.state === "waiting" || job.state === "held");
  if (alarms.length > 0) return ["See to the alarm above", "Nothing else needs you now."];
  if (stuck) return [`${stuck.name} is ${stuck.state}`, stuck.state === "held" ? "Release it in the queue when it should print." : stuck.reason];
  if (printing + queued === 0) return ["Nothing to do", "The queue is empty. Send a file from here or from your slicer."];
  return ["Nothing to do", `${count(printing, "job")} printing, ${queued} in the queue. The next step will appear here.`];
}

export function next() {
  const { prompts } = store.view;
  notePlaces(prompts);
  const [title, text] = calm(store.view);
  return h("section.next.card", { id: "next", class: prompts.length > 0 && "warn", "aria-label": "Next" },
    h("h2.eyebrow", prompts.length > 0 ? "Do this next" : "Next"),
    h("ol", prompts.length > 0 ? prompts.map(task) : h("li.task", h(".stack", h("p.what", title), h("p.muted", text)))));
}

export function alarms() {
  return store.view.alarms.length > 0 && h("section.stack", { key: "alarms", id: "alarms", role: "alert", "aria-label": "Alarms" },
    store.view.alarms.map((alarm) => h(".alarm.notice.bad", { key: alarm.key },
      h("p", h("strong", "Alarm. "), alarm.text),
      alarm.sticky && button("It is dealt with", () => act({ do: "dismiss", alarm: alarm.key }), { about: alarm.key }))));
}
