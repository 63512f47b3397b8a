// Placing the sites to follow. They are written, as JSON, into the form's hidden `sites` field.

import { embedded, fromTemplate } from "../dom.js";
import { Player } from "../player/player.js";
import { drawSite, siteLabel } from "./drawing.js";

const form = document.getElementById("parameters");
const panel = document.getElementById("sites");
const { limbs, spare } = embedded("site-presets");
const player = await Player.open();
const sites = [];

const isPlaced = (site) => Number.isFinite(site.x) && Number.isFinite(site.y);
const chosen = () => sites.find((site) => site.radio.checked);
const startFrame = () => player.frames.at(Number(form.elements.start_s.value) + 1e-6);

function addSite(name) {
  const row = panel.querySelector(".sites").appendChild(fromTemplate(panel));
  const others = sites.filter((site) => !Object.hasOwn(limbs, site.name)).length;
  const site = { name, row, radio: row.querySelector("[type=radio]"), colour: Object.hasOwn(limbs, name) ? limbs[name] : spare[others % spare.length] };
  row.style.setProperty("--colour", site.colour);
  row.querySelector("[data-name]").textContent = siteLabel(name);
  site.radio.onchange = update;
  for (const input of row.querySelectorAll("[data-axis]")) {
    input.ariaLabel = `${input.dataset.axis} of ${siteLabel(name)}`;
    input.oninput = () => {
      site[input.dataset.axis] = input.valueAsNumber;
      update();
    };
  }
  const clear = row.querySelector("[data-clear]");
  clear.ariaLabel = clear.title = `Remove ${siteLabel(name)}`;
  clear.onclick = () => removeSite(site);
  sites.push(site);
  return site;
}

function removeSite(site) {
  if (Object.hasOwn(limbs, site.name)) {
    site.radio.checked = true;
    return place(site, { x: NaN, y: NaN });
  }
  site.row.remove();
  sites.splice(sites.indexOf(site), 1);
  update();
}

function place(site, point) {
  for (const input of site.row.querySelectorAll("[data-axis]")) {
    const value = Math.round(point[input.dataset.axis] * 10) / 10;
    site[input.dataset.axis] = value;
    input.value = Number.isFinite(value) ? value : "";
  }
  update();
}

function chooseNext(after) {
  const order = [...sites.slice(sites.indexOf(after) + 1), ...sites];
  for (const site of sites) site.radio.checked = site === order.find((each) => !isPlaced(each));
  update();
}

function prompt() {
  if (sites.some(isPlaced) && player.frame !== startFrame()) return `The sites are on frame ${startFrame()}. Click the picture to go back to it.`;
  return chosen() ? `Click the picture to place “${siteLabel(chosen().name)}”, or choose another site.` : "All sites are placed.";
}

function update() {
  const placed = sites.filter(isPlaced);
  form.elements.sites.value = JSON.stringify(placed.map(({ name, x, y }) => ({ name, x, y })));
  panel.querySelector("[data-prompt]").textContent = prompt();
  player.stage.draw();
}

player.stage.canvas.style.cursor = "crosshair";
player.stage.layers.push((context, stage) => {
  for (const site of sites.filter(isPlaced)) drawSite(context, stage, site, { dashed: player.frame !== startFrame() });
});
player.stage.tool = {
  grab(point) {
    const site = player.frame === startFrame() && player.stage.pick(sites.filter(isPlaced), point);
    return site && { move: (to) => place(site, to) };
  },
  click(point) {
    player.pause();
    if (!sites.some(isPlaced)) form.elements.start_s.value = Math.ceil(player.time * 1e4) / 1e4;
    if (player.frame !== startFrame()) return player.seek(startFrame());
    const site = chosen();
    if (!site) return;
    place(site, point);
    chooseNext(site);
  },
};

const newName = panel.querySelector("[data-new-name]");
panel.querySelector("[data-add]").onclick = () => {
  const name = newName.value.trim();
  if (!name) return newName.focus();
  const same = sites.find((site) => siteLabel(site.name).toLowerCase() === siteLabel(name).toLowerCase());
  (same ?? addSite(name)).radio.checked = true;
  newName.value = "";
  update();
};
newName.onkeydown = (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  panel.querySelector("[data-add]").click();
};
form.elements.start_s.onchange = () => player.seek(startFrame());
player.addEventListener("frame", update);

const given = JSON.parse(form.elements.sites.value || "null") ?? [];
Object.keys(limbs).forEach(addSite);
for (const site of given) place(sites.find(({ name }) => name === site.name) ?? addSite(site.name), site);
chooseNext();
player.seek(startFrame());
