// The three pages, and the ways in: a dropped or chosen file, pasted cells and the examples.

import * as analysis from "./analysis.js";
import { Problem, openTab } from "./api.js";
import { byId, fill, make } from "./dom.js";
import { showPlans } from "./plans.js";
import { complain } from "./problems.js";

const PAGES = ["start", "analysis", "plans"];
const { limit, examples } = await openTab();
const megabytes = (bytes) => `${(bytes / 1e6).toLocaleString("en", { maximumSignificantDigits: 4 })} MB`;

function goTo(page) {
  for (const name of PAGES) {
    byId(name).hidden = name !== page;
    byId(`to-${name}`).ariaCurrent = name === page ? "page" : null;
  }
  byId("downloads").hidden = page !== "analysis";
  fill(byId("trouble"));
  scrollTo(0, 0);
  if (page === "plans") showPlans(byId("plans"));
}

function open(file, options) {
  byId("to-analysis").hidden = false;
  goTo("analysis");
  byId("data").focus({ preventScroll: true });
  analysis.open({ id: crypto.randomUUID(), ...file }, options);
}

async function openFile(file, onDisk = true) {
  const refuse = (error) => complain(new Problem({ error }));
  if (file.size > limit) {
    return refuse(`${file.name} is ${megabytes(file.size)}, past the limit of ${megabytes(limit)}. ` +
      "Start bathtub serve with a larger --max-upload, or use bathtub analyze.");
  }
  // A copy, as the server may need it again after the file on disk has changed.
  const content = await file.arrayBuffer().catch(() => null);
  if (content === null) return refuse(`${file.name} cannot be opened. Choose a file, not a folder.`);
  open({ name: file.name, blob: new Blob([content]), onDisk });
}

let pastes = 0;
const openCells = (text) => openFile(new File([text], `pasted-${++pastes}.txt`), false);

for (const page of PAGES) byId(`to-${page}`).addEventListener("click", () => goTo(page));
byId("limit").textContent = `Up to ${megabytes(limit)}`;
fill(byId("examples"), examples.map(([name, title, about, options]) => make("button",
  { onclick: () => open({ name, example: name }, { ...options }) },
  make("b", title), make("span.small", about))));

byId("choose").addEventListener("click", () => byId("file").click());
byId("file").addEventListener("change", async ({ target }) => {
  if (target.files.length) await openFile(target.files[0]);
  target.value = "";
});
byId("cells").addEventListener("input", ({ target }) => { byId("use-cells").disabled = !target.value.trim(); });
byId("use-cells").addEventListener("click", () => openCells(byId("cells").value));

document.addEventListener("paste", ({ target, clipboardData }) => {
  if (target.closest?.("input, textarea")) return;
  // A spreadsheet offers a picture of its cells too, so text comes first.
  const text = clipboardData.getData("text/plain");
  if (text.trim().includes("\n")) openCells(text);
  else if (clipboardData.files.length) openFile(clipboardData.files[0]);
});
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", type === "dragover");
    if (type === "drop" && event.dataTransfer.files.length) openFile(event.dataTransfer.files[0]);
  });
}
