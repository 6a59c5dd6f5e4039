// What a printer and the agent last said to each other, for finding a fault.

import { h } from "../assets/dom.js";
import { open } from "./dialog.js";
import { button, facts } from "./parts.js";
import { changed, printerNamed, request } from "./store.js";
import { percent } from "./words.js";

const SHOWN_LINES = 200;
const MARKS = { host: ">", printer: "<", note: "#" };

const line = ({ time, from, text, repeats }) => `${new Date(time).toLocaleTimeString("en-GB")} ${MARKS[from]} ${text}${repeats ? ` (and ${repeats} more)` : ""}`;

export async function openTraffic(name) {
  let lines = [];
  const load = async () => {
    lines = (await request("GET", `api/v1/printers/${encodeURIComponent(name)}/traffic`))?.lines ?? lines;
    changed();
    document.querySelector(".traffic")?.scrollTo(0, 1e9);
  };
  open(() => {
    const printer = printerNamed(name);
    return printer && [
      `Printer ${name}`,
      facts(["Firmware", printer.firmware || "Not known"], ["Lines sent again", percent(printer.resend_rate ?? 0, 1)]),
      h("pre.traffic", { tabindex: 0, "aria-label": "The latest lines" }, lines.slice(-SHOWN_LINES).map(line).join("\n")),
      h(".row.spread", h("p.muted.small", "> to the printer, < from it"), button("Refresh", load)),
    ];
  });
  await load();
}
