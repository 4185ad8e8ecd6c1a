import { clock, isRemote, nameOf, startOf } from "./book.js";
import { button, h } from "./dom.js";
import { picture } from "./picture.js";

const SKIP_SECONDS = 15;

// One player, and one clock, for all the tracks of a book.
export function player(book) {
  let total = 0;
  const starts = book.order.map((link) => (total += link.duration ?? 0) - (link.duration ?? 0));
  const audio = h("audio", { preload: "metadata" });
  const now = () => starts[book.index] + audio.currentTime;

  function seek(seconds) {
    const target = Math.min(Math.max(seconds, 0), total);
    const index = starts.findLastIndex((start) => start <= target);
    book.moveTo(index, `t=${(target - starts[index]).toFixed(3)}`);
  }
  function setPlaying(isPlaying) {
    toggle.textContent = isPlaying ? "Pause" : "Play";
    // A refusal to play also fires "error", or comes from a seek that overtook this call.
    if (isPlaying) audio.play().catch(() => {});
    else audio.pause();
  }
  const isPlaying = () => toggle.textContent === "Pause";
  const skipTrack = (by) => book.order[book.index + by] && book.moveTo(book.index + by);

  const toggle = h("button", { class: "primary", onclick: () => setPlaying(!isPlaying()) }, "Play");
  const title = h("h2", { dir: "auto" });
  const detail = h("p", { class: "quiet" });
  const notice = h("p", { class: "notice", role: "alert" });
  const elapsed = h("span", { id: "clock" }, clock(0));
  const slider = h("input", {
    type: "range",
    max: total,
    step: "any",
    value: 0,
    "aria-label": "Position in the book",
    oninput: () => seek(Number(slider.value)),
  });

  function tick() {
    elapsed.textContent = clock(now());
    slider.value = now();
    slider.setAttribute("aria-valuetext", elapsed.textContent);
    book.fragment = `t=${audio.currentTime.toFixed(3)}`;
    book.dispatchEvent(new Event("tick"));
  }
  audio.addEventListener("timeupdate", tick);
  audio.addEventListener("pause", () => audio.ended || audio.readyState === 0 || setPlaying(false));
  audio.addEventListener("ended", () => (book.order[book.index + 1] ? skipTrack(1) : setPlaying(false)));
  audio.addEventListener("error", () => {
    notice.textContent = "This track is broken, or this browser cannot play it.";
  });

  function show() {
    const track = book.order[book.index];
    const form = book.formOf(track);
    const start = startOf(`#${book.fragment}`);
    title.textContent = nameOf(track);
    detail.textContent = [`Track ${book.index + 1} of ${book.order.length}`, form.type, form.bitrate && `${form.bitrate} kbps`]
      .filter(Boolean)
      .join(" · ");
    if (isRemote(form.href)) {
      audio.removeAttribute("src");
      audio.load();
      notice.textContent = "This track is remote, and the preview does not use the network.";
    } else if (audio.getAttribute("src") !== `/${form.href}`) {
      notice.textContent = "";
      audio.src = `/${form.href}`;
    }
    audio.currentTime = start;
    setPlaying(isPlaying());
    tick();
  }

  const element = h(
    "div",
    { class: "scroller" },
    h(
      "div",
      { class: "player" },
      book.cover && h("div", { class: "cover" }, picture(book.cover)),
      h("div", {}, title, detail, notice),
      h("div", { class: "timeline" }, elapsed, slider, h("span", {}, clock(total))),
      h(
        "div",
        { class: "transport" },
        button("Previous track", "←", () => skipTrack(-1)),
        button(`Back ${SKIP_SECONDS} seconds`, `−${SKIP_SECONDS}`, () => seek(now() - SKIP_SECONDS)),
        toggle,
        button(`Forward ${SKIP_SECONDS} seconds`, `+${SKIP_SECONDS}`, () => seek(now() + SKIP_SECONDS)),
        button("Next track", "→", () => skipTrack(1)),
      ),
      audio,
    ),
  );
  const keys = {
    " ": () => setPlaying(!isPlaying()),
    ArrowLeft: () => seek(now() - SKIP_SECONDS),
    ArrowRight: () => seek(now() + SKIP_SECONDS),
    PageUp: () => skipTrack(-1),
    PageDown: () => skipTrack(1),
  };
  return { element, keys, show, open: () => setPlaying(true), refresh: show };
}
