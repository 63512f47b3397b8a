// A rectangle of pixels, by its top-left pixel and its size.

export function drawRegion(context, stage, { x, y, width, height }) {
  const [left, top, right, bottom] = [x - 0.5, y - 0.5, x + width - 0.5, y + height - 0.5];
  const corners = [[left, top], [right, top], [right, bottom], [left, bottom], [left, top]];
  stage.outline(context, corners.map(([x, y]) => ({ x, y })));
}

/** A drag on the stage gives `setRegion` its rectangle, and a click gives it null. */
export function regionTool(stage, setRegion) {
  stage.canvas.style.cursor = "crosshair";
  stage.tool = { grab: (from) => ({ move: (to) => setRegion(between(stage.inside(from), to)), drop: (moved) => moved || setRegion(null) }) };
}

function between(from, to) {
  const [[left, right], [top, bottom]] = ["x", "y"].map((axis) => [from[axis], to[axis]].map(Math.round).sort((a, b) => a - b));
  return { x: left, y: top, width: right - left + 1, height: bottom - top + 1 };
}
