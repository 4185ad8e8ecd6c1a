// The frame around every view: the bars above and below, which hide, and short messages.
import { h, icon, iconButton } from "./dom.js";
import { shareRead } from "./place.js";

const IDLE_MS = 4000;

export const percent = (share) => `${Math.floor(share * 100 + 1e-6)}%`;

// `step(by)` moves in reading order, though the arrows stand where they point.
export function makeShell(book, step) {
  const { body } = document;
  const arrow = (side) =>
    iconButton(side * book.forward > 0 ? "Next" : "Previous", side < 0 ? "left" : "right", () =>
      step(side * book.forward),
    );
  const status = h("output", { dir: "ltr" });
  // Pages are counted. Text that flows has none, nor has a strip, so their slider runs over a share
  // of the book.
  const isShare = book.hasFlowingText || book.isStrip;
  const slider = h("input", {
    type: "range",
    max: isShare ? 1 : book.order.length - 1,
    step: isShare && "any",
    dir: book.isRightToLeft ? "rtl" : "ltr",
    "aria-label": "Position",
    // Only where it is let go, or else every page on the way would be loaded.
    oninput: ({ target: { valueAsNumber: value } }) =>
      status.replaceChildren(isShare ? percent(value) : `${value + 1} of ${book.order.length}`),
    onchange: ({ target: { valueAsNumber: value } }) =>
      isShare ? book.moveToShare(value) : book.moveTo(value),
  });
  const pager = h("div", { class: "pager" }, arrow(-1), h("div", {}, slider, status), arrow(1));
  const views = h("div", { class: "segments", role: "group", "aria-label": "View" });
  const tools = h("div", { class: "row" });
  const actions = h("div", { class: "actions" });
  const { shelf } = book.data;
  const home =
    shelf &&
    h(
      "a",
      {
        class: "button icon",
        href: `${shelf}index.html`,
        "aria-label": "All books",
        title: "All books",
      },
      icon("shelf"),
    );
  const byline = book.names("author") || book.names("artist");
  const heading = h(
    "div",
    { class: "heading", lang: book.language },
    h("h1", { dir: "auto" }, book.title),
    byline && h("p", { class: "quiet", dir: "auto" }, byline),
  );
  const bars = [
    h("header", { class: "bar" }, home, heading, actions),
    h("footer", { class: "bar" }, pager, h("div", { class: "row" }, views, tools)),
  ];
  const stage = h("main", { id: "stage" });
  const message = h("div", { class: "message", role: "status" });
  body.append(bars[0], stage, bars[1], message);

  let idle;
  function setControls(areShown) {
    body.classList.toggle("bare", !areShown);
    clearTimeout(idle);
    const isInUse = () =>
      bars.some(
        (bar) =>
          bar.matches(":active") ||
          bar.querySelector("select:focus") ||
          (canHover() && bar.matches(":hover")),
      );
    if (areShown) idle = setTimeout(() => setControls(isInUse()), IDLE_MS);
  }
  for (const bar of bars) bar.addEventListener("click", () => setControls(true));
  // A mouse that only clicks through the pages jitters, so it has to come near a bar.
  addEventListener("pointermove", ({ pointerType, clientY, buttons }) => {
    if (pointerType === "mouse" && !buttons && Math.min(clientY, innerHeight - clientY) < 110)
      setControls(true);
  });
  setControls(true);

  let fading;
  function say(words, label, action) {
    const clear = () => message.replaceChildren();
    const onclick = () => {
      clear();
      action();
    };
    // Over an open dialog, nothing else can be seen or pressed.
    (document.querySelector("dialog:modal") ?? body).append(message);
    message.replaceChildren(
      h("p", {}, h("span", {}, words), label && h("button", { onclick }, label)),
    );
    clearTimeout(fading);
    fading = setTimeout(clear, label || words.length > 40 ? 10_000 : 3500);
  }

  return {
    stage,
    views,
    tools,
    actions,
    pager,
    say,
    hideControls: () => setControls(false),
    toggleControls: () => setControls(body.classList.contains("bare")),
    showStatus(parts, share = shareRead(book)) {
      const words = parts.filter(Boolean).join(" · ");
      slider.value = isShare ? share : book.index;
      slider.setAttribute("aria-valuetext", words);
      if (status.textContent !== words) status.textContent = words;
    },
  };
}

const canHover = () => matchMedia("(hover: hover)").matches;
