// How a job is queued. The same fields serve a file that is being sent and a job in the queue.

import { h } from "../assets/dom.js";
import { checkbox, field, select } from "./parts.js";
import { fromBoardTime, toBoardTime } from "./store.js";

const PRIORITIES = [["", "Normal"], ["rush", "Rush: before the others"], ["stock", "Stock: only to finish a reel or fill a gap"]];

// A date in the form that a field of type "datetime-local" takes.
const localText = (date) => new Date(date - date.getTimezoneOffset() * 60000).toISOString().slice(0, 16);

export const optionFields = (job) => h(".stack", { key: "options" },
  select("Priority", "priority", PRIORITIES, job.rush ? "rush" : job.stock ? "stock" : ""),
  field("Due by", "due", { type: "datetime-local", value: job.due && localText(fromBoardTime(job.due)) }),
  checkbox("It may change reels midway (the join can show)", "midway", { checked: job.midway }));

export const readOptions = (typed) => ({
  rush: typed.priority === "rush",
  stock: typed.priority === "stock",
  midway: Boolean(typed.midway),
  due: typed.due ? toBoardTime(new Date(typed.due)) : undefined,
});
