// Numbers to type or slide, and a panel whose answers follow them.

import { latest } from "./api.js";
import { fill, keepingFocus, make } from "./dom.js";
import { labelsOf, problemBox } from "./problems.js";

const STEPS = 100;

/** Between a field's values and its slider's places. */
function scaleOf({ low, high, scale }) {
  if (scale === "whole") return { steps: high - low, place: (x) => x - low, value: (at) => low + at };
  const [to, from] = scale === "log" ? [Math.log, Math.exp] : [Number, Number];
  const step = (to(high) - to(low)) / STEPS;
  return {
    steps: STEPS,
    place: (x) => (to(Math.max(x, low)) - to(low)) / step,
    value: (at) => Number(from(to(low) + at * step).toPrecision(scale === "log" && high > 50 * low ? 2 : 3)),
  };
}

/** Controls that write to `values`. `changed` hears of each `when` event: "input" or "change". */
export function fieldsFor(fields, values, changed, when = "input") {
  const rows = fields.map((field) => {
    const scale = scaleOf(field), { name, label } = field;
    const box = make("input", {
      type: "number", step: "any", name, "data-key": `box-${name}`, placeholder: field.needed ? "" : "optional",
    });
    const slider = make("input", {
      type: "range", min: 0, max: scale.steps, "data-key": `slider-${name}`, "aria-label": `${label}, slider`,
    });
    const show = (typed) => {
      if (!typed) box.value = values[name] ?? "";
      slider.value = scale.place(values[name] ?? field.usual);
      slider.ariaValueText = String(values[name] ?? "not set");
      slider.classList.toggle("unset", !(name in values));
    };
    box.addEventListener("input", () => {
      if (Number.isFinite(box.valueAsNumber)) values[name] = box.valueAsNumber;
      else delete values[name];
      show(true);
    });
    slider.addEventListener("input", () => {
      box.value = values[name] = scale.value(slider.valueAsNumber);
      slider.ariaValueText = box.value;
      slider.classList.remove("unset");
      for (const row of rows) if (row.field.needed && !(row.field.name in values)) row.start();
    });
    for (const control of [box, slider]) control.addEventListener(when, changed);
    show();
    const caption = make("span", label, field.unit && make("span.quiet", ` (${field.unit})`));
    const element = make("div.field", make("label", caption, box), slider);
    return { field, element, start: () => { values[name] = field.usual; show(); } };
  });
  return rows.map((row) => row.element);
}

/**
 * Topics to choose from, each with its fields and its answers.
 * `memory.topic` is the one chosen and `valuesOf(topic)` its numbers. `request()` asks for a reply,
 * and `show(place, reply)` shows it. An `eager` panel starts from the usual values.
 */
export function panel({ topics, memory, valuesOf, request, show, replied, when, eager = false }) {
  const tabs = make("div.topics", { role: "group", "aria-label": "Question" });
  const form = make("div.fields"), results = make("div.results");
  const update = latest(async () => {
    const index = memory.topic, { fields } = topics[index];
    results.classList.add("stale");
    // Those of other topics go into the downloads too, so a mark shows which are set.
    for (const [i, tab] of [...tabs.children].entries()) {
      tab.classList.toggle("set", !eager && topics[i].fields.every(({ name, needed }) => !needed || name in valuesOf(i)));
    }
    try {
      const reply = await request();
      if (index !== memory.topic) return;
      if (reply.cards?.length !== 0) show(results, reply);
      else fill(results, make("p.empty", "Move a slider or type a number, and the answer appears here."));
      replied?.(reply);
    } catch (problem) {
      const labels = labelsOf(fields);
      if (index !== memory.topic) return;
      fill(results, problemBox(problem, { labels, retry: problem.cancelled && update }));
      replied?.({ recipe: {} });
    } finally {
      results.classList.remove("stale");
    }
  });

  function open(index) {
    const topic = topics[(memory.topic = index)], values = valuesOf(index);
    const reset = () => {
      for (const field of topic.fields) {
        if (eager && field.needed) values[field.name] = field.usual;
        else delete values[field.name];
      }
      open(index);
    };
    keepingFocus(() => {
      fill(tabs, topics.map(({ title }, i) => make("button",
        { "aria-pressed": String(i === index), "data-key": `topic-${title}`, onclick: () => open(i) }, title)));
      fill(form, make("p.small", topic.about), fieldsFor(topic.fields, values, update, when),
        make("button.link", { onclick: reset, "data-key": `reset-${topic.title}` }, eager ? "Reset" : "Clear"));
    });
    update();
  }

  open(memory.topic < topics.length ? memory.topic : 0);
  return [topics.length > 1 && tabs, make("div.panel", form, results)];
}
