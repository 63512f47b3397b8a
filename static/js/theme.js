// Not a module: it must run before the first paint, or a dark page would flash white.
if (localStorage.theme) document.documentElement.dataset.theme = localStorage.theme;
