// The cohort's two plots. A click on a point opens its result.

import { fetchData } from "./dom.js";
import { draw } from "./review/plotting.js";

const panel = document.getElementById("plots");
const answer = await fetchData(panel.dataset.url, panel.dataset.query);
document.getElementById("note").textContent = answer?.note ?? "";
panel.hidden = !answer?.groups;
for (const graph of panel.hidden ? [] : panel.querySelectorAll("[data-figure]")) {
  await draw(graph, answer[graph.dataset.figure]);
  graph.on("plotly_click", ({ points: [{ customdata }] }) => customdata && location.assign(panel.dataset.result.replace("0", customdata)));
}
document.body.dataset.ready = "";
