// Adding and editing a filament, and choosing one for a job.

import { h } from "../assets/dom.js";
import { actAndClose, confirm, open } from "./dialog.js";
import { openForQueued, wantedWords } from "./overrule.js";
import { button, checkbox, field, form, inlineForm, numberField, select } from "./parts.js";
import { poolNamed, store } from "./store.js";
import { capital, parseNumber, sentence } from "./words.js";

// Unless one is `chosen`, the list starts on none, since a wrong filament must not be one tap away.
export function filamentChoice(pools, chosen, required = true) {
  const options = pools.map((pool) => [pool.name, capital(pool.filament)]);
  return select("Filament", "pool", chosen ? options : [["", "Choose one"], ...options], chosen, { required });
}

const splitNames = (text) => text.split(",").map((name) => name.trim()).filter(Boolean);

const NUMBERS = [
  ["reel_g", "Filament on a new reel in g"], ["spool_g", "Empty spool in g"],
  ["diameter_mm", "Diameter in mm"], ["density", "Density in g/cm³"],
  ["price_per_kg", "Price of 1 kg"], ["open_reels", "Most open reels to keep"],
  ["dry_after_days", "Dry after so many days"],
];

const specFields = (spec) => [
  h(".pair",
    field("Material", "material", { value: spec.material, placeholder: "PETG", required: true, maxlength: 100, autofocus: !spec.material }),
    field("Colour", "colour", { value: spec.colour, placeholder: "red, or #D0342C", maxlength: 100 })),
  h("details", h("summary", "Reel size, price and more"), h(".stack",
    h(".pair", NUMBERS.map(([name, label]) => numberField(label, name, { value: spec[name] })), field("Type of spool", "spool", { value: spec.spool, maxlength: 100 })),
    field("Other names that files give the material", "material_aliases", { value: spec.material_aliases?.join(", "), placeholder: "PET, PETG HF" }),
    field("Other names that files give the colour", "colour_aliases", { value: spec.colour_aliases?.join(", ") }),
    checkbox("Its jobs may change reels midway (the join can show)", "midway", { checked: spec.midway }),
    h("p.muted.small", "A field left empty gets the usual figure."))),
];

const readSpec = (typed) => ({
  material: typed.material.trim(), colour: typed.colour.trim(), spool: typed.spool.trim(), midway: Boolean(typed.midway),
  material_aliases: splitNames(typed.material_aliases), colour_aliases: splitNames(typed.colour_aliases),
  ...Object.fromEntries(NUMBERS.map(([name]) => [name, parseNumber(typed[name])])),
});

// `spec` fills the form. `job`, if given, is then printed from the new filament.
export function openAddFilament(spec = {}, job = undefined) {
  const add = (typed) => actAndClose({ do: "filament", filament: readSpec(typed), job });
  open(() => ["Add a filament", form("Add the filament", add, specFields(spec))]);
}

function editor(pool) {
  const save = (typed) => actAndClose({ do: "filament", pool: pool.name, filament: readSpec(typed) });
  const saveSealed = (text) => actAndClose({ do: "sealed", pool: pool.name, count: parseNumber(text) });
  const remove = () => confirm(`Remove ${pool.filament}?`, "Jobs that ask for it will wait.", "Remove it", { do: "remove_filament", pool: pool.name });
  return [
    capital(pool.filament),
    form("Save", save, specFields(pool.spec ?? pool)),
    inlineForm("Set", saveSealed, numberField("Unopened reels in stock", "sealed", { value: pool.sealed, placeholder: "Not counted" })),
    pool.policy_reason && h("p.muted.small", h("strong", "How its reels are chosen. "), sentence(pool.policy_reason)),
    pool.added && !pool.reels && h(".row", button("Remove this filament", remove, { style: "danger" })),
  ];
}

export const openFilament = (name) => open(() => poolNamed(name) && editor(poolNamed(name)));

// Each filament that a job's file asks for, once.
function wantedBy(job) {
  const all = job.needs.flatMap((need) => (need.segments ?? [need]).map((part) => ({ ...need, colour: part.colour ?? need.colour })));
  return [...new Map(all.map((need) => [wantedWords(need), need])).values()];
}

function matchForm(job, need) {
  const wanted = { material: need.material, colour: need.colour };
  const match = (typed) => actAndClose({ do: "match", job: job.id, pool: typed.pool, wanted, remember: Boolean(typed.remember) });
  const spec = { material: need.material, colour: need.stock_colour ? undefined : need.colour, diameter_mm: need.diameter_mm };
  return h(".stack", { key: wantedWords(need) },
    h("h3.name", wantedWords(need) ? `The file asks for ${wantedWords(need)}.` : "The file does not say which filament it is for."),
    form("Print it from this", match, filamentChoice(store.view.pools), checkbox("Do the same for later files", "remember")),
    button("Add a filament for it", () => openAddFilament(spec, job.id), { about: wantedWords(need) }));
}

export const openMatch = (id) => openForQueued(id, (job) => [
  `Choose a filament for ${job.name}`,
  wantedBy(job).map((need) => matchForm(job, need)),
  h("p.muted.small", "The file's temperatures stay as they are, so check that they suit the filament."),
]);
