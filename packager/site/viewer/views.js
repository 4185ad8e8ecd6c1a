// The ways in which a book can be read, and the one that suits this screen.
//
// A view has an `element` and `show()`, which follows the book's place. It may have:
//   step(by)              to the next or the previous stop, or screen
//   keys, onKey(event)    its own keys; those with modifiers
//   tools                 its buttons, for the bar below
//   refresh(), leave()    to change language in place; to clean up
//   around(jump)          to wrap a jump from the table of contents
//   isBusy()              whether a reload would interrupt it
//   documentOf(index), isLoading()   for the narrator, a document that it may touch
//   reveal, isBehind, isOutOfSight   of an element in that; scrollBlindly(id) in any other
//   isImmersive           whether the bars lie over it, and hide
//   hasOwnControls        whether it needs no pager
import { documents } from "./documents.js";
import { isFixed, pages, panelsOf, singlePages, spreadsOf } from "./pages.js";
import { player } from "./player.js";
import { strip } from "./strip.js";

// A phone, whichever way up it is held.
const isNarrow = () => innerWidth < 600 || innerHeight < 480;

// Each name with the function that makes its view, in the order of the menu.
export function viewsOf(book, shell) {
  if (book.profile === "audiobook") return { Player: () => player(book) };
  const isComic = book.profile === "divina";
  const offered = {
    Page: () => pages(book, singlePages(book), shell),
    Spread:
      spreadsOf(book).length < book.order.length && (() => pages(book, spreadsOf(book), shell)),
    Strip: isComic && (() => strip(book, shell)),
    Panels:
      isComic &&
      panelsOf(book).some(({ region }) => region) &&
      (() => pages(book, panelsOf(book), shell)),
  };
  return Object.fromEntries(Object.entries(offered).filter(([, make]) => make));
}

// Whatever is chosen, a document that flows has a view of its own.
export const flowingView = (book, shell) =>
  book.profile === "webpub" &&
  (book.outsideOrder || !isFixed(book, book.order[book.index])) &&
  (() => documents(book, shell));

export function suitedView(book, views) {
  const wishes = [
    book.isStrip && "Strip",
    (isNarrow() || /^(xy|points)/.test(book.fragment)) && "Panels",
    innerWidth > innerHeight && !isNarrow() && "Spread",
    "Page",
    "Player",
  ];
  return wishes.find((name) => name in views);
}
