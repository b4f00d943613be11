// Errors and questions, shown where they arose.

import { Problem } from "./api.js";
import { byId, fill, make, sentence } from "./dom.js";

const FLAG = /--([a-z][a-z-]+)((?: [^\s()]+)*?) \(\w+=(?:\[[^\]]*\]|[^)])*\)/g;

/** Messages name the command's flags. Here they name the page's fields, by `labels`. */
export function forPage(text, labels = {}) {
  return text.replace(FLAG, (whole, flag, value) => {
    const label = labels[flag.replaceAll("-", "_")];
    return label && !value.includes(" --") ? `“${label}”${value && ` =${value}`}` : whole;
  });
}

export const labelsOf = (fields) => Object.fromEntries(fields.map((field) => [field.name, field.label]));

/** A button for each choice that the page can carry out, and a line for each other. */
export function choicesOf(choices, choose, labels) {
  const can = (choice) => choose && Object.keys(choice.options).length > 0;
  const advice = choices.filter((choice) => !can(choice));
  return [
    choices.some(can) && make("div.choices", choices.filter(can).map((choice) =>
      make("button", { onclick: () => choose(choice.options) }, sentence(choice.label)))),
    advice.length > 0 && make("ul.small", advice.map((choice) =>
      make("li", forPage(`If ${choice.label}: ${choice.remedy}`, labels)))),
  ];
}

/** `actions` are pairs of a label and what to do. */
export function problemBox(problem, { choose, labels, retry, actions = [] } = {}) {
  if (!(problem instanceof Problem)) throw problem;
  const kind = problem.cancelled ? "cancelled" : problem.choices.length ? "question" : "error";
  const buttons = [retry && kind !== "question" && ["Try again", retry], ...actions].filter(Boolean);
  return make(`div.problem.${kind}`, { role: "alert" },
    problem.choices.some(({ options }) => Object.keys(options).length > 0) && make("p.kind", "One question first"),
    make("p", problem.cancelled ? "Cancelled. Your data and settings are kept." : forPage(problem.message, labels)),
    choicesOf(problem.choices, choose, labels),
    buttons.length > 0 && make("div.choices", buttons.map(([label, onclick]) => make("button", { onclick }, label))));
}

/** For what has no place of its own, such as a download. */
export function complain(problem, labels) {
  if (problem.cancelled) return;
  fill(byId("trouble"), problemBox(problem, { labels, actions: [["Dismiss", () => fill(byId("trouble"))]] }));
}
