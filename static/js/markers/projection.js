// From a point in space to a camera's pixels, by OpenCV's model.

/** Gives a function of {x, y, z} in mm. The sensor tilt of OpenCV's 14-term model is left out. */
export function projector({ rotation, translation, matrix, distortions }) {
  const angle = Math.hypot(...rotation);
  const axis = rotation.map((part) => part / (angle || 1));
  const [k1, k2, p1, p2, k3 = 0, k4 = 0, k5 = 0, k6 = 0, s1 = 0, s2 = 0, s3 = 0, s4 = 0] = distortions;
  return ({ x, y, z }) => {
    const point = [x, y, z];
    const along = axis.reduce((sum, part, index) => sum + part * point[index], 0) * (1 - Math.cos(angle));
    const across = (index) => axis[(index + 1) % 3] * point[(index + 2) % 3] - axis[(index + 2) % 3] * point[(index + 1) % 3];
    const seen = point.map((value, index) => value * Math.cos(angle) + across(index) * Math.sin(angle) + axis[index] * along + translation[index]);
    const [a, b] = [seen[0] / seen[2], seen[1] / seen[2]];
    const r = a * a + b * b;
    const radial = (1 + r * (k1 + r * (k2 + r * k3))) / (1 + r * (k4 + r * (k5 + r * k6)));
    const u = a * radial + 2 * p1 * a * b + p2 * (r + 2 * a * a) + r * (s1 + r * s2);
    const v = b * radial + p1 * (r + 2 * b * b) + 2 * p2 * a * b + r * (s3 + r * s4);
    return { x: matrix[0][0] * u + matrix[0][2], y: matrix[1][1] * v + matrix[1][2] };
  };
}
