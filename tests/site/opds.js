// Prints the books that Thorium's OPDS parser finds in a feed of either version.
const { readFileSync } = require("node:fs");
const { DOMParser } = require("@xmldom/xmldom");
const { TaJsonDeserialize } = require("r2-lcp-js/dist/es8-es2017/src/serializable");
const { XML } = require("r2-utils-js/dist/es8-es2017/src/_utils/xml-js-mapper");

const root = "r2-opds-js/dist/es8-es2017/src/opds";
const globals = require(`${root}/init-globals`);
const { convertOpds1ToOpds2 } = require(`${root}/converter`);
const { OPDS } = require(`${root}/opds1/opds`);
const { OPDSFeed } = require(`${root}/opds2/opds2`);

globals.initGlobalConverters_OPDS();
globals.initGlobalConverters_GENERIC();

const text = readFileSync(process.argv[2], "utf8");
const feed = text.startsWith("<")
  ? convertOpds1ToOpds2(
      XML.deserialize(new DOMParser().parseFromString(text, "application/xml"), OPDS),
    )
  : TaJsonDeserialize(JSON.parse(text), OPDSFeed);
const books = feed.Publications.map((book) => ({
  title: book.Metadata.Title,
  types: book.Links.map((link) => link.TypeLink),
  images: book.Images?.map((link) => link.Href),
}));
process.stdout.write(JSON.stringify(books));
