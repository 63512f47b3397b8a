// Clicking the true positions of a marker, frame after frame, as in section 4.3 of the thesis.

export class Truth {
  /** `placeIn(view, marker)` is where the trajectory falls in a camera's frame on show, or null. */
  constructor({ evaluation }, { player, revision }, trajectories, placeIn) {
    Object.assign(this, { player, revision, trajectories, placeIn, panel: document.getElementById("truth") });
    this.clicks = evaluation.flatMap(({ camera, clicks }) => clicks.map(([frame, x, y]) => ({ camera, frame, x, y })));
    this.switch = this.panel?.querySelector("input");
    this.switch?.addEventListener("change", () => this.#report());
    trajectories.addEventListener("change", () => this.#report());
    this.#report();
  }

  get isOn() {
    return Boolean(this.switch?.checked) && this.trajectories.chosen.length === 1;
  }

  in({ name, frame }) {
    return this.clicks.filter((click) => click.camera === name && click.frame === frame);
  }

  add(view, point) {
    const [[marker], { name: camera, frame }] = [this.trajectories.chosen, view];
    if (frame === null) return;
    const [x, y] = [point.x, point.y].map((value) => Number(value.toFixed(2)));
    const place = this.placeIn(view, marker);
    const replaced = this.in(view).filter((click) => click.marker === marker);
    this.clicks = [...this.clicks.filter((click) => !replaced.includes(click)), { marker, camera, frame, x, y, error: place && Math.hypot(place.x - x, place.y - y) }];
    this.revision.corrections.push({ name: marker.name, action: "truth", value: camera, frame, x, y });
    this.revision.update();
    this.#report();
    this.player.step(1);
  }

  #report() {
    if (!this.panel) return;
    const [marker] = this.trajectories.chosen;
    const errors = this.clicks.filter((click) => click.marker === marker && click.error != null).map(({ error }) => error);
    const [mean, least, greatest] = [errors.reduce((a, b) => a + b, 0) / errors.length, Math.min(...errors), Math.max(...errors)].map((value) => value.toFixed(2));
    const sofar = errors.length ? `${errors.length} clicked: mean ${mean} px, least ${least}, greatest ${greatest}.` : "";
    const prompt = this.isOn ? `Click the centre of ${marker.name}’s dot in any camera; the video then steps on. ${sofar}` : "Choose one trajectory in the list.";
    this.panel.querySelector("[role=status]").textContent = this.switch.checked ? prompt : sofar;
  }
}
