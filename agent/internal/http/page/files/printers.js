// Each printer, its print and its buttons.

import { h } from "../assets/dom.js";
import { cancelButton, openJob } from "./job.js";
import { badge, button, section, thumbnail } from "./parts.js";
import { printerSimulation } from "./simulation.js";
import { act, jobNumbered, store } from "./store.js";
import { openTraffic } from "./traffic.js";
import { capital, dotted, duration, percent, sentence } from "./words.js";

// Within this of its target, a heater has arrived.
const NEAR_C = 5;
const DOUBLE_TAP_MS = 400;
const DOUBLE_TAP_PX = 20;

let lastTap = null;
addEventListener("click", (event) => {
  lastTap = event.detail > 0 && !event.target.closest(".stop") ? event : null;
});

function status(printer) {
  if (printer.out_of_use && !printer.job) return badge("Out of use", "warn");
  if (!printer.online) return badge("Offline", "bad");
  if (printer.question) return badge("Needs you", "warn");
  if (printer.paused) return badge("Paused", "warn");
  if (!printer.job) return badge(printer.in_use ? "In use" : "Idle");
  return badge(printer.heaters?.some((heater) => heater.target_c - heater.actual_c > NEAR_C) ? "Heating" : "Printing", "accent");
}

const heater = ({ name, actual_c: actual, target_c: target }) => h("span", { key: name },
  h("span.muted", `${capital(name)} `), `${Math.round(actual)}\u00a0°C`, target > 0 && Math.abs(target - actual) > NEAR_C && h("span.muted", ` → ${Math.round(target)}`));

function runningPrint(printer, job) {
  const left = job.seconds > 0 && `about ${duration(job.seconds * (1 - printer.progress))} left`;
  const slots = job.picks?.length > 0 && `slot ${job.picks.map((pick) => pick.slot).join(", ")}`;
  return h(".print.stack",
    h("button.opens", { "aria-haspopup": "dialog", onclick: () => openJob(job.id) }, !job.foreign && thumbnail(job.id), h("span.name", job.name)),
    h(".bar", {
      class: printer.paused && "warn", style: { "--share": printer.progress },
      role: "progressbar", "aria-label": job.name, "aria-valuenow": Math.floor(100 * printer.progress),
    }),
    h("p.muted.small", dotted(percent(Math.floor(100 * printer.progress) / 100), left, slots, job.foreign && "started by someone else")),
    !printer.online && h("p.small", "The printer cannot be reached. The print may still be running."),
    printer.out_of_use && h("p.small", "It is out of use once this print ends."));
}

function idleText(printer) {
  if (printer.out_of_use) return "It takes no jobs until it is put back in use.";
  if (!printer.online) return printer.fault ? sentence(printer.fault) : "Connecting…";
  if (printer.in_use) return "Someone else is using it.";
  if (printer.watch_only) return "The cell only watches it, and books what others print.";
  return printer.bed_clear ? "The bed is clear: the next job starts by itself." : "Nobody has said that the bed is clear.";
}

// It asks nothing, waits for nothing, and tries even when the connection seems lost. The one tap that
// it ignores is the second of a double tap on another button, whose place it has taken as the page moved.
function stopButton(printer) {
  const onclick = (event) => {
    const stray = lastTap && event.timeStamp - lastTap.timeStamp < DOUBLE_TAP_MS && Math.hypot(event.x - lastTap.x, event.y - lastTap.y) < DOUBLE_TAP_PX;
    if (!stray) act({ do: "stop", printer: printer.name });
  };
  return h("button.stop.danger", { "aria-label": `Emergency stop: printer ${printer.name}`, onclick }, "Emergency stop");
}

function bedButton(printer, about) {
  const asked = store.view.prompts.some((prompt) => prompt.kind === "bed" && prompt.printer === printer.name);
  const takesJobs = printer.online && !printer.job && !printer.in_use && !printer.watch_only && !printer.out_of_use;
  if (!takesJobs || asked) return null;
  if (printer.bed_clear) return button("The bed is not clear", () => act({ do: "bed_blocked", printer: printer.name }), { about });
  return button("The bed is clear", () => act({ do: "bed_clear", printer: printer.name, prompt: printer.bed_prompt }), { about });
}

function card(printer) {
  const job = jobNumbered(printer.job);
  const { can } = printer;
  const about = `printer ${printer.name}`;
  const doing = (label, verb, style) => button(label, () => act({ do: verb, printer: printer.name }), { about, style });
  return h("li.printer.card", { key: printer.name },
    h("header", h(".row", h("h3.name", `Printer ${printer.name}`), status(printer)), can.stop && (printer.online || job) && stopButton(printer)),
    job ? runningPrint(printer, job) : h("p", { class: printer.online && "muted" }, idleText(printer)),
    printer.online && h("p.heaters.small", (printer.heaters ?? []).map(heater)),
    printerSimulation(printer.name),
    h(".row.actions",
      job && can.pause && (printer.paused ? doing("Resume", "resume", "primary") : doing("Pause", "pause")),
      job && cancelButton(job),
      bedButton(printer, about),
      printer.out_of_use && doing("Put back in use", "in_use", "primary"),
      h(".row.nowrap.upkeep",
        !printer.out_of_use && !printer.watch_only && doing("Take out of use", "out_of_use", "quiet"),
        can.traffic && button("Log", () => openTraffic(printer.name), { about, style: "quiet" }))));
}

export const printers = () => section("printers", "Printers", "", h("ul.cards", store.view.printers.map(card)));
