// A page whose figures stand on their own, with no player.

import { embedded } from "../dom.js";
import { draw } from "./plotting.js";

await Promise.all(embedded("result").figures.map(({ name, spec }) => draw(document.querySelector(`[data-figure="${name}"]`), spec)));
document.body.dataset.ready = "";
