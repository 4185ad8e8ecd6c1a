// One audio element, and one clock, for all the tracks of a book.
/** @import {Book} from "./book.js" */
import { h } from "./dom.js";
import { isHosted, startOf } from "./hrefs.js";
import { Load } from "./loading.js";

const NEAR_SECONDS = 2;
const MOST_TRIES = 8;
// After a longer gap, a voice that starts by itself would be a fright.
const MOST_GAP_MS = 120_000;

/**
 * What has tracks: a book, or the tape of its narration.
 * @typedef {Pick<Book, "order" | "index" | "fragment" | "choices" | "formsOf" | "urlOf" | "mayLoad" | "note" | "turnTo"> & {mostLeadIn?: number}} Tape
 */

/**
 * @param {Tape} book
 * @param {() => void} changed Called when `isPlaying`, `problem`, `load` or the place has changed.
 */
export function playback(book, changed) {
  const audio = h("audio", { preload: "metadata" });
  // The forms of this track that have not failed. The first is the one in use.
  let forms = [];
  let loadedAs;
  // A time that was asked for and not yet reached, and how often it was.
  let aim;
  // Stops the download of a whole track, or frees it.
  let wholeTrack;
  const self = {
    element: audio,
    isPlaying: false,
    problem: "",
    /** @type {Load | undefined} What the listener is waiting for. */
    load: undefined,
    follow,
    setPlaying,
    applySpeed,
  };

  // Ends the wait for sound, and until when it may start again by itself after a failure.
  let settle;
  let resumesUntil = 0;

  function expectSound() {
    if (self.load && self.load.state !== "done") return;
    self.load = new Load("This track", (_, isRetry) => {
      if (isRetry) {
        loadedAs = undefined;
        follow();
      }
      return new Promise((resolve, reject) => {
        settle = { resolve, reject };
      });
    });
    changed();
  }

  function lose() {
    if (self.isPlaying) resumesUntil = Date.now() + MOST_GAP_MS;
    expectSound();
    settle.reject();
    fail("");
  }

  function load() {
    self.problem = "";
    wholeTrack?.abort();
    wholeTrack = undefined;
    if (!book.mayLoad(forms[0])) return fail("This track is remote, and the network is not used.");
    start(book.urlOf(forms[0]));
  }

  function start(url) {
    aimAtPlace();
    audio.src = url;
    applySpeed();
    if (self.isPlaying) play();
  }

  function aimAtPlace() {
    aim = { time: startOf(book.fragment), tries: 0 };
  }

  // WebKit may drop an early seek, and so does any browser if the host answers no ranges. The
  // start of the track must not then be taken for the listener's place.
  function hasArrived() {
    if (!aim) return true;
    const near = canSeek() ? NEAR_SECONDS : (book.mostLeadIn ?? NEAR_SECONDS);
    if (audio.currentTime > aim.time - near) aim = undefined;
    else if (canSeek() && aim.tries++ < MOST_TRIES) audio.currentTime = aim.time;
    else if (wholeTrack || !isHosted) fail("This browser cannot start the track at this place.");
    else loadWholeTrack();
    return !aim;
  }

  // WebKit may take a track to last no time. A seek would then be one to its end.
  function seekToAim() {
    if (audio.readyState && audio.duration) audio.currentTime = aim.time;
  }

  const canSeek = () => audio.seekable.length > 0 && audio.seekable.end(0) > 0;

  // A copy in the browser can be entered anywhere.
  async function loadWholeTrack() {
    wholeTrack = new AbortController();
    const { signal } = wholeTrack;
    self.problem = "This host cannot send part of a track, so all of it has to load first…";
    unload();
    try {
      const response = await fetch(book.urlOf(forms[0]), { signal });
      if (!response.ok) throw new Error(response.statusText);
      const url = URL.createObjectURL(await response.blob());
      signal.addEventListener("abort", () => URL.revokeObjectURL(url));
      self.problem = "This host cannot send part of a track, so a jump has to load all of it.";
      start(url);
      changed();
    } catch {
      if (!signal.aborted) lose();
    }
  }

  function unload() {
    audio.removeAttribute("src");
    audio.load();
    changed();
  }

  function fail(problem) {
    Object.assign(self, { problem, isPlaying: false });
    loadedAs = undefined;
    unload();
  }

  function play() {
    if (audio.readyState < audio.HAVE_FUTURE_DATA) expectSound();
    if (!audio.src) return; // The whole track is on its way.
    // A broken file fires "error" too, and an abort means that a seek has overtaken this call.
    audio.play().catch((error) => error.name === "NotAllowedError" && setPlaying(false));
  }

  // Go to the book's place.
  function follow() {
    const wanted = `${book.index} ${book.choices.alternate}`;
    if (wanted !== loadedAs) {
      loadedAs = wanted;
      const all = book.formsOf(book.order[book.index]);
      const playable = all.filter(({ type }) => audio.canPlayType(type ?? ""));
      forms = playable.length ? playable : all;
      load();
    } else {
      aimAtPlace();
      seekToAim();
      if (self.isPlaying) play();
    }
    changed();
  }

  function setPlaying(isPlaying) {
    self.isPlaying = isPlaying;
    resumesUntil = 0;
    if (!isPlaying || self.load?.state === "failed") {
      self.load?.cancel();
      self.load = undefined;
    }
    // After a lost connection, playing tries again from the same place.
    if (isPlaying && !loadedAs) follow();
    else if (isPlaying && audio.ended)
      book.turnTo(book.index + 1 < book.order.length ? book.index + 1 : 0);
    else if (isPlaying) play();
    else audio.pause();
    changed();
  }

  function applySpeed() {
    audio.defaultPlaybackRate = book.choices.speed ?? 1;
    audio.playbackRate = audio.defaultPlaybackRate;
  }

  const listeners = {
    // Safari ignores a seek before this.
    loadedmetadata() {
      if (aim?.time) seekToAim();
      if (self.isPlaying) return;
      settle?.resolve();
      if (Date.now() < resumesUntil) setPlaying(true);
    },
    waiting: () => self.isPlaying && expectSound(),
    playing: () => settle?.resolve(),
    timeupdate() {
      if (!audio.readyState || audio.seeking || audio.paused || !hasArrived()) return;
      if (audio.readyState >= audio.HAVE_FUTURE_DATA) settle?.resolve();
      book.note({ fragment: `t=${audio.currentTime.toFixed(3)}` });
      changed();
    },
    // A call, or headphones that are pulled out.
    pause: () =>
      audio.paused && audio.readyState && !audio.ended && !audio.error && setPlaying(false),
    play: () => !audio.paused && !self.isPlaying && setPlaying(true),
    ended() {
      if (!self.isPlaying) return;
      if (book.index + 1 === book.order.length) setPlaying(false);
      book.turnTo(book.index + 1);
    },
    error() {
      forms.shift();
      if (forms.length) load();
      else lose();
    },
  };
  for (const [type, listener] of Object.entries(listeners)) audio.addEventListener(type, listener);
  return self;
}
