// The page of test plans.

import { ask } from "./api.js";
import { showCards, showRecipe } from "./cards.js";
import { fill, make } from "./dom.js";
import { panel } from "./fields.js";
import { problemBox } from "./problems.js";

export async function showPlans(place) {
  if (place.querySelector(".panel")) return;
  try {
    const { topics } = await ask({ action: "plans" });
    const memory = { topic: 0 }, recipe = make("div");
    const values = topics.map(({ fields }) =>
      Object.fromEntries(fields.filter((field) => field.needed).map((field) => [field.name, field.usual])));
    fill(place,
      make("section.card", make("h1", "Plan a test"), panel({
        topics,
        memory,
        eager: true,
        valuesOf: (index) => values[index],
        request: () => ask({ action: "plan", topic: memory.topic, values: values[memory.topic] }),
        show: showCards,
        replied: (reply) => showRecipe(recipe, reply.recipe),
      })),
      make("section.card", make("h2", "Do it again in code"), recipe));
  } catch (problem) {
    fill(place, problemBox(problem, { retry: () => showPlans(place) }));
  }
}
