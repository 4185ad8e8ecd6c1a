// What this browser remembers of each book, under the address of the book's folder.
import { canonical } from "./hrefs.js";

const PREFIX = "webpub:";
export const folderOf = (href) => canonical(new URL(".", new URL(href, location.href)).pathname);

// A browser may forbid storage, or have it full. Books open all the same, at their start.
function withStorage(use) {
  try {
    return use(localStorage);
  } catch (error) {
    console.warn("The place in the book cannot be kept:", error);
    return undefined;
  }
}

// A reader of an earlier release may have spelt a folder otherwise.
const keysIn = (storage) => Object.keys(storage).filter((key) => key.startsWith(PREFIX));
const folderIn = (key) => canonical(key.slice(PREFIX.length));

export const recall = (folder) =>
  withStorage((storage) => {
    const key = [PREFIX + folder, ...keysIn(storage)].find(
      (each) => each in storage && folderIn(each) === folder,
    );
    return key && JSON.parse(storage.getItem(key));
  }) ?? undefined;
export const remember = (folder, value) =>
  withStorage((storage) => storage.setItem(PREFIX + folder, JSON.stringify(value)));
export const forgetPlace = (folder) =>
  withStorage((storage) => {
    for (const key of keysIn(storage)) if (folderIn(key) === folder) storage.removeItem(key);
  });

// Each book below a folder that has been opened, with its own `folder`. The last one read is first.
export function recallUnder(folder) {
  const known = new Set(withStorage(keysIn)?.map(folderIn));
  const folders = [...known].filter((each) => each.startsWith(folder));
  return folders.map((each) => ({ ...recall(each), folder: each })).sort((a, b) => b.time - a.time);
}
