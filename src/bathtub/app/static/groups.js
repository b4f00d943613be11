// The table of groups: sorted by a click on a heading, and each name opens its group.

import { fill, keepingFocus, make } from "./dom.js";

const PAGE = 100;
const names = new Intl.Collator(undefined, { numeric: true });

export function groupTable({ header, rows }, open) {
  const place = make("div");
  let column = null, direction = 1, shown = PAGE;
  const isText = (index) => typeof rows[0][1][index][2] === "string";

  function compare([, first], [, second]) {
    const a = first[column][2], b = second[column][2];
    if (a === null || b === null) return (a === null) - (b === null);
    return direction * (isText(column) ? names.compare(a, b) : a - b);
  }

  function heading(name, index) {
    const onclick = () => {
      direction = column === index ? -direction : 1;
      column = index;
      show();
    };
    const order = column === index && (direction > 0 ? "ascending" : "descending");
    return make(isText(index) ? "th" : "th.n", { scope: "col", "aria-sort": order },
      make("button.link", { onclick, "data-key": `sort-${index}` }, name));
  }

  const row = ([number, [[name, standing], ...cells]]) => make("tr",
    make("th", { scope: "row" }, make("button.link", { onclick: () => open(number) }, name), " ",
      standing && make(`span.tag.${standing}`, standing)),
    cells.map(([text, under], i) => make(isText(i + 1) ? "td" : "td.n", text, make("span.under", under))));

  function show() {
    const sorted = column === null ? rows : rows.toSorted(compare);
    const more = () => { shown += PAGE; show(); };
    keepingFocus(() => fill(place,
      make("div.scroll", make("table.groups",
        make("thead", make("tr", header.map(heading))), make("tbody", sorted.slice(0, shown).map(row)))),
      rows.length > shown && make("button", { onclick: more, "data-key": "more" }, `Show more of the ${rows.length} groups`)));
  }

  show();
  return place;
}
