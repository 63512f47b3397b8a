// Sites on the picture. A dark edge keeps every colour visible on any sheet.

const EDGE = "rgb(0 0 0 / 65%)";

export const siteLabel = (name) =>
  /^(left|right)_(hand|foot)$/.test(name) ? name[0].toUpperCase() + name.slice(1).replace("_", " ") : name;

export function stroke(context, colour, width) {
  for (const [style, lineWidth] of [[EDGE, width + 2], [colour, width]]) {
    Object.assign(context, { strokeStyle: style, lineWidth, lineJoin: "round", lineCap: "round" });
    context.stroke();
  }
}

/** An open ring, so that the spot itself stays in sight. */
export function drawSite(context, stage, { x, y, name, colour }, { radius = 8, dashed = false, text = name && siteLabel(name) } = {}) {
  const at = stage.toScreen({ x, y });
  context.beginPath();
  context.arc(at.x, at.y, radius, 0, 2 * Math.PI);
  context.setLineDash(dashed ? [2, 6] : []);
  stroke(context, colour, 2.5);
  context.setLineDash([]);
  if (!text) return;
  context.font = `500 12px ${getComputedStyle(document.body).fontFamily}`;
  const width = context.measureText(text).width + 10;
  const fits = at.x + radius + 5 + width < stage.canvas.clientWidth;
  const left = fits ? at.x + radius + 5 : at.x - radius - 5 - width;
  context.beginPath();
  context.roundRect(left, at.y - 9, width, 18, 4);
  context.fillStyle = EDGE;
  context.fill();
  context.fillStyle = "#fff";
  context.fillText(text, left + 5, at.y + 4);
}

/** A line through the points, broken where one is missing. */
export function drawTrail(context, stage, points, colour) {
  context.beginPath();
  points.forEach((point, index) => {
    if (!point) return;
    const { x, y } = stage.toScreen(point);
    context[points[index - 1] ? "lineTo" : "moveTo"](x, y);
  });
  stroke(context, colour, 1.5);
}
