// Adding and removing the recording's masks, by dragging on the picture or with the form's boxes.

import { clamp, fromTemplate, post } from "../dom.js";
import { drawRegion, regionTool } from "./region.js";

const SIDES = ["x", "y", "width", "height"];

export function connectMasks({ stage }) {
  const panel = document.getElementById("masks");
  if (!panel) return;
  const form = panel.querySelector("form");

  function row(mask) {
    const item = fromTemplate(panel);
    const words = `${mask.width} × ${mask.height} px from (${mask.x}, ${mask.y})`;
    item.querySelector("span").textContent = words;
    if (!form) return item;
    const button = item.querySelector("button");
    button.ariaLabel = `Remove the mask of ${words}`;
    button.onclick = async () => {
      show(await post(form, mask, form.dataset.deleteUrl));
      form.elements.x.focus();
    };
    return item;
  }

  function show(answer) {
    if (!answer) return;
    stage.masks = answer.masks;
    panel.querySelector(".rows").replaceChildren(...stage.masks.map(row));
    panel.querySelector("[data-count]").textContent = stage.masks.length || "none";
    stage.draw();
  }

  show(stage);
  if (form) connectForm(panel, form, stage, show);
}

function connectForm(panel, form, stage, show) {
  const least = Number(form.elements.width.min);

  /** A small drag grows to the least size, and stays in the picture. */
  function fill(region) {
    const [width, height] = [Math.max(region?.width, least), Math.max(region?.height, least)];
    const grown = region && { width, height, x: clamp(region.x, 0, stage.width - width), y: clamp(region.y, 0, stage.height - height) };
    for (const side of SIDES) form.elements[side].value = grown?.[side] ?? "";
    stage.draw();
  }

  stage.layers.push((context) => {
    const typed = SIDES.map((side) => [side, form.elements[side].valueAsNumber]);
    if (panel.open && typed.every(([, value]) => Number.isFinite(value))) drawRegion(context, stage, Object.fromEntries(typed));
  });
  form.oninput = () => stage.draw();
  form.onsubmit = async (event) => {
    event.preventDefault();
    const answer = await post(form);
    if (answer) fill(null);
    show(answer);
  };
  // While the panel is closed, a drag pans the picture as on any other page.
  panel.ontoggle = () => {
    [stage.tool, stage.canvas.style.cursor] = [{}, ""];
    if (panel.open) regionTool(stage, fill, () => form.requestSubmit());
    stage.draw();
  };
  panel.ontoggle();
}
