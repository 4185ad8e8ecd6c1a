// Puts the reader together.
import { about, contents } from "./details.js";
import { h, iconButton, menu, segments } from "./dom.js";
import { drawer } from "./drawer.js";
import { ending } from "./ending.js";
import { narrator } from "./narrator.js";
import { keepButton } from "./offline.js";
import { keepPlace } from "./place.js";
import { makeShell } from "./shell.js";
import { flowingView, suitedView, viewsOf } from "./views.js";
import { wordsOf } from "./words.js";

export const pageData = () => JSON.parse(document.getElementById("data").textContent);

// The preview has `additions`: `views(own, shell)` to add to the views, and more `tabs`.
export function startReading(book, additions) {
  book.words = wordsOf(book.data.guided);
  let view;
  let viewName;
  const shell = Object.assign(
    makeShell(book, (by) => view.step?.(by)),
    { onKey, choose },
  );
  const isBusy = () => view.isBusy?.() || narration?.isPlaying();
  keepPlace(book, shell.say, isBusy);

  const ownViews = viewsOf(book, shell);
  const views = additions?.views(ownViews, shell) ?? ownViews;
  const names = Object.keys(views);
  const press = segments(shell.views, names, choose);
  shell.chooseSuited = () => choose(suitedView(book, ownViews));

  const narration = book.data.narration && narrator(book, shell, () => view, prepareForVoice);
  shell.narration = narration;

  // A comic is read out panel by panel. A phrase can be marked only where no script runs.
  function prepareForVoice() {
    const wanted = ["Panels", "Page"].find((name) => name in views);
    const isFit =
      book.profile !== "divina" || (wanted === "Page" ? viewName in ownViews : viewName === wanted);
    if (!isFit) choose(wanted);
    if (!book.choices.scripts) return;
    book.choose({ scripts: false });
    if (book.factsOf(book.order[book.index]).scripts) show({ isAnew: true });
  }

  function choose(name) {
    book.choose({ view: name });
    show();
  }

  function show({ isAnew = false } = {}) {
    const flowing = flowingView(book, shell);
    const chosen = book.choices.view in views ? book.choices.view : suitedView(book, ownViews);
    const name = flowing ? "" : chosen;
    if (name !== viewName || isAnew) {
      view?.leave?.();
      [view, viewName] = [(flowing || views[name])(), name];
      press(name);
      shell.views.hidden = Boolean(flowing) || names.length < 2;
      shell.pager.hidden = Boolean(view.hasOwnControls);
      shell.tools.replaceChildren(
        ...[...(narration?.tools ?? []), ...(view.tools ?? []), !flowing && languages].filter(
          Boolean,
        ),
      );
      // On a page of phrases a tap starts the voice, so bars that lay over them could not be hidden.
      const needsBars = additions || (narration && book.profile === "webpub");
      document.body.classList.toggle("immersive", Boolean(view.isImmersive && !needsBars));
      document.body.dataset.view = name;
      shell.stage.replaceChildren(view.element);
    }
    end.close();
    view.show();
  }

  function open(link) {
    details.stepAside();
    if (view.around) view.around(() => book.open(link));
    else book.open(link);
  }

  // A control that a mouse has used keeps the focus, but the keys are still meant for the book.
  let pointed;
  document.addEventListener("pointerdown", ({ target }) => {
    pointed = target.closest("button, [type=range]");
  });

  function onKey(event) {
    const { key, target } = event;
    if (key === "Tab") pointed = undefined;
    const belongsToControl =
      target.matches?.("input, select, textarea, video") ||
      (key === " " && target.matches?.("button, a"));
    if ((belongsToControl && target !== pointed) || document.querySelector("dialog:modal")) return;
    if (view.onKey?.(event)) return event.preventDefault();
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const action = {
      ArrowLeft: () => view.step?.(-book.forward),
      ArrowRight: () => view.step?.(book.forward),
      PageUp: () => view.step?.(-1),
      PageDown: () => view.step?.(1),
      " ": () => view.step?.(event.shiftKey ? -1 : 1),
      p: narration?.toggle,
      Home: () => book.moveTo(0),
      End: () => book.moveTo(book.order.length - 1),
      ...Object.fromEntries(
        shell.views.hidden ? [] : names.map((name, at) => [at + 1, () => choose(name)]),
      ),
      ...view.keys,
    }[key];
    if (!action) return;
    event.preventDefault();
    action();
  }

  const [label, alternates] = book.alternates;
  const languages =
    alternates.length > 1 &&
    menu(label, alternates, book.choices.alternate, (alternate) => {
      book.choose({ alternate });
      if (view.refresh) view.refresh();
      else show({ isAnew: true });
    });

  const end = h("dialog", {
    id: "end",
    "aria-label": "The end",
    onclick: ({ target }) => target === end && end.close(),
  });
  book.addEventListener("finish", () => {
    end.replaceChildren(
      ending(book),
      // It takes the focus, or else one more press of Space would start the book again.
      iconButton("Close", "close", () => end.close(), { autofocus: "" }),
    );
    if (!end.open) end.showModal();
  });

  const tabs = {
    Contents: contents(book, open),
    About: about(book, shell.say),
    ...additions?.tabs,
  };
  const details = drawer(tabs, { startsOpen: Boolean(additions) || book.profile === "audiobook" });
  const keep = keepButton(book, shell.say, isBusy);
  const fillScreen = () =>
    document.fullscreenElement
      ? document.exitFullscreen()
      : document.documentElement.requestFullscreen();
  const canFill = document.fullscreenEnabled && book.profile !== "audiobook";
  shell.actions.append(
    ...[keep, canFill && iconButton("Full screen", "expand", fillScreen), details.button].filter(
      Boolean,
    ),
  );
  document.body.append(details.element, end);

  document.addEventListener("keydown", onKey);
  book.addEventListener("move", () => show());
  // A tablet that is turned goes from pages to spreads, unless a view was chosen.
  matchMedia("(orientation: portrait)").addEventListener("change", () => {
    if (viewName && !book.choices.view && viewName !== suitedView(book, ownViews)) show();
  });
  show();
}
