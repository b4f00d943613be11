// Show the server's charts with Plotly.

import { make, menu } from "./dom.js";
import { download } from "./files.js";

const PIXELS_PER_INCH = 96;
const AXIS = {
  range: [0, 1], fixedrange: true, automargin: true, zeroline: false, showline: true,
  ticks: "outside", ticklen: 3, linecolor: "#8a939e", tickcolor: "#8a939e", gridcolor: "#e9ecf0",
};
const CONFIG = { displayModeBar: false, showTips: false };

function layoutOf({ layout, size }) {
  const axis = (own) => ({ ...AXIS, ...own, title: { ...own.title, standoff: 8, font: { size: 13 } } });
  return {
    annotations: layout.annotations,
    xaxis: axis(layout.xaxis),
    yaxis: axis(layout.yaxis),
    height: size[1] * PIXELS_PER_INCH,
    margin: { l: 50, r: 16, t: 26, b: 40 },
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#2b323b" },
    showlegend: true,
    legend: { orientation: "h", yref: "container", y: 0, yanchor: "bottom", x: 0, maxheight: 0.4, itemdoubleclick: false },
    hovermode: "closest",
    hoverdistance: 60,
    hoverlabel: { bgcolor: "white", bordercolor: "#8a939e", font: { color: "#1d242c" }, align: "left" },
    dragmode: false,
  };
}

/** `<bathtub-plot>` draws itself once it has a width, and again when that changes. */
class Plot extends HTMLElement {
  #area = make("div", { role: "img" });
  #sizes = new ResizeObserver(() => this.#area.clientWidth !== this.#width && this.#draw());
  #width = 0;
  #chart;

  /** Show plot number `index` of a reply. */
  show(reply, index, description = this.#area.ariaLabel) {
    const name = description.split(/[.:]/)[0].toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-").slice(0, 60);
    const formats = ["png", "svg", "pdf"].map((format) => [format.toUpperCase(),
      () => download(reply.again({ plot: index, download: format }), { name: `${name}.${format}` })]);
    const saving = menu("Save", formats, { "aria-label": `Save the plot: ${description}` });
    if (this.#chart) this.lastChild.replaceWith(saving);
    else this.append(this.#area, saving);
    this.#chart = reply.plots[index];
    this.#area.ariaLabel = description;
    this.#area.style.height = `${this.#chart.size[1] * PIXELS_PER_INCH}px`;
    this.#draw();
    return this;
  }

  #draw() {
    this.#width = this.#area.clientWidth;
    if (!this.#width) return;
    Plotly.react(this.#area, this.#chart.data, { ...layoutOf(this.#chart), width: this.#width }, CONFIG);
  }

  connectedCallback() { this.#sizes.observe(this); }

  disconnectedCallback() {
    this.#sizes.disconnect();
    // It may only be moving.
    queueMicrotask(() => this.isConnected || Plotly.purge(this.#area));
  }
}

customElements.define("bathtub-plot", Plot);
