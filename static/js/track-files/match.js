// The page on which a tracks file is matched to the joints. What is chosen shows at once on the video.

import { embedded } from "../dom.js";
import { Player } from "../player/player.js";
import { drawBodies } from "./drawing.js";
import { Points } from "./points.js";

const form = document.getElementById("parameters");
const file = embedded("drawing");
const extras = document.getElementById("extras");

function offerUnmatched() {
  const matched = file.joints.map((joint) => form.elements[joint].value);
  for (const box of extras.querySelectorAll("input")) {
    const row = box.closest("li");
    if ((row.hidden = matched.includes(box.value))) box.checked = false;
  }
  extras.hidden = !extras.querySelector("li:not([hidden])");
}

function swapSides() {
  for (const joint of file.joints.filter((name) => name.startsWith("left_"))) {
    const [left, right] = [form.elements[joint], form.elements[joint.replace("left_", "right_")]];
    [left.value, right.value] = [right.value, left.value];
  }
  form.dispatchEvent(new Event("change"));
}

function choices() {
  const given = new FormData(form);
  return {
    joints: Object.fromEntries(file.joints.map((joint) => [joint, file.points.indexOf(given.get(joint))])),
    extras: given.getAll("extras"),
    individuals: form.elements.individuals && given.getAll("individuals").map(Number),
    trustedFrom: Number(given.get("trusted_from")) || file.trustedFrom,
  };
}

function placing() {
  return Object.fromEntries([...form.querySelectorAll("#placing [name]")].map(({ name, value }) => [name, value]));
}

form.addEventListener("change", offerUnmatched);
form.querySelector("[data-swap]").onclick = swapSides;
offerUnmatched();

if (document.querySelector(".player")) {
  const player = await Player.open();
  const points = new Points(form.dataset.pointsUrl, file.windowFrames, () => player.stage.draw());
  let chosen;
  player.stage.layers.push((context, stage) => {
    const bodies = points.at(player.frame);
    stage.element.dataset.bodies = bodies.length;
    drawBodies(context, stage, bodies, file, chosen);
  });
  const update = () => {
    chosen = choices();
    points.place(placing());
    player.stage.draw();
  };
  form.addEventListener("change", update);
  update();
}
