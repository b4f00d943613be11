// The data card: the first rows with a menu of roles over each column, and the reading options.

import { Problem } from "./api.js";
import { fill, keepingFocus, make, select } from "./dom.js";
import { choicesOf, forPage, problemBox } from "./problems.js";

const SHARED = { time: "Age", status: "Status", count: "Count", group: "Group", entry: "Age at entry",
  start_date: "Date in service", failure_date: "Date of failure", end_date: "Date last seen", system: "System" };
const LIFE_ROLES = { ...SHARED, cause: "Cause", stress: "Stress", covariates: "Covariate",
  lower: "Last seen working", upper: "Found failed", failures: "Failures", suspensions: "Suspensions",
  at_risk: "At risk", ignore: "Leave out" };
const LOG_ROLES = { ...SHARED, cost: "Cost", ignore: "Leave out" };
// The reader finds these, but no option sets them.
const FOUND_ROLES = { unit: "Unit of age", cumulative: "Failed so far", remaining: "Remaining",
  inspected: "Inspected", failures_count: "Failures", suspensions_count: "Suspensions", returns: "Returns",
  date: "Date", part: "Part", duration: "Duration", values: "Measurement" };
const MANY = ["stress", "covariates", "ignore"];

const LAYOUTS = [["failures", "Every row is a failure"], ["times", "Ages, with a status"],
  ["periods", "Failures by period"], ["inspections", "Inspections"], ["nevada", "Nevada chart"],
  ["lives", "Lives, though it looks like a log"], ["last_rows", "Each unit's last row"],
  ["renewals", "Times between repairs, as lives"], ["repairs", "Repair log"],
  ["repair_ages", "Repair log: ages"], ["repair_gaps", "Repair log: times between"],
  ["repair_counts", "Repair log: totals"]];
// By name: the label, and the kind of field or the choices.
const OPTIONS = {
  unit: ["Unit of age", "text"],
  failed: ["Status that means failure", "list"],
  as_of: ["Records end at (date or age)", "text"],
  units: ["Units in all", "number"],
  layout: ["Layout", LAYOUTS],
  sheet: ["Sheet", "text"],
  survivors_sheet: ["Sheet of survivors", "text"],
  header: ["Row of the column names", "number"],
  footer: ["Rows to skip at the end", "number"],
  date_order: ["Order of dates", [["dmy", "Day, month, year"], ["mdy", "Month, day, year"], ["ymd", "Year, month, day"]]],
  decimal: ["Decimal mark", [["point", "Point"], ["comma", "Comma"]]],
  delimiter: ["Delimiter", "text"],
  encoding: ["Text encoding", "text"],
};
export const LABELS = { ...LOG_ROLES, ...LIFE_ROLES,
  ...Object.fromEntries(Object.entries(OPTIONS).map(([name, [label]]) => [name, label])) };

const listOf = (value) => (value === undefined ? [] : [value].flat());
let optionsOpen = false;

function roleMenu(column, index, reading, { options, change }) {
  const roles = reading.is_log ? LOG_ROLES : LIFE_ROLES;
  const isThis = (key) => key === column.key || String(key) === String(index + 1);
  const given = Object.keys(roles).find((role) => listOf(options[role]).some(isThis));
  // Groups that the reader finds are pooled until the user asks to compare them.
  const found = column.roles.map((role) => (role === "group" ? "Group, pooled" : LABELS[role]) ?? FOUND_ROLES[role] ?? role).join(", ");
  const onchange = ({ target: { value } }) => {
    const changes = {};
    if (given) changes[given] = MANY.includes(given) ? listOf(options[given]).filter((key) => !isThis(key)) : "";
    if (value) changes[value] = MANY.includes(value) ? [...listOf(options[value]), column.key] : column.key;
    change(changes);
  };
  const used = given ? given !== "ignore" : Boolean(found);
  const first = given ? "Work it out" : found || "Not used";
  const others = Object.entries(roles).filter(([, label]) => label !== first);
  return select({
    onchange, class: used && "used", "data-key": `role-${index}`, "aria-label": `Role of ${column.name || `column ${index + 1}`}`,
  }, [["", first], ...others], given);
}

function rowsTable(reading, context) {
  const menus = reading.columns.map((column, index) => roleMenu(column, index, reading, context));
  const cell = (tag, index) => tag + (menus[index].className ? "" : ".unused");
  return make("div.scroll", make("table.rows",
    make("thead",
      make("tr", make("td"), menus.map((menu) => make("td", menu))),
      make("tr", make("th", { scope: "col" }, "Row"),
        reading.columns.map((column, i) => make(cell("th", i), { scope: "col" }, column.name || `Column ${i + 1}`)))),
    make("tbody", reading.rows.map((row, number) => make("tr",
      make("th", { scope: "row" }, String(reading.row_numbers[number])),
      row.map((text, i) => make(cell("td", i), text)))))));
}

function optionField(name, [label, kind], { options, change }) {
  const parse = { number: Number, list: (text) => text.split(";").map((each) => each.trim()) }[kind] ?? String;
  const attributes = {
    "data-key": `option-${name}`,
    onchange: ({ target: { value } }) => change({ [name]: value && parse(value) }),
  };
  const value = listOf(options[name]).join("; ");
  if (!Array.isArray(kind)) {
    const type = kind === "number" ? kind : "text";
    return make("label", label, make("input", { ...attributes, type, value, placeholder: "automatic" }));
  }
  const own = value && !kind.some(([each]) => each === value) ? [[value, value]] : [];
  return make("label", label, select(attributes, [["", "Automatic"], ...kind, ...own], value));
}

function settings(reading, context) {
  const levels = [...new Set([0.8, 0.9, 0.95, 0.99, context.level])].map((x) => [x, `${+(100 * x).toFixed(4)}%`]);
  const level = select({ "data-key": "level", onchange: ({ target }) => context.setLevel(Number(target.value)) }, levels, context.level);
  const count = Object.keys(context.options).length;
  return make("details.options", { open: optionsOpen, ontoggle: ({ target }) => { optionsOpen = target.open; } },
    make("summary", "Options", count > 0 && ` (${count} set)`),
    make("div.grid", make("label", "Confidence level", level),
      Object.entries(OPTIONS).map(([name, option]) => optionField(name, option, context))),
    count > 0 && make("button.link", { onclick: context.reset }, "Reset the roles and the options"));
}

/** `reading` is the server's reply, or one with only a `failure` if there was none. */
export function showData(place, reading, context) {
  const [summary, ...notes] = (reading.notes ?? []).map((note) => forPage(note, LABELS));
  const problem = reading.failure ?? (reading.problem && new Problem(reading.problem));
  const help = { choose: context.change, labels: LABELS, retry: reading.failure && context.retry, actions: context.actions };
  keepingFocus(() => fill(place,
    make("h1", context.name),
    summary && make("p.read", summary),
    problem && problemBox(problem, help),
    reading.columns?.length > 0 && rowsTable(reading, context),
    reading.hidden_columns > 0 && make("p.small", `${reading.hidden_columns} more columns are not shown.`),
    notes.length > 0 && make("ul.small", notes.map((note) => make("li", note))),
    reading.offers?.length > 0 && make("div.problem.question",
      make("p", "The answer below pools units that may differ. You can tell them apart:"),
      choicesOf(reading.offers, context.change)),
    reading.notes && !reading.saved && settings(reading, context)));
}
