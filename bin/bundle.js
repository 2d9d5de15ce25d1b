// Loads the files of dist/bundle with the compiled code that scripts/bundle.js saved for them.
const fs = require("node:fs");
const { join, sep } = require("node:path");
const { Script } = require("node:vm");

const FOLDER = join(__dirname, "../dist/bundle");
const MAIN = "main.cjs";
const loaded = new Map();

/** Compiled code is good only for the Node that made it. Any other compiles the files as it goes. */
function cacheOf(name) {
  return `${FOLDER}${sep}${name}.${process.version}-${process.platform}-${process.arch}`;
}

function compile(name, cachedData) {
  const filename = FOLDER + sep + name;
  const code = `(function (bundleFile, require, __dirname) {"use strict";${fs.readFileSync(filename, "utf8")}\n})`;
  return new Script(code, { filename, cachedData });
}

function readCache(name) {
  try {
    return fs.readFileSync(cacheOf(name));
  } catch {
    return undefined;
  }
}

function load(name) {
  if (!loaded.has(name)) {
    const file = { exports: {} };
    const run = compile(name, readCache(name)).runInThisContext();
    run(file, (wanted) => (wanted.startsWith("./") ? load(wanted.slice(2)) : require(wanted)), FOLDER);
    loaded.set(name, file.exports);
  }
  return loaded.get(name);
}

/** `tsc` alone makes no bundle, or leaves an old one behind. */
function isCurrent() {
  const modified = (name) => fs.statSync(join(FOLDER, name), { throwIfNoEntry: false })?.mtimeMs;
  return modified(MAIN) >= (modified("../.tsbuildinfo") ?? 0);
}

module.exports = { FOLDER, MAIN, cacheOf, compile, isCurrent, load };
