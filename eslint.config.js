import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

const pure = ["values", "schema", "graph"];
const upToSaving = [...pure, "access", "data", "store", "history", "saving"];
const inner = [...upToSaving, "transfer", "forms", "view-models"];
const web = [...inner, "controllers", "http"];

/** What each folder of src/ may import. docs/architecture.md explains the layers. */
const layers = {
  values: [],
  schema: ["values"],
  graph: pure,
  access: ["schema"],
  data: [...pure, "access"],
  store: [...pure, "access", "data"],
  history: [...pure, "access", "data", "store"],
  saving: upToSaving,
  transfer: upToSaving,
  forms: pure,
  "view-models": [...pure, "forms"],
  controllers: web,
  http: web,
  wiring: web,
  library: [...web, "wiring"],
};

/** `depth` is how many folders lie between a file and src/. */
function importRules(layer, allowed, depth) {
  const forbidden = [...web, "wiring", "library", "cli", "index.js"].filter(
    (other) => other !== layer && !allowed.includes(other),
  );
  const patterns = [
    {
      regex: `^(\\.\\./){${depth}}(${forbidden.join("|")})(/|$)`,
      message: `src/${layer} may import only: ${allowed.join(", ") || "nothing of ours"}.`,
      allowTypeImports: layer === "view-models",
    },
  ];
  if (layer !== "data" && layer !== "store") {
    patterns.push({ regex: "^@prisma/(client|adapter-)", message: "Only data/, store/ and cli/ touch the client." });
  }
  if (!["controllers", "http", "library"].includes(layer)) {
    patterns.push({
      regex: "^(express|node:http)$",
      message: "Only controllers/, http/ and the entrances know about HTTP.",
    });
  }
  return {
    files: [`src/${layer}/${"*/".repeat(depth - 1)}*.ts`],
    rules: { "@typescript-eslint/no-restricted-imports": ["error", { patterns }] },
  };
}

export default typescript.config(
  { ignores: ["dist", ".regraft", "test-results", "prisma/generated"] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { curly: ["error", "multi-line"] } },
  { files: ["public/**", "test/browser/**"], languageOptions: { globals: globals.browser } },
  {
    files: ["src/**/*.ts"],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  ...Object.entries(layers).flatMap(([layer, allowed]) => [1, 2, 3].map((depth) => importRules(layer, allowed, depth))),
  {
    files: ["prisma/**/*.ts"],
    rules: {
      "no-restricted-imports": [
        "error",
        { patterns: [{ regex: "/(src|dist)/", message: "The demo uses the public API only." }] },
      ],
    },
  },
);
