// Whether a spot can be followed at all: the test of analysis/tracking/texture.py, made as the user clicks.

const [CELLS, CELL_UNITS, LEAST_SLOPE, SUBCELLS] = [13, 4, 0.3, 4];

export function hasTexture({ video, stage }, { x, y }) {
  const side = CELLS * CELL_UNITS * Math.max(Math.sqrt((stage.width * stage.height) / (640 * 480)), 0.6);
  const [scale, pixels] = [video.videoWidth / stage.width, CELLS * SUBCELLS];
  const context = new OffscreenCanvas(pixels, pixels).getContext("2d");
  context.drawImage(video, (x + 0.5 - side / 2) * scale, (y + 0.5 - side / 2) * scale, side * scale, side * scale, 0, 0, pixels, pixels);
  const [{ data }, cells] = [context.getImageData(0, 0, pixels, pixels), new Float32Array(CELLS * CELLS)];
  for (let index = 0; index < pixels * pixels; index++) {
    const cell = Math.floor(index / pixels / SUBCELLS) * CELLS + Math.floor((index % pixels) / SUBCELLS);
    const luma = 0.257 * data[4 * index] + 0.504 * data[4 * index + 1] + 0.098 * data[4 * index + 2];
    cells[cell] += luma / SUBCELLS ** 2;
  }
  let [xx, xy, yy] = [0, 0, 0];
  for (let row = 1; row < CELLS - 1; row++) {
    for (let at = row * CELLS + 1; at < (row + 1) * CELLS - 1; at++) {
      const [across, down] = [cells[at + 1] - cells[at - 1], cells[at + CELLS] - cells[at - CELLS]];
      [xx, xy, yy] = [xx + across * across, xy + across * down, yy + down * down];
    }
  }
  const least = (xx + yy) / 2 - Math.hypot((xx - yy) / 2, xy);
  return Math.sqrt(least) / (CELLS - 2) / (2 * CELL_UNITS) >= LEAST_SLOPE;
}
