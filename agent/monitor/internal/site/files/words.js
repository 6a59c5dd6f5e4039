// Figures and dates as a manager reads them.

import { store } from "./store.js";

export const number = (value, digits = 0) => value.toLocaleString("en-GB", { minimumFractionDigits: digits, maximumFractionDigits: digits }).replace("-", "−");
export const count = (n, thing) => `${number(n)} ${thing}${n === 1 ? "" : "s"}`;

// Each of these gives a dash for a figure that is not known.
const known = (format) => (value) => value == null ? "–" : format(value);
export const grams = known((g) => `${number(g, g !== 0 && Math.abs(g) < 100 ? 1 : 0)}\u00a0g`);
export const mass = known((g) => Math.abs(g) < 1000 ? `${number(g)}\u00a0g` : `${number(g / 1000, Math.abs(g) < 1e5 ? 2 : 0)}\u00a0kg`);
export const percent = known((share) => `${number(100 * share, share < 0.1 ? 2 : 1)}%`);
export const times = known((n) => number(n, 2));
export const duration = known((s) => s < 5400 ? `${number(s / 60)}\u00a0min` : `${number(s / 3600, s < 36e4 ? 1 : 0)}\u00a0h`);

// The currency is a code such as EUR, a sign such as € or kr, or nothing.
export const money = known((amount) => {
  const currency = store.status?.currency ?? "";
  const whole = Math.abs(amount) >= 1000;
  if (/^[a-z]{3}$/i.test(currency)) {
    const digits = whole ? { maximumFractionDigits: 0 } : {};
    return amount.toLocaleString("en-GB", { style: "currency", currency, ...digits }).replace("-", "−");
  }
  const figure = number(amount, whole ? 0 : 2);
  return /^\p{Sc}$/u.test(currency) ? figure.replace(/\d/, (digit) => currency + digit) : `${figure}\u00a0${currency}`.trim();
});

// A day is "2026-03-31", in the monitor's zone whatever the browser's.
const midnight = (day) => new Date(`${day}T00:00:00Z`);
export const daysBefore = (day, n) => new Date(midnight(day) - n * 864e5).toISOString().slice(0, 10);
export const date = (day, parts = { day: "numeric", month: "short", year: "numeric" }) => midnight(day).toLocaleDateString("en-GB", { ...parts, timeZone: "UTC" });
export const dates = ({ from, to }) => from === to ? date(from) : `${date(from)} to ${date(to)}`;
export const moment = (time) => `${date(time.slice(0, 10))}, ${time.slice(11, 16)}`;

export function lapse(seconds) {
  const [size, unit] = [[31557600, "year"], [86400, "day"], [3600, "hour"]].find(([size]) => seconds >= 2 * size) ?? [60, "minute"];
  return count(Math.round(seconds / size), unit);
}

// The last word that CSS knows as a colour: "Galaxy Black PLA" is black.
export function paint(words) {
  const code = /(?:^|[\s#])([0-9a-f]{6})(?:[0-9a-f]{2})?\b/i.exec(words);
  return code ? `#${code[1]}` : words.match(/[a-z]+/gi)?.findLast((word) => CSS.supports("color", word)) ?? "var(--sunk)";
}
