// Lay out an answer: the report's own sections, with live plots and the controls between them.

import { ask, latest } from "./api.js";
import { showCards, showRecipe } from "./cards.js";
import { fill, make, select } from "./dom.js";
import { fieldsFor, panel } from "./fields.js";
import { download } from "./files.js";
import { groupTable } from "./groups.js";
import { complain } from "./problems.js";
import { sectionsOf } from "./report.js";

const card = (id, title, ...content) => make("section.card", { id }, make("h2", title), content);

function familyButtons(reply, plots, state) {
  const chosen = [];
  const update = latest(() => ask({ ...state, action: "overlay", families: chosen }).then((overlay) => {
    for (const [name, index] of Object.entries(overlay.overlaid)) {
      if (index !== null) plots[reply.overlaid[name]]?.show(overlay, index);
    }
  }, complain));
  const buttons = reply.families.map(([family, title]) => make("button", {
    value: family,
    "aria-pressed": "false",
    onclick() {
      if (chosen.includes(family)) chosen.splice(chosen.indexOf(family), 1);
      else if (chosen.push(family) > reply.most_families) chosen.shift();
      for (const each of buttons) each.ariaPressed = chosen.includes(each.value);
      update();
    },
  }, title));
  return make("div.chips", { role: "group", "aria-label": "Families" }, make("span.small", "Lay a family over the data:"), buttons);
}

/** The fields of a stress test's condition of use, and the menus of its relationships. */
export function conditionOf({ fields, menus }, state, refresh) {
  const menu = ({ of, name, label, choices, chosen }) => make("label.field", label, select({
    "data-key": `${of}-${name}`,
    onchange: ({ target }) => {
      if (target.value) state[of][name] = target.value;
      else delete state[of][name];
      refresh();
    },
  }, choices, chosen));
  return [
    make("h2", "Condition of use"),
    make("p.small", "Set the levels in service, for life in use and the decisions there."),
    make("div.grid.wide", fieldsFor(fields, state.use, refresh, "change"), menus.map(menu)),
  ];
}

function forecastCard({ topics, eager }, state, memory) {
  const horizon = topics[0].fields[0];
  if (eager) state.values[horizon.name] ??= horizon.usual;
  function show(place, reply) {
    const { sections, subtitle } = sectionsOf(reply), code = make("div");
    for (const section of sections) section.removeAttribute("id");
    showRecipe(code, reply.recipe);
    const method = sections.pop();
    const save = () => download(reply.again({ download: "report" }));
    fill(place, make("h3", subtitle), sections,
      make("details.options", make("summary", method.querySelector("h2").textContent), [...method.children].slice(1)),
      make("details.options", make("summary", "Do it again in code"), code),
      make("div.choices", make("button", { onclick: save }, "Download this as a report")));
  }
  const request = () => ask({ ...state, action: "forecast", topic: memory.topic });
  return card("forecast", "Forecast", panel({ topics, memory, eager, request, show, valuesOf: () => state.values, when: "change" }));
}

/** The sections to show. `memory` keeps what the user chose between one answer and the next. */
export function answerOf(reply, state, { memory, openGroup }) {
  const { sections: [first, ...rest], plots } = sectionsOf(reply);
  const recipe = make("div"), own = [];
  for (const section of [first, ...rest]) section.classList.add("card");
  first.dataset.title = "Answer";
  first.prepend(make("p.kind", reply.group ? `Group ${reply.group}` : "Answer"));
  const hazard = plots[reply.overlaid?.hazard];
  if (hazard && reply.families.length) hazard.after(familyButtons(reply, plots, state));
  if (reply.groups) {
    own.push(card("table", "Groups", groupTable(reply.groups, openGroup),
      make("p.small", "Choose a name for its own analysis and decisions, or a heading to sort. Under each figure is its interval; starred ones are extrapolated.")));
  } else if (rest.length) {
    own.push(rest.shift());
  }
  if (reply.topics.length) {
    own.push(card("costs", "Decisions", panel({
      topics: reply.topics,
      memory,
      valuesOf: () => state.goals,
      request: () => ask({ ...state, action: "decisions", topic: memory.topic }),
      show: showCards,
      replied: (decisions) => showRecipe(recipe, decisions.recipe),
    })));
  }
  showRecipe(recipe, reply.recipe);
  if (reply.forecasts) {
    // With dates it is a main answer. Without, it goes last but for the method.
    const forecast = forecastCard(reply.forecasts, state, memory.forecast);
    if (reply.forecasts.eager) own.splice(1, 0, forecast);
    else rest.splice(-1, 0, forecast);
  }
  return [
    reply.group && make("button.back", { onclick: () => openGroup(null), "data-key": "back" }, "← All groups"),
    first, own, rest,
    card("recipe", "Do it again in code", recipe,
      !state.file.onDisk && make("p.small.after", `The code reads ${state.file.name}, which is under Download.`)),
  ];
}
