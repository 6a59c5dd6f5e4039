// The page has one dialog. What it shows is drawn again on every update, like the rest.

import { h, render } from "../assets/dom.js";
import { button } from "./parts.js";
import { act, changed, refresh, store } from "./store.js";

const element = document.getElementById("dialog");
let opened = 0;

// `draw` returns [title, ...content], or nothing once its subject has gone.
// Options: `job` is a job to keep in the view, and `onclose` is called at the end.
export function open(draw, options = {}) {
  store.dialog?.onclose?.();
  store.dialog = { draw, key: ++opened, ...options };
  store.fault = "";
  changed();
  element.querySelector("[autofocus]")?.focus();
  if (options.job) refresh();
}

export function close() {
  const { onclose } = store.dialog ?? {};
  store.dialog = null;
  store.fault = "";
  onclose?.();
  changed();
}

// Carries out an action, and closes the dialog that asked for it if it worked.
export async function actAndClose(action) {
  const asking = store.dialog;
  if (await act(action) && store.dialog === asking) close();
}

// Asks first. The focus starts on the harmless answer.
export const confirm = (title, text, label, action, style) => confirmWork(title, text, label, () => actAndClose(action), style);

export function confirmWork(title, text, label, work, style = "primary danger") {
  open(() => [title, h("p", text), h(".row",
    button(label, work, { style }),
    h("button", { autofocus: true, onclick: close }, "Go back"))]);
}

export function drawDialog() {
  // Escape closes the element at once but says so later. An update in between must not reopen it.
  if (store.dialog?.shown && !element.open) return close();
  const [title, ...content] = store.dialog?.draw() || [];
  if (!title) {
    store.dialog = null;
    if (element.open) element.close();
    render(element);
    return;
  }
  render(element, h(".stack", { key: store.dialog.key },
    h("header", h("h2", { id: "dialog-title" }, title), h("button.quiet", { onclick: close }, "Close")),
    store.lost && h("p.notice.bad", { key: "lost" }, h("strong", "No connection. "), "What you see may be out of date."),
    content,
    store.fault && h("p.notice.bad.fault", { key: "fault", role: "alert" }, store.fault)));
  if (!element.open) element.showModal();
  store.dialog.shown = true;
  if (!element.contains(document.activeElement)) (element.querySelector("[autofocus]") ?? element.querySelector("button")).focus();
}

element.addEventListener("close", changed);
addEventListener("hashchange", close);
// A tap outside closes it too, so that an emergency stop is never far behind it.
element.addEventListener("pointerdown", (event) => event.target === element && close());
