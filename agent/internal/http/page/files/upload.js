// Sending files, and saying what became of each.

import { h } from "../assets/dom.js";
import { jobBadges, jobButtons, openJob, warnings } from "./job.js";
import { optionFields, readOptions } from "./options.js";
import { button, checkbox, field } from "./parts.js";
import { changed, jobNumbered, pressingPrompts, refresh, store } from "./store.js";
import { percent, sentence } from "./words.js";

// Of the files that were taken, only the last few keep their receipts.
const RECEIPTS = 3;
let pending = Promise.resolve();
let sent = 0;
let dragging = false;

// The options that are set, as the parameters of a submission. Only the first page has the form.
function chosenOptions() {
  const typed = Object.fromEntries(new FormData(document.getElementById("send") ?? undefined));
  const { material, colour, copies, hold } = typed;
  return Object.entries({ material, colour, copies, hold, ...readOptions(typed) }).filter(([, value]) => value);
}

function send(files, options = chosenOptions()) {
  for (const file of files) {
    const query = new URLSearchParams([...options]);
    query.set("name", file.name);
    const upload = { key: ++sent, file, query, share: 0 };
    store.uploads.unshift(upload);
    // One at a time keeps their order, and leaves connections for everything else.
    pending = pending.then(() => post(upload)).then(() => {
      const old = store.uploads.filter((u) => u.job).slice(RECEIPTS);
      store.uploads = store.uploads.filter((u) => !old.includes(u));
      refresh();
      changed();
    });
  }
  // The filament and the hold often suit the next file too. These would be a costly surprise.
  for (const input of document.querySelectorAll("#send :is([name=copies], [name=priority], [name=due])")) input.value = "";
  changed();
  document.getElementById("receipts")?.scrollIntoView({ block: "nearest" });
}

function post(upload) {
  const { file, query } = upload;
  return new Promise((resolve) => {
    const limit = store.view.max_file_bytes;
    if (file.size > limit) upload.fault = `The file is over the limit of ${limit / 2 ** 20} MB: split the job.`;
    if (upload.fault || !store.uploads.includes(upload)) return resolve();
    // Unlike fetch, this tells how far an upload has got.
    const request = upload.request = new XMLHttpRequest();
    request.upload.onprogress = (event) => {
      upload.share = event.total ? event.loaded / event.total : 1;
      changed();
    };
    request.onloadend = () => {
      if (request.status === 201) upload.job = JSON.parse(request.responseText);
      else upload.fault = sentence(request.responseText || "The file did not get through: check the queue, and send it again if it is not there");
      resolve();
    };
    request.open("POST", `api/v1/jobs?${query}`);
    request.setRequestHeader("Content-Type", "application/octet-stream");
    request.send(file);
  });
}

function dismiss(upload) {
  upload.request?.abort();
  store.uploads = store.uploads.filter((u) => u !== upload);
  changed();
}

// A project with several plates is refused with their numbers. The page asks which, and sends it again.
function plateChoice(upload) {
  const plates = /holds plates ([\d, ]+): /.exec(upload.fault)?.[1].split(", ");
  const choose = (chosen) => () => {
    dismiss(upload);
    for (const plate of chosen) send([upload.file], new Map([...upload.query, ["plate", plate]]));
  };
  return plates && [h("p", { role: "alert" }, "The file has several plates. Which should be printed?"),
    h(".row.actions", plates.map((plate) => button(`Plate ${plate}`, choose([plate]))), button("All of them", choose(plates)))];
}

function jobNumbers({ job, query }) {
  const copies = Number(query.get("copies"));
  return `${copies > 1 ? `${copies} copies, from job` : "Job"} ${job.id}${job.plate ? `, plate ${job.plate}` : ""}. `;
}

function receipt(upload) {
  const asking = plateChoice(upload);
  // A job that has left the view ended some time ago.
  const job = upload.job && jobNumbered(upload.job.id);
  const sending = !upload.job && !upload.fault;
  return h("li.receipt.card.stack", { key: upload.key, class: asking ? "warn" : upload.fault ? "bad" : "accent" },
    h("header",
      h(".row", h("h3.name", job?.name ?? upload.file.name), job && jobBadges(job)),
      // Once it is all sent, the cell may queue it whatever the browser does.
      !(sending && upload.share === 1) && h("button.quiet", { onclick: () => dismiss(upload) }, sending ? "Stop sending" : "Hide")),
    asking || upload.fault && h("p.notice.bad", { role: "alert" }, h("strong", "Not queued. "), upload.fault),
    sending && [h(".bar", { style: { "--share": upload.share } }), h("p.muted", upload.share < 1 ? `Sending: ${percent(upload.share)}` : "Checking the file…")],
    upload.job && h("p.reason", { role: "status" }, jobNumbers(upload), job?.reason && sentence(job.reason)),
    job && warnings(job),
    job && h(".row.actions", button(job.picks ? "Why this reel?" : "Details", () => openJob(job.id), { about: `job ${job.id}` }), jobButtons(job)));
}

export const receipts = () => store.uploads.length > 0 && h("ul.stack", { key: "receipts", id: "receipts", "aria-label": "Files sent" }, store.uploads.map(receipt));

export function sendCard() {
  const picked = ({ target }) => {
    send([...target.files]);
    target.value = "";
  };
  const inForce = chosenOptions().length;
  return h("form.send.card", { id: "send", class: dragging && "dragging", "aria-label": "Send a file", onsubmit: (event) => event.preventDefault(), onchange: changed },
    h("label.drop",
      h("input.unseen", { type: "file", multiple: true, onchange: picked }),
      h("span.button", { class: pressingPrompts().length === 0 && "primary" }, dragging ? "Drop it anywhere" : "Send a file"),
      h("span.muted.small", "G-code, binary G-code, 3MF or UFP. You can also drop it on this page.")),
    h("details",
      h("summary", inForce > 0 ? `Options (${inForce} set)` : "Options"),
      h(".stack",
        h(".pair", field("Material", "material", { placeholder: "As the file" }), field("Colour", "colour", { placeholder: "As the file" })),
        field("Copies", "copies", { inputmode: "numeric", placeholder: "1" }),
        optionFields({}),
        checkbox("Hold it until it is released", "hold"))));
}

export function acceptDrops() {
  const mark = (on) => (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault(); // or the browser would leave the page to show the file
    if (event.type === "drop" && store.view) {
      send([...event.dataTransfer.files]);
      location.hash = ""; // where its receipt is
    }
    if (dragging !== on && !(event.type === "dragleave" && event.relatedTarget)) {
      dragging = on;
      changed();
    }
  };
  addEventListener("dragover", mark(true));
  addEventListener("dragleave", mark(false));
  addEventListener("drop", mark(false));
}
