// What every page does: the theme switch, menus, confirmations, and telling of a lost server.

const root = document.documentElement;
const systemDark = matchMedia("(prefers-color-scheme: dark)");
const announceTheme = () => document.dispatchEvent(new Event("themechange"));

systemDark.addEventListener("change", announceTheme);
document.querySelector("[data-theme-toggle]").addEventListener("click", () => {
  const dark = root.dataset.theme ? root.dataset.theme === "dark" : systemDark.matches;
  localStorage.theme = root.dataset.theme = dark ? "light" : "dark";
  announceTheme();
});

function closeMenus(except) {
  for (const menu of document.querySelectorAll(".menu[open]")) menu.open = menu.contains(except);
}
document.addEventListener("click", (event) => closeMenus(event.target));
document.addEventListener("keydown", (event) => event.key === "Escape" && closeMenus(null));

const sent = new WeakSet();
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || form.method !== "post") return;
  // A double click must not start two jobs.
  if (sent.has(form) || (form.dataset.confirm && !confirm(form.dataset.confirm))) return event.preventDefault();
  sent.add(form);
  setTimeout(() => sent.delete(form), 3000);
  setTimeout(() => (document.getElementById("working").hidden = false), 700);
});

document.addEventListener("htmx:sendError", () => (document.getElementById("offline").hidden = false));
document.addEventListener("htmx:afterOnLoad", ({ detail: { xhr } }) => {
  document.getElementById("offline").hidden = xhr.status < 500;
  if (xhr.status === 403 || xhr.status === 404) location.reload(); // Access has ended, and the page will say why.
});

// A page left open on a ward must not go on showing a patient once its sign-in has ended.
const ASK_EVERY_MS = 60_000;
let wasActive = false;
for (const type of ["pointerdown", "pointermove", "keydown", "wheel"]) addEventListener(type, () => (wasActive = true), { passive: true });
setInterval(async () => {
  if (!document.body.dataset.stillHere) return;
  const isWatching = !document.hidden && [...document.querySelectorAll("video")].some(({ paused }) => !paused);
  const headers = { "HX-Request": "true", ...(wasActive || isWatching ? { "NeoWeb-Active": "true" } : {}) };
  wasActive = false;
  const response = await fetch(document.body.dataset.stillHere, { headers }).catch(() => null);
  if (response?.status !== 401) return;
  document.querySelector("main").hidden = true; // Unsaved work can hold up the reload.
  location.assign(location.href.split("#")[0]);
}, ASK_EVERY_MS);

for (const button of document.querySelectorAll("[data-copy]")) {
  button.hidden = !navigator.clipboard;
  button.onclick = () => navigator.clipboard.writeText(document.getElementById(button.dataset.copy).textContent).then(() => (button.textContent = "Copied"));
}

for (const form of document.querySelectorAll("form[data-follows]")) form.onchange = () => form.requestSubmit();
for (const all of document.querySelectorAll("[data-tick-all]")) {
  all.onchange = () => all.closest("table").querySelectorAll("tbody [type=checkbox]").forEach((box) => (box.checked = all.checked));
}
