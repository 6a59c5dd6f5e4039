// The forms that add a reel, describe it and correct its weight.

import { h } from "../assets/dom.js";
import { actAndClose, close, open } from "./dialog.js";
import { filamentChoice } from "./filament.js";
import { checkbox, field, form, numberField } from "./parts.js";
import { act, request, store } from "./store.js";
import { parseNumber } from "./words.js";

export const weightField = (required) => numberField("Filament in grams, without the spool", "grams", { required, autofocus: true });

const nameField = (reel, attrs) => field("Name, such as its maker and lot", "name", { value: reel?.label?.name, maxlength: 100, ...attrs });
const placeField = (reel) => field("Its place on the shelf", "place", { value: reel?.label?.place, maxlength: 100 });

// `subject` is { slot } or { reel }.
export function openWeigh(title, subject) {
  const save = (typed) => actAndClose({ do: "weigh", ...subject, grams: parseNumber(typed.grams) });
  open(() => [`${title}: correct the weight`, form("Save", save, weightField(true))]);
}

export function openEdit(reel) {
  const save = (typed) => actAndClose({
    do: "name", reel: reel.id, pool: typed.pool === reel.pool ? undefined : typed.pool,
    label: {
      name: typed.name.trim(), place: typed.place.trim(),
      density: parseNumber(typed.density), spool_g: parseNumber(typed.spool), reel_g: parseNumber(typed.size),
    },
  });
  open(() => [`Reel ${reel.id}`, form("Save", save,
    nameField(reel, { autofocus: true }),
    h(".pair",
      numberField("Density in g/cm³", "density", { value: reel.label?.density }),
      numberField("Empty spool in g", "spool", { value: reel.label?.spool_g })),
    h(".pair", placeField(reel), numberField("Filament when new in g", "size", { value: reel.label?.reel_g })),
    filamentChoice(store.view.pools, reel.pool, false),
    h("p.muted.small", "A field left empty stays as it is."))]);
}

// Answers "what is on the scale?" with a filament that the prompt does not list.
export function openOtherFilament(prompt) {
  const identify = (typed) => actAndClose({ do: "identify", slot: prompt.slot, prompt: prompt.id, pool: typed.pool, as: typed.isNew ? "new" : "part-used" });
  open(() => ["What is on the scale?", form("That is the reel", identify,
    filamentChoice(store.view.pools),
    checkbox("It is new and full", "isNew"))]);
}

// The new reel's page follows, since its label comes next.
export function openAddReel(pool) {
  const add = async (typed) => {
    const label = { name: typed.name.trim(), place: typed.place.trim() };
    if (!await act({ do: "add_reel", pool: typed.pool, grams: parseNumber(typed.grams), label })) return;
    const newest = await request("GET", "api/v1/history/reels?limit=1");
    close();
    if (newest?.reels.length > 0 && !newest.behind) location.hash = `reel/${newest.reels[0].id}`;
  };
  open(() => ["Add a reel to the shelf", form("Add the reel", add,
    filamentChoice(store.view.pools, pool),
    weightField(false),
    h("p.muted.small", "Leave it empty for a new reel. A weighing station corrects it later."),
    nameField(),
    placeField())]);
}
