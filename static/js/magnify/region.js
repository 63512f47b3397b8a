// A rectangle of pixels, by its top-left pixel and its size.

export function drawRegion(context, stage, { x, y, width, height }) {
  const [left, top, right, bottom] = [x - 0.5, y - 0.5, x + width - 0.5, y + height - 0.5];
  const corners = [[left, top], [right, top], [right, bottom], [left, bottom], [left, top]];
  stage.outline(context, corners.map(([x, y]) => ({ x, y })));
}
