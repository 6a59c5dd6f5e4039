// Overruling the cell's choice of slot or printer for a job.

import { h } from "../assets/dom.js";
import { actAndClose, open } from "./dialog.js";
import { checkbox, form, swatch } from "./parts.js";
import { filamentIn, jobNumbered, store } from "./store.js";
import { dotted, grams } from "./words.js";

export const wantedWords = (need) => [need.colour, need.material].filter(Boolean).join(" ");

// Opens a dialog that lasts while its job has not started.
export function openForQueued(id, draw) {
  open(() => {
    const job = jobNumbered(id);
    return ["assigned", "waiting", "held"].includes(job?.state) && draw(job);
  }, { job: id });
}

const radio = (name, value, title, note) => h("label.choice", { key: value },
  h("input", { type: "radio", name, value, required: true }), h("div", h("p", title), h("p.muted.small", note)));

const forceBox = () => checkbox("Print it even if the file was sliced for another printer. That can damage this one.", "force");

function slotList(job, need, i) {
  const wanted = wantedWords(need);
  return h("fieldset", { key: need.tool },
    h("legend", job.needs.length > 1 && `Tool ${need.tool}. `, wanted ? `The file asks for ${wanted}.` : "The file does not say which filament it is for."),
    store.view.slots.map((slot) => {
      const held = filamentIn(slot);
      const title = [h("strong", `Slot ${slot.name} `), held && [swatch(held), ` ${held.filament}, `], slot.reel ? grams(slot.grams) : "empty"];
      const note = dotted(`Printer ${slot.printers.join(" or ")}`, job.picks?.[i]?.slot === slot.name && "chosen now", slot.left_out);
      return radio(`tool${i}`, slot.name, title, note);
    }));
}

export const openOverrule = (id) => openForQueued(id, (job) => [
  `Choose a slot for ${job.name}`,
  form("Use this slot", (picked) => actAndClose({ do: "overrule", job: id, slots: job.needs.map((_, i) => picked[`tool${i}`]), force: Boolean(picked.force) }),
    job.needs.map((need, i) => slotList(job, need, i)),
    forceBox(),
    h("p.muted.small", "The file's temperatures stay as they are, so check that they suit the filament. A reel that is too short still has to be swapped.")),
]);

export const openPrinterChoice = (id) => openForQueued(id, (job) => [
  `Choose a printer for ${job.name}`,
  form("Use this printer", ({ printer, force }) => actAndClose({ do: "overrule", job: id, printer, force: Boolean(force) }),
    h("fieldset", store.view.printers.filter((printer) => !printer.watch_only).map((printer) => radio("printer", printer.name,
      h("strong", `Printer ${printer.name}`),
      dotted(printer.firmware, printer.name === job.printer && "chosen now", printer.out_of_use && "out of use", !printer.online && "offline")))),
    forceBox()),
]);
