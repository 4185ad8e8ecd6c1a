// Reading the manifest's hrefs and their fragments.

/** @type {(value: any) => any[]} */
export const many = (value) => (value === undefined || value === null ? [] : [value].flat());
/** @type {(href: string) => string} */
export const pathOf = (href) => href.split(/[#?]/)[0];
/** @type {(href: string) => string} */
export const fragmentOf = (href) => href.split("#")[1] ?? "";
/** @type {(href: string) => boolean} */
export const isRemote = (href) => /^([a-z][a-z0-9+.-]*:|\/\/)/i.test(href);

// As opposed to a page that was opened from the disk.
export const isHosted = location.protocol !== "file:";

/** @param {string} text */
export function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text; // A lone "%" stands for itself.
  }
}

/**
 * A URL's path as the site itself spells it. People and hosts write "(" where we write "%28".
 * @type {(path: string) => string}
 */
export const canonical = (path) =>
  path.replace(/%([\da-f]{2})|[^\w.~/-]/gi, (found, escaped) => {
    const code = escaped ? Number.parseInt(escaped, 16) : found.charCodeAt(0);
    const plain = String.fromCharCode(code);
    return /[\w.~-]/.test(plain) ? plain : `%${code.toString(16).toUpperCase().padStart(2, "0")}`;
  });

/**
 * The same for all spellings of an address. Some hosts lead to lower case, and some drop ".html".
 * @type {(path: string) => string}
 */
export const loosely = (path) =>
  decoded(canonical(path))
    .toLowerCase()
    .replace(/(\/)index\.html$|\.html$/, "$1");

/** @type {(link: import("./types.js").Link) => string} */
export const nameOf = (link) => link.title || decoded(pathOf(link.href));

/**
 * Of "71.5", "1:11.5" or "0:01:11.5".
 * @type {(time: string) => number}
 */
export const secondsIn = (time) =>
  time.split(":").reduce((seconds, part) => seconds * 60 + Number(part), 0) || 0;
/** @type {(fragment: string) => number} */
export const startOf = (fragment) =>
  secondsIn(fragment.match(/(?:^|&)t=(?:npt:)?([\d:.]+)/)?.[1] ?? "0");

/** @param {number} seconds */
export function clock(seconds) {
  const whole = Math.floor(seconds);
  const pad = (number) => String(number).padStart(2, "0");
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  return `${hours ? `${hours}:${pad(minutes)}` : minutes}:${pad(whole % 60)}`;
}

/**
 * The region of an href in the pixels of its page, if it has one. A polygon gives its bounds.
 * @param {string} href
 * @param {{width?: number, height?: number}} page
 */
export function regionOf(href, page) {
  const match = decoded(fragmentOf(href)).match(
    /^(xywh|xyn?|points)=(pixel:|percent:)?([-\d.,\s]+)$/,
  );
  if (!match) return undefined;
  const scale = match[2] === "percent:" ? [page.width / 100, page.height / 100] : [1, 1];
  const numbers = match[3].split(/[,\s]+/).map((number, at) => Number(number) * scale[at % 2]);
  let [x, y, width, height] = numbers;
  if (match[1] !== "xywh") {
    const [xs, ys] = [0, 1].map((side) => numbers.filter((_, at) => at % 2 === side));
    [x, y] = [Math.min(...xs), Math.min(...ys)];
    [width, height] = [Math.max(...xs) - x, Math.max(...ys) - y];
  }
  return width > 0 && height > 0 ? { x, y, width, height } : undefined;
}
