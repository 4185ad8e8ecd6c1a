// Opening a book where its link says, or where this person left off.
import { clamp } from "./dom.js";
import { fragmentOf, secondsIn, startOf } from "./hrefs.js";
import { folderOf, recall, remember } from "./memory.js";

const panelsOn = (book, index) =>
  book.stops
    .filter(({ href }) => book.indexOf(href) === index)
    .map(({ href }) => fragmentOf(href))
    .filter(Boolean);

export const timeOf = (book) => book.starts[book.index] + startOf(book.fragment);

export function shareRead(book, progression = book.progression) {
  if (book.profile === "audiobook") return timeOf(book) / book.starts.at(-1) || 0;
  const [start, end] = book.starts.slice(book.index, book.index + 2);
  return book.isRead ? 1 : (start + progression * (end - start)) / book.starts.at(-1);
}

// Such as "#page=3", "#page=3&panel=2", "#page=3&at=0.4" or "#t=3723".
export function linkToPlace(book) {
  const panel = panelsOn(book, book.index).indexOf(book.fragment) + 1;
  const within = panel
    ? `&panel=${panel}`
    : book.progression
      ? `&at=${book.progression.toFixed(4)}`
      : "";
  const hash =
    book.profile === "audiobook"
      ? `t=${Math.floor(timeOf(book))}`
      : `page=${book.index + 1}${within}`;
  return new URL(`#${hash}`, location.href).href;
}

// Whether the address named a place.
function followLink(book) {
  const named = new URLSearchParams(location.hash.slice(1));
  if (named.has("t") && book.profile === "audiobook") book.seek(secondsIn(named.get("t")));
  else if (named.has("page")) {
    const index = clamp(Number.parseInt(named.get("page"), 10) || 1, 1, book.order.length) - 1;
    const fragment = panelsOn(book, index)[named.get("panel") - 1];
    book.moveTo(index, { fragment, progression: clamp(Number(named.get("at")) || 0, 0, 1) });
  } else return false;
  // Or else a reload or a bookmark would lead back here, and hours of listening would be lost.
  history.replaceState(null, "", location.pathname + location.search);
  return true;
}

// A new edition may have renamed its files, or cut its audio into other tracks.
function returnTo(book, saved) {
  const index =
    saved.href && book.order[saved.index]?.href === saved.href
      ? saved.index
      : book.indexOf(saved.href ?? "");
  const isTimed = book.profile === "audiobook" && saved.seconds > 0;
  const isRecut = isTimed && saved.edition !== book.data.edition;
  const isPastTrack = isRecut && startOf(saved.fragment) > book.order[index]?.duration + 1;
  if (index !== undefined && !isPastTrack) book.moveTo(index, saved);
  else if (index === undefined && saved.title !== book.title) return;
  else if (isTimed) book.seek(saved.seconds);
  else book.moveTo(clamp(saved.index, 0, book.order.length - 1), saved);
}

export function keepPlace(book, say, isBusy) {
  const folder = folderOf(".");
  const { edition } = book.data;
  const saved = edition && recall(folder);
  const forShelf = { title: book.title, cover: book.data.thumbnail };
  // When the place that this page knows was saved.
  let knownAt = saved?.time ?? 0;
  if (saved) {
    book.choices = saved.choices ?? {};
    // The browser may still hold the pages of the old edition under the same names.
    book.query = saved.edition === edition ? (saved.query ?? "") : `?${edition}`;
    if (saved.href) returnTo(book, saved);
    // A serial that was read to its end has gone on.
    if (saved.share === 1 && saved.edition !== edition && book.index < book.order.length - 1)
      save({});
  }
  // The first pages are in the browser's cache even if this person goes no further.
  else if (edition) remember(folder, { ...forShelf, edition, time: 0 });

  // Another tab may have read on since this one was last in front.
  function catchUp() {
    const latest = edition && recall(folder);
    if (!(latest?.time > knownAt) || document.hidden || isBusy()) return;
    returnTo(book, latest);
    remember(folder, latest);
    knownAt = latest.time;
  }

  function follow() {
    const [before, share] = [book.place, shareRead(book)];
    if (!followLink(book) || !share) return;
    const isOtherPanel = book.profile === "divina" && book.fragment !== before.fragment;
    if (Math.abs(shareRead(book) - share) > 1e-4 || isOtherPanel)
      say("This link leads to another place than yours.", "Go back", () =>
        book.moveTo(before.index, before),
      );
  }

  function save({ type }) {
    // A preview has no edition. Its address is that of another book tomorrow.
    if (!edition || book.outsideOrder) return;
    const { index, choices, query } = book;
    const seconds = book.profile === "audiobook" ? timeOf(book) : undefined;
    const place = { href: book.order[index].href, seconds, ...book.place };
    const share = type === "finish" ? 1 : shareRead(book);
    knownAt = Date.now();
    remember(folder, { ...place, ...forShelf, share, time: knownAt, choices, edition, query });
  }
  for (const type of ["move", "tick", "finish"]) book.addEventListener(type, save);
  follow();
  addEventListener("hashchange", follow);
  for (const type of ["pageshow", "visibilitychange", "focus"]) addEventListener(type, catchUp);
}
