// Figures as people say them.

const number = (value, digits = 0) => value.toLocaleString("en-GB", { minimumFractionDigits: digits, maximumFractionDigits: digits });

export function grams(g) {
  g = Math.max(g, 0);
  return `${number(g, g > 0 && g < 10 ? 1 : 0)}\u00a0g`;
}

export const mass = (g) => g < 10000 ? grams(g) : `${number(g / 1000, 1)}\u00a0kg`;
export const percent = (share, digits = 0) => `${number(100 * share, digits)}%`;
export const count = (n, thing) => `${number(n)} ${thing}${n === 1 ? "" : "s"}`;
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export function duration(seconds) {
  const minutes = Math.max(1, Math.round(seconds / 60));
  return minutes < 60 ? `${minutes}\u00a0min` : `${Math.floor(minutes / 60)}\u00a0h ${minutes % 60}\u00a0min`;
}

export const reelName = (reel) => reel.label?.name ? `Reel ${reel.id} (${reel.label.name})` : `Reel ${reel.id}`;

// A filament's colour for CSS, from a code or from a name such as "Galaxy Black".
export function colourOf(text = "") {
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
