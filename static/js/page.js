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
});

document.addEventListener("htmx:sendError", () => (document.getElementById("offline").hidden = false));
document.addEventListener("htmx:afterOnLoad", ({ detail: { xhr } }) => {
  document.getElementById("offline").hidden = xhr.status < 500;
  if (xhr.status === 403 || xhr.status === 404) location.reload(); // Access has ended, and the page will say why.
});
