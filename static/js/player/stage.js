// The picture and what is drawn on it: zoom, pan, and the way between picture and screen coordinates.
// Picture coordinates are those of the analysis, with (0, 0) at the centre of the top-left pixel.

import { clamp } from "../dom.js";
import { drawIgnored } from "./region.js";

const MAX_ZOOM = 12;
const CLICK_SLACK_PX = 4;

export class Stage {
  /** Functions of (context, stage), which draw in screen pixels. */
  layers = [];
  /** `click(point)`, and `grab(point)`, which returns {move(point), drop()} to take over a drag. */
  tool = {};
  zoom = 1;
  /** Text that an analysis found and ignored by itself. Like `masks`, these are regions. */
  overlays = [];

  constructor(element, width, height) {
    Object.assign(this, { element, width, height, centre: { x: width / 2, y: height / 2 } });
    this.canvas = element.querySelector("canvas");
    this.masks = JSON.parse(element.dataset.masks ?? "[]");
    element.style.setProperty("--aspect", `${width} / ${height}`);
    new ResizeObserver(() => this.layOut()).observe(element);
    this.canvas.addEventListener("pointerdown", (event) => event.button === 0 && this.press(event));
    this.canvas.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoomBy(Math.exp(-clamp(event.deltaY, -60, 60) / 200), this.pointAt(event));
    });
  }

  toScreen({ x, y }) {
    return { x: this.left + (x + 0.5) * this.scale, y: this.top + (y + 0.5) * this.scale };
  }

  /** Strokes a path of picture points in white, with a dark edge that shows on any sheet. */
  outline(context, points, dash = []) {
    context.beginPath();
    for (const { x, y } of points.map((point) => this.toScreen(point))) context.lineTo(x, y);
    context.setLineDash(dash);
    for (const [strokeStyle, lineWidth] of [["rgb(0 0 0 / 55%)", 3.5], ["#fff", 1.5]]) Object.assign(context, { strokeStyle, lineWidth }).stroke();
    context.setLineDash([]);
  }

  pointAt({ clientX, clientY }) {
    const box = this.canvas.getBoundingClientRect();
    return { x: (clientX - box.left - this.left) / this.scale - 0.5, y: (clientY - box.top - this.top) / this.scale - 0.5 };
  }

  inside({ x, y }) {
    return { x: clamp(x, 0, this.width - 1), y: clamp(y, 0, this.height - 1) };
  }

  /** The one of `points` that a finger or pointer at `point` means, if any. */
  pick(points, point) {
    const distance = (other) => Math.hypot(other.x - point.x, other.y - point.y) * this.scale;
    return points.filter((other) => distance(other) < 14).sort((a, b) => distance(a) - distance(b))[0];
  }

  /** Zooms so that `fixed` stays where it is on the screen. */
  zoomBy(factor, fixed = this.centre) {
    const before = this.zoom;
    this.zoom = clamp(before * factor, 1, MAX_ZOOM);
    const towards = (axis) => fixed[axis] + ((this.centre[axis] - fixed[axis]) * before) / this.zoom;
    this.centre = { x: towards("x"), y: towards("y") };
    this.layOut();
  }

  layOut() {
    const { width, height } = this.element.getBoundingClientRect();
    this.scale = Math.min(width / this.width, height / this.height) * this.zoom;
    const keep = (value, view, size) => clamp(value, Math.min(view, size) / 2, size - Math.min(view, size) / 2);
    this.centre = { x: keep(this.centre.x, width / this.scale, this.width), y: keep(this.centre.y, height / this.scale, this.height) };
    this.left = width / 2 - this.centre.x * this.scale;
    this.top = height / 2 - this.centre.y * this.scale;
    const box = { left: this.left, top: this.top, width: this.width * this.scale, height: this.height * this.scale };
    for (const [side, pixels] of Object.entries(box)) this.element.querySelector("video").style[side] = `${pixels}px`;
    this.canvas.width = Math.round(width * devicePixelRatio);
    this.canvas.height = Math.round(height * devicePixelRatio);
    this.draw();
    this.onLayOut?.();
  }

  draw() {
    if (!this.scale) return;
    const context = this.canvas.getContext("2d");
    context.reset();
    context.scale(devicePixelRatio, devicePixelRatio);
    for (const mask of this.masks) drawIgnored(context, this, mask, "Masked");
    for (const overlay of this.overlays) drawIgnored(context, this, overlay, "Text, ignored");
    for (const layer of this.layers) layer(context, this);
  }

  press(down) {
    const [point, centre] = [this.pointAt(down), this.centre];
    const held = this.tool.grab?.(point);
    let moved = false;
    this.canvas.setPointerCapture(down.pointerId);
    this.canvas.onpointermove = (event) => {
      const [dx, dy] = [event.clientX - down.clientX, event.clientY - down.clientY];
      if (!(moved ||= Math.hypot(dx, dy) > (held ? 1 : CLICK_SLACK_PX))) return;
      if (held) return held.move(this.inside(this.pointAt(event)));
      this.centre = { x: centre.x - dx / this.scale, y: centre.y - dy / this.scale };
      this.layOut();
    };
    this.canvas.onpointerup = this.canvas.onpointercancel = (event) => {
      this.canvas.onpointermove = this.canvas.onpointerup = this.canvas.onpointercancel = null;
      const onPicture = Math.abs(point.x - this.inside(point).x) <= 0.5 && Math.abs(point.y - this.inside(point).y) <= 0.5;
      if (held) held.drop?.(moved);
      else if (!moved && onPicture && event.type === "pointerup") this.tool.click?.(this.inside(point));
    };
  }
}
