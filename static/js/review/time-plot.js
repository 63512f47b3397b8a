// A Plotly figure against time, tied to the player: its cursor follows the video, a click seeks, a zoom fetches detail.

import { fetchData, token } from "../dom.js";

const CONFIG = {
  responsive: true,
  displaylogo: false,
  showTips: false,
  showSendToCloud: false,
  doubleClick: "reset",
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
};

/** The page's colours, as a Plotly template. */
export function theme() {
  const axis = { gridcolor: token("line"), linecolor: token("edge"), zerolinecolor: token("line"), automargin: true };
  const layout = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: token("text") },
    paper_bgcolor: token("card"),
    plot_bgcolor: token("card"),
    hoverlabel: { bgcolor: token("card"), bordercolor: token("edge"), font: { color: token("text") } },
    modebar: { bgcolor: token("card"), color: token("soft"), activecolor: token("accent") },
    xaxis: axis,
    yaxis: axis,
  };
  return { layout };
}

export class TimePlot {
  static async open(container, spec, player, resultUrl) {
    const graph = container.appendChild(document.createElement("div"));
    const overviews = spec.data.map(({ x, y }) => ({ x, y }));
    await Plotly.newPlot(graph, spec.data, { ...spec.layout, height: undefined, template: theme() }, CONFIG);
    return new TimePlot(container, graph, overviews, player, resultUrl);
  }

  constructor(container, graph, overviews, player, resultUrl) {
    Object.assign(this, { graph, overviews, player, resultUrl });
    this.cursor = container.appendChild(Object.assign(document.createElement("div"), { className: "plot-cursor" }));
    this.fetched = this.range.join();
    player.addEventListener("frame", () => this.#follow());
    document.addEventListener("themechange", () => Plotly.relayout(graph, { template: theme() }));
    graph.on("plotly_afterplot", () => this.#placeCursor());
    graph.on("plotly_relayout", () => this.#fetchDetail());
    graph.addEventListener("click", (event) => this.#seek(event));
    this.#placeCursor();
  }

  get range() {
    return this.graph.layout.xaxis.range;
  }

  /** The plotting area in pixels. Plotly has no public way to it once margins adapt to their labels. */
  get #area() {
    return this.graph._fullLayout._size;
  }

  #placeCursor() {
    const [{ l, t, w, h }, [start, end]] = [this.#area, this.range];
    const share = (this.player.time - start) / (end - start);
    this.cursor.hidden = share < -0.001 || share > 1.001;
    Object.assign(this.cursor.style, { top: `${t}px`, height: `${h}px`, translate: `${l + share * w}px` });
  }

  /** When the video leaves a zoomed view, the view turns the page. */
  #follow() {
    const [[start, end], { time }] = [this.range, this.player];
    const [first, last] = this.#whole;
    if ((time < start || time > end) && time >= first && time <= last) {
      const from = time - (end - start) * (time > end ? 0.1 : 0.9);
      Plotly.relayout(this.graph, { "xaxis.range": [from, from + end - start] });
    }
    this.#placeCursor();
  }

  get #whole() {
    return [Math.min(...this.overviews.map(({ x }) => x[0])), Math.max(...this.overviews.map(({ x }) => x.at(-1)))];
  }

  #seek({ clientX, clientY }) {
    const [box, { l, t, w, h }, [start, end]] = [this.graph.getBoundingClientRect(), this.#area, this.range];
    const [across, down] = [(clientX - box.left - l) / w, (clientY - box.top - t) / h];
    if (across >= 0 && across <= 1 && down >= 0 && down <= 1) this.player.seekTime(start + across * (end - start));
  }

  async #fetchDetail() {
    const [start, end] = this.range;
    if (this.fetched === this.range.join()) return;
    this.fetched = this.range.join();
    this.request?.abort();
    const { signal } = (this.request = new AbortController());
    const [first, last] = this.#whole;
    const traces = this.graph.data;
    const zoomed = start > first || end < last;
    const query = { start, end, columns: [...new Set(traces.map(({ meta }) => meta.column))] };
    const detail = zoomed && (await fetchData(`${this.resultUrl}tables/${traces[0].meta.table}/detail`, query, { signal }));
    if (signal.aborted || (zoomed && !detail)) return;
    const lines = traces.map(({ meta }, index) => splice(this.overviews[index], detail && detail[meta.series ?? ""][meta.column]));
    Plotly.restyle(this.graph, { x: lines.map(({ x }) => x), y: lines.map(({ y }) => y) });
  }
}

/** The overview with the detail set into it, so that a pan shows something at once. */
function splice(overview, detail) {
  if (!detail?.x?.length) return overview;
  const before = overview.x.findLastIndex((time) => time < detail.x[0]) + 1;
  const after = overview.x.findLastIndex((time) => time <= detail.x.at(-1)) + 1;
  const join = (axis) => [...overview[axis].slice(0, before), ...detail[axis], ...overview[axis].slice(after)];
  return { x: join("x"), y: join("y") };
}
