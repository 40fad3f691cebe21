import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

/** The folders of src/, lowest first. A folder may import those on earlier lines. docs/architecture.md explains them. */
const layers = [
  ["util"],
  ["column-types"],
  ["schema"],
  ["options", "access", "merge"],
  ["database"],
  ["state"],
  ["history"],
  ["save"],
  ["undo", "bulk", "transfer"],
  ["web"],
  ["api"],
  ["cli"],
];

/** The folders of src/web/, in the same way. */
const webLayers = [
  ["forms", "i18n"],
  ["view-models"],
  ["site"],
  ["http"],
  ["live"],
  ["helpers", "middleware"],
  ["controllers"],
];

/** Forbids the folders on the same line as `folder` and on later lines. They lie `depth` levels above the file. */
function forbidHigher(order, folder, depth) {
  const level = order.findIndex((line) => line.includes(folder));
  const forbidden = [...order.slice(level).flat(), "index.js"].filter((other) => other !== folder);
  return {
    regex: `^(\\.\\./){${depth}}(${forbidden.join("|")})(/|$)`,
    message: `${folder}/ may import only: ${order.slice(0, level).flat().join(", ") || "nothing of ours"}.`,
  };
}

/** The rules for the files `depth` levels below src/, in `layer` or in its subfolder `webLayer`. */
function importRules(layer, depth, webLayer) {
  const patterns = [forbidHigher(layers, layer, depth)];
  if (webLayer) patterns.push(forbidHigher(webLayers, webLayer, depth - 1));
  if (webLayer === "controllers") {
    patterns.push({ regex: "^\\./", message: "Code that controllers share belongs in web/helpers/." });
  }
  if (webLayer === "view-models") {
    patterns.push({
      regex: `^(\\.\\./){${depth}}(database|state|history|save|undo|bulk|transfer)/`,
      message: "A view model is pure. It may import only types from the layers that read and write.",
      allowTypeImports: true,
    });
  }
  if (layer !== "database") {
    patterns.push({ regex: "^@prisma/(client|adapter-)", message: "Only database/ touches the Prisma client." });
  }
  if (!["web", "api", "cli"].includes(layer) || webLayers.slice(0, 2).flat().includes(webLayer)) {
    patterns.push({ regex: "^(express|node:http)$", message: "This layer knows nothing of HTTP." });
  }
  const folder = webLayer ? `web/${webLayer}/${"*/".repeat(depth - 2)}` : `${layer}/${"*/".repeat(depth - 1)}`;
  return {
    files: [`src/${folder}*.ts`],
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
  {
    files: ["src/**/*.ts"],
    ignores: ["src/column-types/**"],
    rules: {
      "no-restricted-syntax": [
        "error",
        {
          selector:
            "MemberExpression[property.name='name']:matches([object.name='type'], [object.property.name='type'])",
          message: "Ask a column type what it can do, not which kind it is. Add to ColumnType if it cannot say.",
        },
      ],
    },
  },
  ...layers.flat().flatMap((layer) => [1, 2, 3].map((depth) => importRules(layer, depth))),
  ...webLayers.flat().flatMap((webLayer) => [2, 3].map((depth) => importRules("web", depth, webLayer))),
  {
    files: ["prisma/**/*.ts", "examples/**/*.ts"],
    rules: {
      "no-restricted-imports": [
        "error",
        { patterns: [{ regex: "/(src|dist)/", message: "The demo and the examples use the public API only." }] },
      ],
    },
  },
);
