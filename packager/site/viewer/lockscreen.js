// What a phone's lock screen and its headphones know of the audio.
/** @import {Book} from "./book.js" */
import { isHosted } from "./hrefs.js";

/**
 * @param {Book} book
 * @param {string} title Of the chapter.
 */
export function tellLockScreen(book, title) {
  if (!navigator.mediaSession || navigator.mediaSession.metadata?.title === title) return;
  const artwork =
    book.cover && isHosted ? [{ src: book.urlOf(book.cover), type: book.cover.type }] : [];
  navigator.mediaSession.metadata = new MediaMetadata({
    title,
    album: book.title,
    artist: book.names("author"),
    artwork,
  });
}

/** @param {Partial<Record<MediaSessionAction, MediaSessionActionHandler>>} handlers */
export function listenToLockScreen(handlers) {
  for (const [action, handler] of Object.entries(handlers)) {
    try {
      navigator.mediaSession?.setActionHandler(/** @type {MediaSessionAction} */ (action), handler);
    } catch (error) {
      console.info(`This browser's lock screen has no ${action}:`, error);
    }
  }
}
