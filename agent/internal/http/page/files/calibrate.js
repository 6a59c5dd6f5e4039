// Zeroing and calibrating a scale, a step at a time.

import { h } from "../assets/dom.js";
import { close, open } from "./dialog.js";
import { button, form, numberField } from "./parts.js";
import { slotSimulation } from "./simulation.js";
import { changed, request, slotNamed, stations } from "./store.js";
import { parseNumber } from "./words.js";

const route = (slot, step) => `api/v1/scales/${encodeURIComponent(slot)}/${step}`;
const scaleName = (name) => slotNamed(name) ? `the scale of slot ${name}` : `weighing station ${name}`;
const scaleOf = (name) => (slotNamed(name) ?? stations().find((station) => station.name === name))?.scale;
const weighing = () => h("p.notice.accent", { role: "status" }, h("strong", "Weighing. "), "Keep your hands off the scale: this can take half a minute.");
const finished = (text, ...more) => [h("p.notice.good", { role: "status" }, text), more, h("button.primary", { onclick: close }, "Done")];

// A procedure keeps its place between updates, and tells when it waits for the scale.
function procedure(slot) {
  return {
    async post(step, body) {
      this.waiting = true;
      changed();
      const result = await request("POST", route(slot, step), body);
      this.waiting = false;
      return result;
    },
  };
}

export function openZero(slot) {
  const p = procedure(slot);
  const zero = (force) => async () => {
    p.result = await p.post("zero", { only: true, force });
    p.refused = !p.result;
  };
  open(() => [`Zero ${scaleName(slot)}`, p.result ? finished(p.result.message) : [
    h("p", "Take the reel and anything else off the scale, but leave its holder on."),
    p.waiting && weighing(),
    h(".row",
      button("The scale is empty", zero(false), { style: "primary", off: p.waiting }),
      p.refused && button("It has a new holder: zero it anyway", zero(true), { style: "danger", off: p.waiting })),
  ], slotSimulation(slot)]);
}

export function openCalibration(slot) {
  const p = procedure(slot);
  const empty = () => [
    h("p", h("strong", "Step 1 of 2. "), "Take the reel and anything else off the scale, but leave its holder on."),
    h(".row", button("The scale is empty", async () => {
      p.zeroed = await p.post("zero");
      if (p.closed) leave();
    }, { style: "primary" })),
  ];
  const loaded = () => [
    h("p", h("strong", "Step 2 of 2. "), "Put on something whose weight you know, as near to a full reel's as you can."),
    form("Calibrate", async (typed) => {
      p.result = await p.post("calibrate", { grams: parseNumber(typed.grams) });
    }, numberField("Its weight in grams", "grams", { required: true })),
  ];
  // Some boards read true at first and stop rising under a heavier load, which only a second weight shows.
  const check = () => !p.checked && h("details", h("summary", "Check it with a second weight"),
    form("Check", async (typed) => {
      p.checked = await p.post("calibrate", { grams: parseNumber(typed.both), check: true });
    }, h("p", "Leave the weight on, and add another that you know, such as a full reel."), numberField("Both together in grams", "both", { required: true })));
  // A calibration that is given up must not keep the slot out of use. One that is done ends when its weight comes off.
  const leave = () => {
    p.closed = true;
    if (p.zeroed && !p.result) request("DELETE", route(slot, "calibrate"));
  };
  const after = () => scaleOf(slot)?.state === "calibrating" ? "Now take the weight off, and put back any reel that was there." : "The scale is back in use.";
  open(() => [
    `Calibrate ${scaleName(slot)}`,
    p.result ? finished((p.checked ?? p.result).message, h("p", after()), check()) : p.zeroed ? loaded() : empty(),
    p.waiting && weighing(),
    slotSimulation(slot),
  ], { onclose: leave });
}
