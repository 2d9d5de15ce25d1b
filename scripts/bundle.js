// Joins what tsc built into a few files for each command, and saves V8's compiled code for them. bin/bootwise starts from these.
import fs from "node:fs";
import { basename, join, relative } from "node:path";
import { setFlagsFromString } from "node:v8";
import { build, transform } from "esbuild";
import bundle from "../bin/bundle.js";

const { FOLDER, cacheOf, compile } = bundle;
/** Those that nearly every command needs, and those that `require` cannot load. The others stay in node_modules. */
const INCLUDED = ["commander", "picocolors", "get-east-asian-width", "fastest-levenshtein", "zstddec"];
const { dependencies } = JSON.parse(fs.readFileSync(join(FOLDER, "../../package.json"), "utf8"));

/** A module finds files from its own place under dist/, in the bundle too. */
const ownUrl = {
  name: "own-url",
  setup({ onLoad }) {
    onLoad({ filter: /\.js$/ }, ({ path }) => {
      const text = fs.readFileSync(path, "utf8");
      if (/^export (?:let|var) /m.test(text) && !path.includes("node_modules"))
        throw new Error("an exported variable would keep its first value in the bundle");
      const file = `require("node:path").join(__dirname, ${JSON.stringify(relative(FOLDER, path))})`;
      const url = `require("node:url").pathToFileURL(${file}).href`;
      return { contents: text.replaceAll("import.meta.url", () => url) };
    });
  },
};

const options = { platform: "node", target: "node20", logOverride: { "empty-import-meta": "error" } };

// esbuild splits only ES modules, so each part becomes CommonJS afterwards.
const { outputFiles } = await build({
  ...options,
  entryPoints: [join(FOLDER, "../cli/main.js")],
  outdir: FOLDER,
  outExtension: { ".js": ".cjs" },
  write: false,
  bundle: true,
  splitting: true,
  format: "esm",
  external: Object.keys(dependencies).filter((name) => !INCLUDED.includes(name)),
  plugins: [ownUrl],
});

fs.rmSync(FOLDER, { recursive: true, force: true });
fs.mkdirSync(FOLDER);
for (const { path, text } of outputFiles) {
  const { code } = await transform(withPlainExports(withPlainBuiltIns(text)), {
    ...options,
    // Tells esbuild to import CommonJS packages as Node does.
    sourcefile: "part.mjs",
    format: "cjs",
    supported: { "dynamic-import": false },
  });
  fs.writeFileSync(path, code);
  saveCompiled(basename(path));
}

/** esbuild would wrap each of a module's hundred functions in a getter, anew for every import. */
function withPlainBuiltIns(text) {
  return text.replace(/^import (\w+) from ("node:\w+");$/gm, "var $1 = require($2);");
}

/** esbuild would export getters, which are slow to make and to call. No module exports a variable that changes. */
function withPlainExports(text) {
  return text.replace(
    /^export \{([^}]*)\};$/m,
    (_, names) => `bundleFile.exports = {${names.replace(/(\S+) as (\w+)/g, "$2: $1")}};`,
  );
}

/** V8 would compile a function only when it is first called, and takes a cache only under the flags that saved it. */
function saveCompiled(name) {
  setFlagsFromString("--no-lazy");
  const script = compile(name);
  setFlagsFromString("--lazy");
  fs.writeFileSync(cacheOf(name), script.createCachedData());
}
