// The candidates for review: their lanes on the timeline, their list, and the reviewer's verdicts.

import { embedded, fromTemplate, linkTo, post } from "../dom.js";
import { clock } from "../format.js";
import { connectMarks } from "./intervals.js";

const LEAD_S = 0.5;
const TONES = { unreviewed: "warning", accepted: "good", rejected: "soft" };

function inWords({ site, sites, frequency_hz, beats, pull_ratio, amplitude, isFound, by }, unit) {
  return [
    sites.length ? `${site} and ${sites.length > 1 ? `${sites.length} more` : sites[0].toLowerCase()}` : site,
    frequency_hz && `${frequency_hz.toFixed(2)} Hz`,
    beats && `${beats} beats`,
    pull_ratio && `pull ${pull_ratio.toFixed(1)}× as fast as release`,
    amplitude && `${amplitude.toFixed(amplitude < 10 ? 1 : 0)} ${unit}`,
    !isFound && `added by ${by}`,
  ].filter(Boolean).join(", ");
}

export class Episodes {
  constructor(player, timeline) {
    Object.assign(this, { player, timeline, panel: document.getElementById("episodes") });
    this.form = this.panel.querySelector("form");
    this.#show(embedded("episode-list"));
    if (!this.form) return;
    connectMarks(this.form, player);
    this.form.onsubmit = async (event) => {
      event.preventDefault();
      if (await this.#send({})) this.form.elements.start_s.value = this.form.elements.end_s.value = "";
    };
  }

  async #send(fields) {
    if (this.saving) return null;
    const answer = await (this.saving = post(this.form, fields));
    this.saving = null;
    if (answer) this.#show(answer);
    else this.form.closest("details").open = true; // The reason stands there.
    return answer;
  }

  #show({ listed, kinds, unit }) {
    const [labels, list] = [new Map(kinds), this.panel.querySelector(".rows")];
    const controls = () => [...list.querySelectorAll("select, button")];
    const focused = controls().indexOf(document.activeElement);
    list.replaceChildren(...listed.map((episode) => this.#row(episode, labels, unit)));
    controls()[focused]?.focus();
    const open = listed.filter(({ verdict }) => verdict === "unreviewed").length;
    this.panel.querySelector("[data-none]").hidden = listed.length > 0;
    this.panel.querySelector("[data-tally]").textContent = listed.length ? `${listed.length - open} of ${listed.length} reviewed` : "";
    const stretches = listed.map(({ start_s, end_s, kind, verdict }) => ({ start: start_s, end: end_s, tone: TONES[verdict], text: labels.get(kind), isStop: verdict !== "rejected" }));
    this.timeline.set("episodes", [{ label: "Candidates", stretches }]);
  }

  #row(episode, labels, unit) {
    const { key, kind, start_s, end_s, verdict, by, isFound, sites } = episode;
    const row = fromTemplate(this.panel);
    const find = (selector) => row.querySelector(selector);
    row.classList.toggle("is-rejected", verdict === "rejected");
    linkTo(find("a"), `${clock(start_s, 1)} to ${clock(end_s, 1)}`, () => this.player.playSpan(Math.max(start_s - LEAD_S, 0), end_s + LEAD_S));
    Object.assign(find("[data-about]"), { textContent: inWords(episode, unit), title: sites.length ? `Also at: ${sites.join(", ")}` : "" });
    if (!this.form) {
      find("[data-kind]").textContent = labels.get(kind);
      Object.assign(find(".badge"), { textContent: verdict, title: by }).classList.add(verdict);
      return row;
    }
    const select = Object.assign(find("select"), { value: kind, onchange: () => this.#send({ key, kind: select.value, verdict: "accepted" }) });
    for (const button of row.querySelectorAll("[data-verdict]")) {
      const isChosen = button.dataset.verdict === verdict;
      button.setAttribute("aria-pressed", isChosen);
      if (isChosen) Object.assign(button, { textContent: `${button.textContent}ed`, title: `By ${by}. Click to take it back.` });
      button.onclick = () => this.#send({ key, kind, verdict: isChosen ? "unreviewed" : button.dataset.verdict });
    }
    if (!isFound) [find('[data-verdict="accepted"]').hidden, find('[data-verdict="rejected"]').textContent] = [true, "Remove"];
    return row;
  }
}
