// Zeroing and calibrating a scale, a step at a time.

import { h } from "../assets/dom.js";
import { close, open } from "./dialog.js";
import { button, form, numberField } from "./parts.js";
import { hands } from "./simulation.js";
import { changed, request, slotNamed } from "./store.js";
import { parseNumber } from "./words.js";

const route = (slot, step) => `api/v1/scales/${encodeURIComponent(slot)}/${step}`;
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
  open(() => [`Zero the scale of slot ${slot}`, p.result ? finished(p.result.message) : [
    h("p", "Take the reel and anything else off the scale, but leave its holder on."),
    p.waiting && weighing(),
    h(".row",
      button("The scale is empty", zero(false), { look: "primary", off: p.waiting }),
      p.refused && button("It has a new holder: zero it anyway", zero(true), { look: "danger", off: p.waiting })),
  ], hands(slot)]);
}

export function openCalibration(slot) {
  const p = procedure(slot);
  const empty = () => [
    h("p", h("strong", "Step 1 of 2. "), "Take the reel and anything else off the scale, but leave its holder on."),
    h(".row", button("The scale is empty", async () => {
      p.zeroed = await p.post("zero");
      if (p.closed) leave();
    }, { look: "primary" })),
  ];
  const loaded = () => [
    h("p", h("strong", "Step 2 of 2. "), "Put on something whose weight you know, as near to a full reel's as you can."),
    form("Calibrate", async (typed) => {
      p.result = await p.post("calibrate", { grams: parseNumber(typed.grams) });
    }, numberField("Its weight in grams", "grams", { required: true })),
  ];
  // A calibration that is given up must not keep the slot out of use. One that is done ends when its weight comes off.
  const leave = () => {
    p.closed = true;
    if (p.zeroed && !p.result) request("DELETE", route(slot, "calibrate"));
  };
  const after = () => slotNamed(slot).scale.state === "calibrating" ? "Now take the weight off, and put the reel back." : "The slot is back in use.";
  open(() => [
    `Calibrate the scale of slot ${slot}`,
    p.result ? finished(p.result.message, h("p", after())) : p.zeroed ? loaded() : empty(),
    p.waiting && weighing(),
    hands(slot),
  ], { onclose: leave });
}
