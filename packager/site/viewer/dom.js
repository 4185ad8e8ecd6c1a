// Every element is made here. Strings become text nodes, so a title is never taken as markup.
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(element.style, value);
    else if (value !== undefined && value !== false) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

// Strokes on a grid of 24.
const ICONS = {
  left: "M15 5l-7 7 7 7",
  right: "M9 5l7 7-7 7",
  shelf: "M5 4v16M10 4v16M14.5 5l4.5 15",
  list: "M9 6h11M9 12h11M9 18h11M4 6h.5M4 12h.5M4 18h.5",
  close: "M6 6l12 12M18 6L6 18",
  keep: "M12 4v11M7 10.5l5 5 5-5M5 20h14",
  kept: "M6 10.5l4.5 4.5L18 6M5 20h14",
  expand: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
  smaller: "M3 19l4.5-11L12 19M4.7 15.5h5.6M15 9h6",
  larger: "M2 19L8 5l6 14M4.2 14.5h7.6M15 9h6M18 6v6",
  play: "M8 5l11 7-11 7z",
  pause: "M7 5h2.5v14H7zM14.5 5H17v14h-2.5z",
  first: "M6 6v12M18 6l-9 6 9 6z",
  last: "M18 6v12M6 6l9 6-9 6z",
  back: "M4 3v4.5h4.5M4 7.5A9.5 9.5 0 1 1 2.6 13.5",
  forward: "M20 3v4.5h-4.5M20 7.5A9.5 9.5 0 1 0 21.4 13.5",
};

export function icon(name) {
  const [drawing, path] = ["svg", "path"].map((tag) =>
    document.createElementNS("http://www.w3.org/2000/svg", tag),
  );
  drawing.setAttribute("viewBox", "0 0 24 24");
  drawing.setAttribute("aria-hidden", "true");
  path.setAttribute("d", ICONS[name]);
  drawing.append(path);
  return drawing;
}

export function button(label, content, onclick, attributes = {}) {
  return h("button", { "aria-label": label, title: label, onclick, ...attributes }, content);
}

export const iconButton = (label, name, onclick, attributes = {}) =>
  button(label, icon(name), onclick, { class: "icon", ...attributes });

export function relabel(element, label, ...content) {
  element.setAttribute("aria-label", label);
  element.title = label;
  element.replaceChildren(...content);
}

// `choices` are pairs of a value and its words.
export function menu(label, choices, chosen, choose) {
  const options = choices.map(([value, words]) =>
    h("option", { value, selected: value === chosen && "" }, words),
  );
  const element = h(
    "select",
    { "aria-label": label, title: label, onchange: () => choose(element.value) },
    options,
  );
  return element;
}

// A row of buttons of which one is pressed. Returns the function that presses one.
export function segments(row, names, choose) {
  const buttons = names.map((name) => h("button", { onclick: () => choose(name) }, name));
  row.replaceChildren(...buttons);
  return (chosen) => {
    for (const [index, each] of buttons.entries())
      each.setAttribute("aria-pressed", String(names[index] === chosen));
  };
}

// Tells `notice` when a watched element comes within `margin` of what `scroller` shows, or leaves.
export function whenNear(scroller, margin, notice) {
  const observer = new IntersectionObserver(
    (entries) => {
      for (const { target, isIntersecting } of entries) notice(target, isIntersecting);
    },
    { root: scroller, rootMargin: margin },
  );
  return (element) => observer.observe(element);
}

// A style sheet for a book's document. It goes first, so that the book's own rules come later.
export function addStyle(inner, css) {
  const style = inner.createElementNS("http://www.w3.org/1999/xhtml", "style");
  style.textContent = css;
  (inner.head ?? inner.documentElement).prepend(style);
}

// Runs a script of ours that only sets data. Unlike `fetch`, this works in a page from the disk.
export function loadData(src) {
  return new Promise((resolve, reject) => {
    const script = h("script", { src, onload: () => resolve(script.data), onerror: reject });
    document.head.append(script);
  });
}

export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
export const prefersStill = () => matchMedia("(prefers-reduced-motion: reduce)").matches;
