// A rectangle of pixels, by its top-left pixel and its size.

export function drawRegion(context, stage, { x, y, width, height }) {
  const [left, top, right, bottom] = [x - 0.5, y - 0.5, x + width - 0.5, y + height - 0.5];
  const corners = [[left, top], [right, top], [right, bottom], [left, bottom], [left, top]];
  stage.outline(context, corners.map(([x, y]) => ({ x, y })));
}

/** Shades a region that analyses ignore. What is under it stays legible. */
export function drawIgnored(context, stage, region, label) {
  drawRegion(context, stage, region);
  Object.assign(context, { fillStyle: "rgb(20 24 28 / 45%)" }).fill();
  const { x, y } = stage.toScreen({ x: Math.max(region.x, 0) - 0.5, y: region.y + region.height - 0.5 });
  context.font = `11px ${getComputedStyle(document.body).fontFamily}`;
  const top = y + 16 < stage.element.clientHeight ? y : y - region.height * stage.scale - 16;
  Object.assign(context, { fillStyle: "rgb(20 24 28 / 75%)" }).fillRect(x, top, context.measureText(label).width + 8, 16);
  Object.assign(context, { fillStyle: "#fff" }).fillText(label, x + 4, top + 12);
}

/** A drag on the stage gives `setRegion` its rectangle and then calls `onDrawn`. A click gives it null. */
export function regionTool(stage, setRegion, onDrawn = () => {}) {
  stage.canvas.style.cursor = "crosshair";
  stage.tool = { grab: (from) => ({ move: (to) => setRegion(between(stage.inside(from), to)), drop: (moved) => (moved ? onDrawn() : setRegion(null)) }) };
}

function between(from, to) {
  const [[left, right], [top, bottom]] = ["x", "y"].map((axis) => [from[axis], to[axis]].map(Math.round).sort((a, b) => a - b));
  return { x: left, y: top, width: right - left + 1, height: bottom - top + 1 };
}
