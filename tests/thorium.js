// Prints what r2-shared-js makes of a publication, and which of its files it fails to find.
const root = "r2-shared-js/dist/es8-es2017/src";
const { initGlobalConverters_SHARED, initGlobalConverters_GENERIC } = require(
  `${root}/init-globals`,
);
const { PublicationParsePromise } = require(`${root}/parser/publication-parser`);
const { TaJsonSerialize } = require("r2-lcp-js/dist/es8-es2017/src/serializable");

initGlobalConverters_SHARED();
initGlobalConverters_GENERIC();

PublicationParsePromise(process.argv[2]).then((publication) => {
  const zip = publication.findFromInternal("zip").Value;
  const links = [...(publication.Spine ?? []), ...(publication.Resources ?? [])];
  const missing = links.map((link) => link.Href).filter((href) => !zip.hasEntry(href));
  const result = JSON.stringify({ manifest: TaJsonSerialize(publication), missing });
  process.stdout.write(`\n${result}`, () => process.exit(0));
});
