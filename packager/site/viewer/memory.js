// What this browser remembers of each book, under the address of the book's folder.

const PREFIX = "webpub:";
export const folderOf = (href) => new URL(".", new URL(href, location.href)).pathname;

// A browser may forbid storage, or have it full. Books open all the same, at their start.
function withStorage(use) {
  try {
    return use(localStorage);
  } catch (error) {
    console.warn("The place in the book cannot be kept:", error);
    return undefined;
  }
}

export const recall = (folder) =>
  withStorage((storage) => JSON.parse(storage.getItem(PREFIX + folder))) ?? undefined;
export const remember = (folder, value) =>
  withStorage((storage) => storage.setItem(PREFIX + folder, JSON.stringify(value)));

// Each book below a folder that has been opened, with its own `folder`. The last one read is first.
export function recallUnder(folder) {
  const keys = withStorage((storage) => Object.keys(storage)) ?? [];
  const folders = keys
    .filter((key) => key.startsWith(PREFIX + folder))
    .map((key) => key.slice(PREFIX.length));
  return folders.map((each) => ({ ...recall(each), folder: each })).sort((a, b) => b.time - a.time);
}
