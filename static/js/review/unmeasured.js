// The stretches in which a result measured nothing, as lanes of the timeline.

const REASONS = {
  stall: { label: "Stalls", text: "not measured, as the picture froze" },
  camera: { label: "Camera", text: "not measured, as the camera moved" },
  large_change: { label: "Big change", text: "not measured, as too much of the picture moved or changed" },
};

export function unmeasuredLanes({ lists }) {
  const byReason = Map.groupBy(lists.unmeasured ?? [], ({ reason }) => reason);
  return Object.entries(REASONS).filter(([reason]) => byReason.has(reason)).map(([reason, { label, text }]) => ({
    label,
    stretches: byReason.get(reason).map(({ start_s, end_s }) => ({ start: start_s, end: end_s, tone: "soft", text, isStop: true })),
  }));
}
