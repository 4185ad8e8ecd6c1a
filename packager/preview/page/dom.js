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

export function button(label, text, onclick, attributes = {}) {
  return h("button", { "aria-label": label, title: label, onclick, ...attributes }, text);
}

// A row of buttons of which one is pressed. Returns the function that presses one.
export function segments(row, names, choose) {
  const buttons = names.map((name) => h("button", { onclick: () => choose(name) }, name));
  row.replaceChildren(...buttons);
  return (chosen) =>
    buttons.forEach((each, index) => each.setAttribute("aria-pressed", names[index] === chosen));
}

// Calls `load` for each watched element when it first comes near the visible part of `scroller`.
export function whenNear(scroller, load) {
  const observer = new IntersectionObserver(
    (entries) => {
      for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
        observer.unobserve(target);
        load(target);
      }
    },
    { root: scroller, rootMargin: "200px" },
  );
  return (element) => observer.observe(element);
}

// The bar under a reader. `step` gets -1 or 1 in reading order; the arrows are physical.
export function pager({ step, jump, count, isReversed }) {
  const [left, right] = isReversed ? [1, -1] : [-1, 1];
  const name = (by) => (by > 0 ? "Next" : "Previous");
  const arrows = new Map([
    [left, button(name(left), "←", () => step(left))],
    [right, button(name(right), "→", () => step(right))],
  ]);
  const status = h("output", { dir: "auto" });
  const slider = h("input", {
    type: "range",
    max: count - 1,
    dir: isReversed ? "rtl" : "ltr",
    "aria-label": "Position",
    oninput: () => jump(Number(slider.value)),
  });
  return {
    element: h("footer", {}, arrows.get(left), slider, status, arrows.get(right)),
    keys: {
      ArrowLeft: () => step(left),
      ArrowRight: () => step(right),
      PageUp: () => step(-1),
      PageDown: () => step(1),
      " ": () => step(1),
      Home: () => jump(0),
      End: () => jump(count - 1),
    },
    show(index, text) {
      slider.value = index;
      status.textContent = text;
      arrows.get(-1).setAttribute("aria-disabled", index === 0);
      arrows.get(1).setAttribute("aria-disabled", index === count - 1);
    },
  };
}
