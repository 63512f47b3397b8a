// The list of trajectories, in which a reviewer chooses, names, joins and deletes them. Fires "change" after each.

import { fromTemplate, linkTo } from "../dom.js";

const MOST_LISTED = 300;
const figure = (value) => (value === null ? "–" : Math.round(value).toLocaleString("en-GB"));

export class Trajectories extends EventTarget {
  /** Each keeps the `series` that it is made of, while its name and its parts change. */
  constructor({ markers }, { player, revision }) {
    super();
    Object.assign(this, { player, revision, panel: document.getElementById("trajectories") });
    this.all = markers.map((marker) => ({ ...marker, series: [marker.name] }));
    const listed = new Set(this.all.toSorted((a, b) => b.frames - a.frames).slice(0, MOST_LISTED));
    this.panel.querySelector("tbody").append(...this.all.filter((each) => listed.has(each)).map((each) => this.#row(each)));
    for (const action of ["join", "delete"]) this.panel.querySelector(`[data-${action}]`)?.addEventListener("click", () => this[action]());
    this.#changed();
  }

  get chosen() {
    return this.all.filter(({ box }) => box?.checked);
  }

  toggle(marker) {
    marker.box?.click();
    marker.row?.scrollIntoView({ block: "nearest", container: "nearest" });
  }

  join() {
    const [kept, ...others] = this.chosen;
    for (const other of others) {
      this.#correct(kept, "join", other.name);
      kept.series.push(...other.series);
      this.#remove(other);
    }
    for (const cell of [...kept.row.cells].slice(2)) cell.textContent = "…";
    this.#changed();
  }

  delete() {
    if (this.chosen.length === this.all.length) return this.#changed("Keep at least one trajectory.");
    for (const marker of this.chosen) {
      this.#correct(marker, "delete", "-");
      this.#remove(marker);
    }
    this.#changed();
  }

  #rename(marker, input) {
    const name = input.value.trim();
    const isTaken = this.all.some((other) => other !== marker && other.name === name);
    if (name && !isTaken && name !== marker.name) {
      this.#correct(marker, "name", name);
      marker.name = name;
    }
    input.value = marker.name;
    this.#changed(isTaken ? `Another trajectory is called “${name}”. If they are one marker, join them.` : "");
  }

  #correct({ name }, action, value) {
    this.revision.corrections.push({ name, action, value });
  }

  #remove(marker) {
    marker.row.remove();
    this.all.splice(this.all.indexOf(marker), 1);
  }

  #changed(complaint = "") {
    this.panel.querySelector(".error").textContent = complaint;
    for (const button of this.panel.querySelectorAll("[data-least]")) button.disabled = this.chosen.length < button.dataset.least;
    this.revision.update();
    this.dispatchEvent(new Event("change"));
  }

  #row(marker) {
    const row = fromTemplate(this.panel);
    const [box, name] = row.querySelectorAll("input");
    Object.assign(marker, { row, box });
    Object.assign(box, { ariaLabel: `Choose ${marker.name}`, onchange: () => this.#changed() });
    Object.assign(name, { ariaLabel: `Name of ${marker.name}`, value: marker.name, onchange: () => this.#rename(marker, name) });
    row.style.setProperty("--colour", marker.colour);
    linkTo(row.querySelector("a"), figure(marker.frames), () => this.player.seekTime(marker.start_s));
    const rates = [marker.mean_speed_mm_s, marker.mean_acceleration_mm_s2, marker.mean_jerk_mm_s3].map(figure);
    const texts = [marker.mean_cameras.toFixed(1), marker.mean_error_px.toFixed(2), ...rates, marker.range_mm?.map(figure).join(" × ") ?? "–"];
    for (const textContent of texts) Object.assign(row.insertCell(), { textContent, className: "number nowrap" });
    return row;
  }
}
