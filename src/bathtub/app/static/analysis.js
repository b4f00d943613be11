// The open file and its settings, and the steps from a change in them to a new answer.

import { answerOf, conditionOf } from "./answer.js";
import { ask, cancel, latest } from "./api.js";
import { LABELS, showData } from "./data.js";
import { byId, fill, keepingFocus, make, menu } from "./dom.js";
import { download, save } from "./files.js";
import { labelsOf, problemBox } from "./problems.js";

const DOWNLOADS = { report: "Report (HTML)", workbook: "Workbook (Excel)", saved: "Saved analysis (JSON)" };

// Costs and the level outlast a file. The other settings belong to one, and come back with its name.
const state = { file: null, level: 0.95, goals: {}, group: null };
const settingsByName = new Map();
const memory = { topic: 0, forecast: { topic: 0 } };
let lastGood = null, run = 0;

export function open(file, options = {}) {
  if (!settingsByName.has(file.name)) settingsByName.set(file.name, { options, use: {}, relationships: {}, values: {} });
  Object.assign(state, settingsByName.get(file.name), { file, group: null });
  memory.forecast.topic = 0;
  document.title = `${file.name} · bathtub`;
  showData(byId("data"), {}, context());
  clearAnswer();
  analyse(true);
}

function change(changes) {
  for (const [name, value] of Object.entries(changes)) {
    if (value === "" || value === null || value?.length === 0) delete state.options[name];
    else state.options[name] = value;
  }
  state.group = null;
  analyse();
}

function context() {
  const back = lastGood && lastGood !== state.file && [`Back to ${lastGood.name}`, () => open(lastGood)];
  return {
    name: state.file.name,
    options: state.options,
    level: state.level,
    actions: [back],
    change,
    retry: () => analyse(),
    reset: () => change(Object.fromEntries(Object.keys(state.options).map((name) => [name, ""]))),
    setLevel(level) { state.level = level; analyse(); },
  };
}

function clearAnswer(...instead) {
  fill(byId("answer"), instead).classList.remove("stale");
  fill(byId("downloads"));
  listSections();
}

/** Start new work, and return a test of whether it is still the newest. */
function begin() {
  const mine = ++run;
  byId("answer").classList.add("stale");
  return () => mine === run;
}

async function analyse(isNew = false) {
  cancel();
  byId("condition").hidden = true;
  const isNewest = begin();
  const reading = await ask({ ...state, action: "data" }).catch((failure) => ({ failure }));
  if (!isNewest()) return;
  if (reading.saved && isNew) {
    const { level, goals, use } = reading.saved;
    Object.assign(state, { level, goals });
    Object.assign(state.use, use);
  }
  showData(byId("data"), reading, context());
  if (reading.failure || reading.problem) return clearAnswer();
  lastGood = state.file;
  if (!byId("answer").firstChild) fill(byId("answer"), make("div.card.waiting", make("i"), make("i"), make("i")));
  await answer();
}

async function answer() {
  const isNewest = begin();
  try {
    const reply = await ask({ ...state, action: "answer" });
    if (!isNewest()) return;
    const sections = answerOf(reply, state, { memory, openGroup });
    keepingFocus(() => fill(byId("answer"), sections).classList.remove("stale"));
    // It is left as it is while its own fields bring new answers.
    if (reply.condition && byId("condition").hidden) {
      fill(byId("condition"), conditionOf(reply.condition, state, latest(answer))).hidden = false;
    }
    listSections();
    listDownloads(reply);
  } catch (problem) {
    if (!isNewest()) return;
    const isSet = Object.keys({ ...state.use, ...state.relationships }).length > 0;
    const actions = [isSet && !problem.cancelled && ["Clear the condition of use", clearCondition]];
    const box = problemBox(problem, { choose: change, labels: LABELS, retry: answer, actions });
    keepingFocus(() => clearAnswer(make("div.card", box)));
  }
}

function clearCondition() {
  for (const settings of [state.use, state.relationships]) for (const name in settings) delete settings[name];
  analyse();
}

async function openGroup(number) {
  state.group = number;
  await answer();
  byId("answer").scrollIntoView();
  byId("answer").querySelector("button")?.focus({ preventScroll: true });
}

function listSections() {
  const sections = [...byId("analysis").querySelectorAll("section.card[id]:not([hidden])")];
  fill(byId("contents"), sections.map((section) =>
    make("a", { href: `#${section.id}` }, section.dataset.title ?? section.querySelector("h2").textContent)));
}

function listDownloads(reply) {
  const { file } = state;
  const labels = labelsOf(reply.topics.flatMap((topic) => topic.fields));
  const items = reply.downloads.map((kind) =>
    [DOWNLOADS[kind], () => download(ask({ ...state, action: "file", download: kind }), { labels })]);
  if (file.example) items.push(["The example's data", () => download(ask({ file, action: "example" }))]);
  else if (!file.onDisk) items.push(["The pasted cells", () => save(file.name, file.blob)]);
  fill(byId("downloads"), menu("Download", items, { class: "primary" }));
}

// The report's links to a group open it.
byId("answer").addEventListener("click", (event) => {
  const number = event.target.closest("a")?.hash?.match(/^#(?:group|panel)-(\d+)$/)?.[1];
  if (number === undefined) return;
  event.preventDefault();
  openGroup(Number(number));
});
