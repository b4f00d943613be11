// Build elements. A string always becomes text, never markup.

export const byId = (id) => document.getElementById(id);

/** `make("p.small", {title: "…", onclick}, "text", child)`. Empty children are left out. */
export function make(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.classList.add(...classes);
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, ...children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return element;
}

/** Run `change`, and give the focus back to the control with the same `data-key`. */
export function keepingFocus(change) {
  const key = document.activeElement?.dataset.key;
  change();
  if (key) document.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
}

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** `choices` are pairs of a value and its label. */
export function select(attributes, choices, chosen) {
  const options = choices.map(([value, label]) =>
    make("option", { value, selected: value === chosen }, label));
  return make("select", attributes, options);
}

/** A button that opens a list of others. `items` are pairs of a label and what to do. */
export function menu(label, items, attributes = {}) {
  const summary = make("summary", attributes, label);
  const close = () => { box.open = false; summary.focus(); };
  const buttons = items.map(([text, act]) => make("button", { onclick: () => { close(); act(); } }, text));
  const box = make("details.menu", {
    onkeydown: (event) => event.key === "Escape" && close(),
    onfocusout: (event) => { if (event.relatedTarget && !box.contains(event.relatedTarget)) box.open = false; },
  }, summary, make("div", buttons));
  return box;
}

document.addEventListener("click", (event) => {
  for (const box of document.querySelectorAll(".menu[open]")) box.open = box.contains(event.target);
});
