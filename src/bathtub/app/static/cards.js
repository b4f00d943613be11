// Answers beside their fields, and the code that gives the same.

import { fill, make, sentence } from "./dom.js";
import "./plots.js";

/** Show a reply's cards. Plots that are there already are redrawn, so that they do not flicker. */
export function showCards(place, reply) {
  const plots = [...place.querySelectorAll("bathtub-plot")];
  fill(place, reply.cards.map((card) => make("article",
    make("h3", card.title),
    card.answer && make("p.answer", { role: "status" }, sentence(card.answer), " ",
      card.extrapolated && make("span.tag.warn", "extrapolated")),
    card.lines.filter(Boolean).map((line) => make("p.quiet", line)),
    card.plot !== null && (plots.shift() ?? make("bathtub-plot")).show(reply, card.plot, card.title),
    card.notes.map((note) => make("p.notice.plain", note)))));
}

export function showRecipe(place, { command, python }) {
  const block = (label, code) => {
    const copy = async ({ target }) => {
      await navigator.clipboard.writeText(code);
      target.textContent = "Copied";
    };
    return code && make("div.code", make("h3", label),
      make("button", { onclick: copy, "aria-label": `Copy: ${label}` }, "Copy"), make("pre", code));
  };
  fill(place, block("Command", command), block("Python", python) ?? make("p.small", "It appears with the answer."));
}
