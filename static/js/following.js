// Takes someone who has uploaded one video, and is only waiting, on to its skeleton.
// The table of recordings keeps itself up to date, and its rows say how far each has come.

/** Absent where uploads get no skeleton. */
const notice = document.getElementById("following");
let [isWaiting, followed] = [false, null];

function stay() {
  [isWaiting, followed] = [false, null];
  if (notice) notice.hidden = true;
}

/** Files have been added. What the user did before then, such as setting the date, no longer counts. */
export function expectUpload() {
  stay();
  isWaiting = Boolean(notice);
}

/** `url` is the recording's. */
export function follow(url) {
  if (isWaiting) [followed, notice.hidden] = [url, false];
}

notice?.querySelector("button").addEventListener("click", stay);
// Whoever starts to type, or to bring more files, is not to be taken away in the middle of it.
document.addEventListener("input", stay);
document.addEventListener("dragenter", stay);
document.addEventListener("click", ({ target }) => target.matches("input, select, textarea") && stay());

document.addEventListener("htmx:afterSettle", () => {
  const row = [...document.querySelectorAll("tr[data-recording]")].find(({ dataset }) => dataset.recording === followed);
  if (!row || "busy" in row.dataset) return;
  stay();
  const link = row.querySelector("[data-skeleton]");
  if (link) location.assign(link.href);
});
