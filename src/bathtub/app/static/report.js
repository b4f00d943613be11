// A report's sections, with live plots in place of its pictures.

import { make } from "./dom.js";
import "./plots.js";

/** `plots` are by their number in the reply. The server's templates have escaped users' text. */
export function sectionsOf(reply) {
  const report = new DOMParser().parseFromString(reply.report, "text/html");
  const slots = [...report.querySelectorAll("picture")].map((picture) => {
    const image = picture.querySelector("img"), slot = report.createElement("div");
    picture.replaceWith(slot);
    return { slot, index: Number(image.getAttribute("src").split(":")[1]), description: image.alt };
  });
  // The app has its own table of groups, and its decisions stand beside their sliders.
  for (const part of report.querySelectorAll("#table, .decided")) part.remove();
  const sections = [...report.querySelectorAll("main > section")].map((each) => document.adoptNode(each));
  const plots = [];
  for (const { slot, index, description } of slots) {
    slot.replaceWith(plots[index] = make("bathtub-plot").show(reply, index, description));
  }
  return { sections, plots, subtitle: report.querySelector("header .quiet").textContent.trim() };
}
