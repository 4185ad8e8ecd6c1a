import { letBackClose } from "./back.js";

/**
 * Every element is made here. Strings become text nodes, so a title is never taken as markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, any>} [attributes]
 * @param {...any} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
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
  looks: "M4 7h10M18 7h2M16 4v6M4 17h3M11 17h9M9 14v6",
  divina: "M4 4h16v16H4zM4 12h16M13 4l-2 8M14 12v8",
  audiobook: "M4 15v-3a8 8 0 0 1 16 0v3M4 14h3v6H4zM17 14h3v6h-3z",
  webpub: "M5 5h14M5 10h14M5 15h14M5 20h8",
  play: "M8 5l11 7-11 7z",
  pause: "M7 5h2.5v14H7zM14.5 5H17v14h-2.5z",
  first: "M6 6v12M18 6l-9 6 9 6z",
  last: "M18 6v12M6 6l9 6-9 6z",
  back: "M4 3v4.5h4.5M4 7.5A9.5 9.5 0 1 1 2.6 13.5",
  forward: "M20 3v4.5h-4.5M20 7.5A9.5 9.5 0 1 0 21.4 13.5",
};

/** @param {string} name */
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

/**
 * @param {string} label
 * @param {any} content
 * @param {(event: MouseEvent) => void} onclick
 */
export function button(label, content, onclick, attributes = {}) {
  return h("button", { "aria-label": label, title: label, onclick, ...attributes }, content);
}

/** @type {(label: string, name: string, onclick: (event: MouseEvent) => void, attributes?: object) => HTMLButtonElement} */
export const iconButton = (label, name, onclick, attributes = {}) =>
  button(label, icon(name), onclick, { class: "icon", ...attributes });

/**
 * @param {HTMLElement} element
 * @param {string} label
 * @param {...(Node | string)} content
 */
export function relabel(element, label, ...content) {
  element.setAttribute("aria-label", label);
  element.title = label;
  element.replaceChildren(...content);
}

/**
 * `choices` are pairs of a value and its words.
 * @param {string} label
 * @param {any[][]} choices
 * @param {string | number} chosen
 * @param {(value: string) => void} choose
 */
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

/**
 * A row of buttons of which one is pressed. Returns the function that presses one.
 * @param {HTMLElement} row
 * @param {string[][]} choices Pairs of an id and its label.
 * @param {(id: string) => void} choose
 * @returns {(id: string) => void}
 */
export function segments(row, choices, choose) {
  const buttons = choices.map(([id, label]) => h("button", { onclick: () => choose(id) }, label));
  row.replaceChildren(...buttons);
  return (chosen) => {
    for (const [index, each] of buttons.entries())
      each.setAttribute("aria-pressed", String(choices[index][0] === chosen));
  };
}

/**
 * Tells `notice` when a watched element comes within `margin` of what `scroller` shows, or leaves.
 * @param {Element | Document} scroller
 * @param {string} margin
 * @param {(element: any, isNear: boolean) => void} notice
 * @returns {(element: Element) => void}
 */
export function whenNear(scroller, margin, notice) {
  const observer = new IntersectionObserver(
    (entries) => {
      for (const { target, isIntersecting } of entries) notice(target, isIntersecting);
    },
    { root: scroller, rootMargin: margin },
  );
  return (element) => observer.observe(element);
}

/**
 * A style sheet for a book's document. It goes first, so that the book's own rules come later.
 * @param {Document} inner
 * @param {string} css
 */
export function addStyle(inner, css) {
  const style = inner.createElementNS("http://www.w3.org/1999/xhtml", "style");
  style.textContent = css;
  (inner.head ?? inner.documentElement).prepend(style);
  return style;
}

/**
 * A dialog that a click beside it closes, as do Escape and Back.
 * @param {string} id
 * @param {string} label
 */
export function modal(id, label) {
  const close = () => element.close();
  const onclick = ({ target }) => target === element && close();
  const element = h("dialog", { id, class: "modal", "aria-label": label, onclick });
  return {
    element,
    /** @param {HTMLElement} content */
    open(content) {
      // The button takes the focus, or else one more press of Space would act on the content.
      element.replaceChildren(content, iconButton("Close", "close", close, { autofocus: "" }));
      if (!element.isConnected) {
        document.getElementById(id)?.remove();
        document.body.append(element);
      }
      if (!element.open) element.showModal();
      letBackClose();
    },
  };
}

/**
 * For a slider that acts only where it is let go, even if that is where it was taken.
 * @param {HTMLInputElement} slider
 * @param {{drag(value: number): void, drop(value: number): void, cancel(): void}} on
 */
export function listenToSlider(slider, on) {
  let isDragged = false;
  slider.addEventListener("input", () => {
    isDragged = true;
    on.drag(slider.valueAsNumber);
  });
  slider.addEventListener("change", () => {
    isDragged = false;
    on.drop(slider.valueAsNumber);
  });
  // There is no "change" then.
  const end = () => isDragged && on.cancel();
  for (const type of ["pointerup", "pointercancel", "touchend", "blur"])
    slider.addEventListener(type, () => setTimeout(end, 50));
}

/** @type {(value: number, least: number, most: number) => number} */
export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
export const prefersStill = () => matchMedia("(prefers-reduced-motion: reduce)").matches;

/**
 * Without HTTPS there is no clipboard, and the text is shown to be copied by hand.
 * @param {string} text
 * @param {string} success
 * @param {(words: string) => void} say
 */
export function copy(text, success, say) {
  (navigator.clipboard?.writeText(text) ?? Promise.reject()).then(
    () => say(success),
    () => say(text),
  );
}
