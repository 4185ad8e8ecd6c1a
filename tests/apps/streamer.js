// Serves packages with Thorium's streamer, and prints the address of each one's manifest.
const root = "r2-streamer-js/dist/es8-es2017/src";
const shared = require("r2-shared-js/dist/es8-es2017/src/init-globals");
const { Server } = require(`${root}/http/server`);

shared.initGlobalConverters_SHARED();
shared.initGlobalConverters_GENERIC();

const server = new Server({ disableReaders: true, disableOPDS: true, disableRemotePubUrl: true });
const paths = server.addPublications(process.argv.slice(2));
// Its own start() would listen on every interface.
const listener = server.expressApp.listen(0, "127.0.0.1", () => {
  console.log(
    JSON.stringify(paths.map((path) => `http://127.0.0.1:${listener.address().port}${path}`)),
  );
});
