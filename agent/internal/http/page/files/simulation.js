// The demo's buttons for what a person would do by hand. A real cell shows none of this.

import { h } from "../assets/dom.js";
import { button } from "./parts.js";
import { request, store } from "./store.js";

const moves = ({ slot, printer, off }) => (store.view.simulation?.moves ?? [])
  .filter((move) => move.slot === slot && move.printer === printer)
  .map((move) => button(move.label, () => request("POST", move.url), { about: slot ? `slot ${slot}` : printer && `printer ${printer}`, off }));

const box = (text, buttons) => buttons.length > 0 && h(".simulation", { role: "group", "aria-label": "Simulation" },
  h("p.small", h("strong", "Simulation. "), text), h(".row", buttons));

export const slotSimulation = (slot, off) => box("In a shop you would do this by hand, and the scale would see it.", moves({ slot, off }));

export const printerSimulation = (printer) => box("You would do this at the printer.", moves({ printer }));

export const shopSimulation = () => box("The real agent is running on simulated scales and printers. You are the operator.", moves({}));
