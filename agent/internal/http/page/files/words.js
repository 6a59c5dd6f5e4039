// Figures, times and names as people say them.

const number = (value, digits = 0) => value.toLocaleString("en-GB", { minimumFractionDigits: digits, maximumFractionDigits: digits });

export function grams(g) {
  g = Math.max(g, 0);
  return `${number(g, g > 0 && g < 10 ? 1 : 0)}\u00a0g`;
}

export const mass = (g) => g < 10000 ? grams(g) : `${number(g / 1000, 1)}\u00a0kg`;
export const percent = (share, digits = 0) => `${number(100 * share, digits)}%`;
export const count = (n, thing) => `${number(n)} ${thing}${n === 1 ? "" : "s"}`;
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export const signedGrams = (g) => `${g < 0 ? "−" : "+"}${grams(Math.abs(g))}`;

// Joins the parts that are there with dots between them.
export const dotted = (...parts) => parts.flat().filter(Boolean).map((part, i) => [i > 0 && " · ", part]);

export function sentence(text) {
  text = text.trim();
  return capital(text) + (/[.?!]$/.test(text) ? "" : ".");
}

const DAY_MS = 24 * 3600 * 1000;

export function duration(seconds) {
  const minutes = Math.max(1, Math.round(seconds / 60));
  if (minutes < 60) return `${minutes}\u00a0min`;
  if (minutes < 48 * 60) return `${Math.floor(minutes / 60)}\u00a0h${minutes % 60 > 0 ? ` ${minutes % 60}\u00a0min` : ""}`;
  return count(Math.round(minutes / 24 / 60), "day");
}

export const timeOfDay = (date) => date.toLocaleTimeString("en-GB", { hour: "2-digit", minute: "2-digit" });

// A time with as much of its date as a reader needs: "14:30", "Thu 14:30" or "3 Mar 14:30".
export function when(time) {
  const date = new Date(time);
  const now = new Date();
  if (date.toDateString() === now.toDateString()) return timeOfDay(date);
  const isSoon = date > now && date - now < 6 * DAY_MS;
  const day = isSoon ? { weekday: "short" } : { day: "numeric", month: "short", year: date.getFullYear() === now.getFullYear() ? undefined : "numeric" };
  return `${date.toLocaleDateString("en-GB", day)} ${timeOfDay(date)}`.replaceAll(" ", "\u00a0");
}

export function age(time) {
  const days = Math.floor((Date.now() - new Date(time)) / DAY_MS);
  return days < 1 ? "today" : `${count(days, "day")} ago`;
}

export const reelName = (reel) => reel.label?.name ? `Reel ${reel.id} (${reel.label.name})` : `Reel ${reel.id}`;

// A filament's colour for CSS, from a code or from a name such as "Galaxy Black".
export function colourOf(filament) {
  const text = filament?.hex ?? filament?.colour ?? "";
  const code = /^#?([0-9a-f]{6})/i.exec(text);
  if (code) return `#${code[1]}`;
  const words = text.toLowerCase().match(/[a-z]+/g) ?? [];
  return [words.join(""), ...words.reverse()].find((word) => CSS.supports("color", word)) ?? "#b9b4a6";
}

// Reads a number as people type it: "1 000", "1,000", "1,24" or "620 g". Empty gives undefined.
export function parseNumber(text) {
  const bare = text.replace(/\s|g$/gi, "");
  if (bare === "") return undefined;
  return Number(/^[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/.test(bare) ? bare.replaceAll(",", "") : bare.replace(",", "."));
}
