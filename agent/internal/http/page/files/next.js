// What a person should do now, and what is wrong.

import { h } from "../assets/dom.js";
import { openMatch } from "./filament.js";
import { button, inlineForm, numberField } from "./parts.js";
import { openOtherFilament } from "./reel-forms.js";
import { openPicker } from "./scan.js";
import { slotSimulation } from "./simulation.js";
import { spool } from "./spool.js";
import { act, changed, isByHand, pressingPrompts, printerNamed, reelNumbered, slotNamed, store } from "./store.js";
import { latestEntry } from "./undo.js";
import { count, parseNumber } from "./words.js";

// When one prompt takes another's place, a second tap meant for the first must
// not answer it: that could start a print on a bed that is not clear.
export const SETTLE_MS = 700;
// Only the person can know the answer to these, so no choice is made to stand out.
const OPEN_QUESTIONS = ["identify", "fate", "ending", "suit", "printer", "filament"];

// Of a long list of answers, which comes likeliest first, only so many show at once.
const SHOWN_ANSWERS = 3;

const identity = (prompt) => [prompt.id, prompt.kind, prompt.slot, prompt.printer].join(" ");

// Returns a function that draws a list of prompts, and remembers which stood where.
export function promptList() {
  let places = null;
  const newPlace = (prompt) => {
    const place = { id: identity(prompt), settling: places !== null };
    setTimeout(() => {
      place.settling = false;
      changed();
    }, SETTLE_MS);
    return place;
  };
  return (prompts) => {
    places = prompts.map((prompt, i) => places?.[i]?.id === identity(prompt) ? places[i] : newPlace(prompt));
    return prompts.map((prompt, i) => task(prompt, i === 0, places[i].settling));
  };
}

// A printer that has paused to ask something, and lists no answers, goes on when it is resumed.
function resumption({ kind, printer, choices }) {
  const paused = kind === "printer" && choices.length === 0 && printerNamed(printer)?.paused;
  return paused ? [{ label: "Resume", action: { do: "resume", printer } }] : [];
}

function subjectOf(prompt) {
  if (prompt.slot) return `slot ${prompt.slot}`;
  if (prompt.printer) return `printer ${prompt.printer}`;
  return prompt.job ? `job ${prompt.job}` : prompt.id;
}

// Answers that need a dialog, and so are not among the prompt's own choices.
function otherAnswers(prompt, options) {
  const asksForReel = ["swap", "identify"].includes(prompt.kind) && prompt.slot && store.view.shelf.length > 0;
  return [
    asksForReel && button("Scan or pick a reel", () => openPicker(prompt.slot, prompt), options),
    prompt.kind === "identify" && store.view.pools.length > 1 && button("Another filament", () => openOtherFilament(prompt), options),
    prompt.kind === "filament" && prompt.job && button("Choose a filament", () => openMatch(prompt.job), options),
  ].filter(Boolean);
}

// Sorts a prompt's choices into those that stand out, the ways out beneath them, and those that are folded away.
function arrange(prompt) {
  // In a swap, keeping the old reel is the exception. As a plain button it would be taken for the next step, and hide waste.
  const isException = (choice) => prompt.kind === "swap" && choice.action.do === "keep";
  const answers = [...prompt.choices.filter((choice) => !isException(choice)), ...resumption(prompt)];
  const waysOut = [...prompt.choices.filter(isException), ...prompt.instead ?? []];
  const folded = [
    ...answers.length > SHOWN_ANSWERS + 1 ? answers.splice(SHOWN_ANSWERS) : [],
    ...waysOut.length > SHOWN_ANSWERS ? waysOut.splice(0) : [],
  ];
  return { answers, waysOut, folded };
}

function task(prompt, isFirst, off) {
  const slot = slotNamed(prompt.slot);
  const about = subjectOf(prompt);
  const answer = (action) => act({ ...action, prompt: prompt.id || undefined });
  const offer = (choice, style) => button(choice.label, () => answer(choice.action), { style: choice.action.force ? "danger" : style, about, off });
  const { answers, waysOut, folded } = arrange(prompt);
  const recommends = !prompt.optional && !prompt.weigh && (answers.length === 1 || !OPEN_QUESTIONS.includes(prompt.kind));
  const quiet = [...waysOut.map((choice) => offer(choice, "quiet")), ...otherAnswers(prompt, { style: "quiet", about, off })];
  const pictured = reelNumbered(prompt.reel) ?? slot?.reel;
  const weigh = (text) => answer({ ...prompt.weigh, grams: parseNumber(text) });
  return h("li.task", { key: identity(prompt), class: prompt.optional && "optional" },
    isFirst && pictured && !prompt.optional && spool(pictured),
    h(".stack",
      h("p.what", { "aria-live": isFirst && "polite" }, prompt.optional && h("span.muted", "When you have time: "), prompt.text),
      prompt.kind === "swap" && slot && !isByHand(slot) && h("p.muted", swapHint(slot)),
      prompt.weigh && inlineForm("Save", weigh, numberField("Grams, without the spool", "grams", { required: true }), about),
      answers.length > 0 && h(".row.answers", answers.map((choice, i) => offer(choice, recommends && i === 0 ? "primary" : ""))),
      folded.length > 0 && h("details", h("summary", "Something else"), h(".row.answers", folded.map((choice) => offer(choice)))),
      ["swap", "identify", "lift"].includes(prompt.kind) && slotSimulation(prompt.slot, off),
      quiet.length > 0 && h(".row.aside", quiet)));
}

function swapHint(slot) {
  if (slot.scale.state === "settling") return "Weighing: leave the slot still for a moment.";
  if (slot.reel?.fate === "kept") return "The old reel goes on the shelf, and is not counted as waste.";
  return "There is nothing to press: the scale sees the swap.";
}

// The title and the text to show while no prompt holds anything up.
function idleWords({ printers, queued, stuck, alarms: standing }) {
  const printing = printers.filter((printer) => printer.job).length;
  if (standing.length > 0) return ["See to the alarm above", "Nothing else needs you now."];
  if (stuck) return [`${stuck.name} is ${stuck.state}`, stuck.state === "held" ? "Release it in the queue when it should print." : stuck.reason];
  if (printing + queued === 0) return ["Nothing to do", "The queue is empty. Send a file from here or from your slicer."];
  return ["Nothing to do", `${count(printing, "job")} printing, ${queued} in the queue. The next step will appear here.`];
}

const drawPrompts = promptList();

export function next() {
  const pressing = pressingPrompts();
  const isIdle = pressing.length === 0;
  const [title, text] = idleWords(store.view);
  return h("section.next.card", { id: "next", class: !isIdle && "warn", "aria-label": "Next" },
    h("h2.eyebrow", isIdle ? "Next" : "Do this next"),
    h("ol",
      isIdle && h("li.task", h(".stack", h("p.what", title), h("p.muted", text))),
      drawPrompts([...pressing, ...store.view.prompts.filter((prompt) => prompt.optional)])),
    latestEntry());
}

export function alarms() {
  return store.view.alarms.length > 0 && h("section.stack", { key: "alarms", id: "alarms", role: "alert", "aria-label": "Alarms" },
    store.view.alarms.map((alarm) => h(".alarm.notice.bad", { key: alarm.key },
      h("p", h("strong", "Alarm. "), alarm.text),
      alarm.sticky && button("It is dealt with", () => act({ do: "dismiss", alarm: alarm.key }), { about: alarm.key }))));
}

// On the other pages, one line tells of the most pressing matter and leads back to it.
// It leaves out the prompts for which `isShown` says that the page has them already.
export function reminder(isShown = () => false) {
  const matters = [...store.view.alarms, ...pressingPrompts().filter((prompt) => !isShown(prompt))];
  const isAlarm = store.view.alarms.length > 0;
  return matters.length > 0 && h("a.reminder.notice", { href: "#now", class: isAlarm ? "bad" : "warn" },
    h("strong", isAlarm ? "Alarm. " : "Do this next. "), matters[0].text, matters.length > 1 && h("span.muted", ` (and ${matters.length - 1} more)`));
}
