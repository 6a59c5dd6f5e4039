// Each printer, its print and its buttons.

import { h } from "../assets/dom.js";
import { cancelButton } from "./jobs.js";
import { badge, button, section } from "./parts.js";
import { panel } from "./simulation.js";
import { act, jobNumbered, sentence, store } from "./store.js";
import { openTraffic } from "./traffic.js";
import { openWhy } from "./why.js";
import { capital, duration, percent } from "./words.js";

// Within this of its target, a heater has arrived.
const NEAR_C = 5;
const [DOUBLE_TAP_MS, DOUBLE_TAP_PX] = [400, 20];

let lastTap = null;
addEventListener("click", (event) => {
  lastTap = event.detail > 0 && !event.target.closest(".stop") ? event : null;
});

function status(printer) {
  if (!printer.online) return badge("Offline", "bad");
  if (printer.question) return badge("Needs you", "warn");
  if (printer.paused) return badge("Paused", "warn");
  if (!printer.job) return badge("Idle");
  return badge(printer.heaters?.some((heater) => heater.target_c - heater.actual_c > NEAR_C) ? "Heating" : "Printing", "accent");
}

const heater = ({ name, actual_c: actual, target_c: target }) => h("span", { key: name },
  h("span.muted", `${capital(name)} `), `${Math.round(actual)}\u00a0°C`, target > 0 && Math.abs(target - actual) > NEAR_C && h("span.muted", ` → ${Math.round(target)}`));

function print(printer, job) {
  const left = job.seconds > 0 && `, about ${duration(job.seconds * (1 - printer.progress))} left`;
  return h(".print.stack",
    h("p.name", job.name),
    h(".bar", {
      class: printer.paused && "warn", style: { "--share": printer.progress },
      role: "progressbar", "aria-label": job.name, "aria-valuenow": Math.floor(100 * printer.progress),
    }),
    h("p.muted.small", percent(Math.floor(100 * printer.progress) / 100), left, ` · slot ${job.picks.map((pick) => pick.slot).join(", ")}`));
}

function idle(printer) {
  if (!printer.online) return h("p", printer.fault ? sentence(printer.fault) : "Connecting…");
  return h("p.muted", printer.bed_clear ? "The bed is clear: the next job starts by itself." : "Nobody has said that the bed is clear.");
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

function card(printer) {
  const job = jobNumbered(printer.job);
  const about = `printer ${printer.name}`;
  const doing = (label, verb, look) => button(label, () => act({ do: verb, printer: printer.name }), { about, look });
  const asked = store.view.prompts.some((prompt) => prompt.kind === "bed" && prompt.printer === printer.name);
  return h("li.printer.card", { key: printer.name },
    h("header", h(".row", h("h3.name", `Printer ${printer.name}`), status(printer)), (printer.online || job) && stopButton(printer)),
    job ? print(printer, job) : idle(printer),
    printer.online && h("p.heaters.small", (printer.heaters ?? []).map(heater)),
    panel(printer.name),
    h(".row.actions",
      job && [printer.paused ? doing("Resume", "resume", "primary") : doing("Pause", "pause"), cancelButton(job),
        button("Why?", () => openWhy(job.id), { about: `job ${job.id}`, look: "quiet" })],
      !job && printer.online && !printer.bed_clear && !asked && doing("The bed is clear", "bed_clear"),
      button("Log", () => openTraffic(printer.name), { about, look: "quiet log" })));
}

export const printers = () => section("printers", "Printers", "", h("ul.printers", store.view.printers.map(card)));
