// The manifest, and the reader's place in it, which all views share.

export const many = (value) => (value === undefined || value === null ? [] : [value].flat());
export const pathOf = (href) => href.split(/[#?]/)[0];
export const fragmentOf = (href) => href.split("#")[1] ?? "";
export const isRemote = (href) => /^([a-z][a-z0-9+.-]*:|\/\/)/i.test(href);

export function nameOf(link) {
  try {
    return link.title || decodeURIComponent(pathOf(link.href));
  } catch {
    return link.href;
  }
}

export function clock(seconds) {
  const whole = Math.floor(seconds);
  const pad = (number) => String(number).padStart(2, "0");
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  return `${hours ? `${hours}:${pad(minutes)}` : minutes}:${pad(whole % 60)}`;
}

export function startOf(href) {
  const [, time = "0"] = fragmentOf(href).match(/t=(?:npt:)?([\d:.]+)/) ?? [];
  return time.split(":").reduce((seconds, part) => seconds * 60 + Number(part), 0);
}

export class Book extends EventTarget {
  index = 0;
  fragment = "";
  alternate = "";

  constructor(manifest) {
    super();
    this.manifest = manifest;
    this.metadata = manifest.metadata;
    this.order = manifest.readingOrder;
    this.profile = manifest.links[0].type.match(/\/(\w+)\+/)[1];
    this.isRightToLeft = this.metadata.readingProgression === "rtl";
    this.indexes = new Map(this.order.map((link, index) => [pathOf(link.href), index]));
    const files = [...this.order, ...many(manifest.resources), ...manifest.links];
    this.cover = files.find((link) => many(link.rel).includes("cover"));
  }

  // One wording of a string, a language map, or an object with a name.
  wording(value) {
    if (typeof value !== "object" || value === null) return String(value ?? "");
    if ("name" in value) return this.wording(value.name);
    return this.wording(value[many(this.metadata.language)[0]] ?? Object.values(value)[0]);
  }

  names(key) {
    return many(this.metadata[key]).map((each) => this.wording(each)).join(", ");
  }

  indexOf(href) {
    return this.indexes.get(pathOf(href));
  }

  // `outsideOrder` is a document that only the toc leads to, such as a page of notes.
  moveTo(index, fragment = "", outsideOrder = undefined) {
    Object.assign(this, { index, fragment, outsideOrder });
    this.dispatchEvent(new Event("move"));
  }

  get alternateNames() {
    const names = this.order.flatMap((link) => [...formsOf(link).keys()]);
    return [...new Set(names)];
  }

  // The link in the chosen alternate, if it has that one.
  formOf(link) {
    return formsOf(link).get(this.alternate) ?? link;
  }
}

// A link's alternates by their names in the menu. Two of a kind are numbered, since a translation
// states no size to tell them by. A guided navigation document is listed among them too.
function formsOf(link) {
  const forms = new Map();
  for (const each of many(link.alternate).filter(({ type }) => !type?.endsWith("json"))) {
    const kind = kindOf(each, link);
    let name = kind;
    for (let number = 2; forms.has(name); number++) name = `${kind} (${number})`;
    forms.set(name, each);
  }
  return forms;
}

function kindOf(alternate, link) {
  const scale = alternate.width / link.width;
  return [
    many(alternate.language).join(", "),
    alternate.type !== link.type && alternate.type?.split("/")[1]?.toUpperCase(),
    scale > 1 && "larger",
    scale < 1 && `${alternate.width} px`,
    alternate.type === link.type && alternate.bitrate && `${alternate.bitrate} kbps`,
  ].filter(Boolean).join(" · ") || "Other";
}
