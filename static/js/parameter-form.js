// Shows only the parameters that have an effect under the other choices.

import { embedded } from "./dom.js";

const form = document.getElementById("parameters");
const conditions = embedded("field-conditions");

function update() {
  for (const [name, needs] of Object.entries(conditions)) {
    const field = form.querySelector(`[data-field="${name}"]`);
    const applies = Object.entries(needs).every(([other, values]) => values.includes(form.elements[other].value));
    if (field) field.hidden = !applies && !field.querySelector(".error");
  }
  const expert = form.querySelector("details");
  if (expert) expert.hidden = !expert.querySelector(".field:not([hidden])");
}

form.addEventListener("change", update);
update();
