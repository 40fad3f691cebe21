import type { getDMMF } from "@prisma/get-dmmf";
import schemaParser from "@prisma/prisma-schema-wasm";
import type { UnsupportedColumn, Provider } from "../model.js";
import { SetupError } from "../../util/setup-error.js";
import {
  type Block,
  parseBlocks,
  findUnsupportedColumns,
  isIgnored,
  keylessAsViews,
  placeOf,
  propertyOf,
  rewriteBlocks,
} from "./source-text.js";
import { fromAlias } from "../name-aliases.js";
import { addFilterFields } from "./filter-fields.js";

export type Datamodel = Extract<ReturnType<typeof getDMMF>, { datamodel: unknown }>["datamodel"];
export type SourceModel = Datamodel["models"][number];
export type SourceField = SourceModel["fields"][number];

/** A Prisma schema, parsed, with the user's generators and connection settings taken out. */
export interface SchemaSource {
  readonly provider: Provider;
  /** A whole schema whose one generator writes a client into `./client`. */
  readonly text: string;
  /** True when the client is the host application's, and is not generated from `text`. */
  readonly forHost: boolean;
  readonly datamodel: Datamodel;
  readonly views: ReadonlySet<string>;
  /** The columns that Prisma's client lacks, by model name. */
  readonly unsupportedColumns: ReadonlyMap<string, readonly UnsupportedColumn[]>;
  /** The names in each model's block, in order, those of `unsupportedColumns` included. */
  readonly memberNames: ReadonlyMap<string, readonly string[]>;
  /** The models that Prisma is told to ignore. */
  readonly ignored: readonly string[];
  /** `relationMode = "prisma"`. */
  readonly emulated: boolean;
  /** True when the schema was written for Prisma 5 or 6. */
  readonly legacy: boolean;
}

const providers: Readonly<Record<string, Provider>> = {
  sqlite: "sqlite",
  postgresql: "postgresql",
  postgres: "postgresql",
  mysql: "mysql",
};

/** The preview features that change which schemas are valid. The rest only change the client. */
const schemaFeatures = ["views", "partialIndexes", "postgresqlExtensions", "shardKeys"];

/** Prisma 5 and 6 have these in the datasource, and Prisma 7 refuses them. */
const connectionSettings = /^(url|directUrl|shadowDatabaseUrl)\b/;

/** With `forHost`, the models are exactly those of a client that the user generated from the same text. */
export function parseSource(original: string, origin: string, forHost = false): SchemaSource {
  const datasource = parseBlocks(original).find(({ kind }) => kind === "datasource");
  const provider = readProvider(datasource, origin);
  const declared = forHost ? original : keylessAsViews(original);
  const body = rewriteBlocks(declared, (block, whole) => {
    const { kind, name, lines } = block;
    const readable = lines.some((line) => /^\w+\s+(?!\s|Unsupported\()/.test(line));
    if (makesPrismaPanic(block)) return forHost || !readable ? "" : whole.replace(/^[ \t]*\w+\s+Unsupported\(.*/gm, "");
    if (kind !== "datasource") return kind === "generator" ? "" : undefined;
    return `datasource ${name} {\n${lines.filter((line) => !connectionSettings.test(line)).join("\n")}\n}`;
  });
  const features = schemaFeatures.filter((feature) => feature === "views" || original.includes(`"${feature}"`));
  const text = `${body}
generator regraft {
  provider        = "prisma-client-js"
  output          = "./client"
  previewFeatures = ${JSON.stringify(features)}
}
`;
  const datamodel = parseDatamodel(text, origin);
  for (const each of datamodel.models.flatMap((model) => [model, ...model.fields])) {
    if (each.dbName) Object.assign(each, { dbName: fromAlias(each.dbName) });
  }
  const tables = parseBlocks(declared).filter(({ kind }) => kind === "model" || kind === "view");
  const names = new Set(tables.map(({ name }) => name));
  return {
    provider,
    text: forHost ? text : addFilterFields(text, datamodel.models),
    forHost,
    datamodel,
    views: new Set(tables.filter(({ kind }) => kind === "view").map(({ name }) => name)),
    unsupportedColumns: new Map(tables.map((block) => [block.name, findUnsupportedColumns(block, names)])),
    memberNames: new Map(tables.map(({ name, lines }) => [name, lines.map((line) => line.split(/\s/)[0]!)])),
    ignored: tables.filter((block) => isIgnored(block) || (forHost && makesPrismaPanic(block))).map(({ name }) => name),
    emulated: (propertyOf(datasource, "relationMode") ?? propertyOf(datasource, "referentialIntegrity")) === '"prisma"',
    legacy: propertyOf(datasource, "url") !== undefined,
  };
}

/** Parses the datamodel alone. `getDMMF` also describes every input type, which takes a second for a large schema. */
function parseDatamodel(text: string, origin: string): Datamodel {
  try {
    return JSON.parse(schemaParser.get_datamodel(JSON.stringify({ prismaSchema: [[origin, text]] }))) as Datamodel;
  } catch (error) {
    const reason = extractMessage(error as Error).replace(
      /(?<=--> +)\S.*:(\d+)$/gm,
      (place, line: string) => placeOf(text, Number(line)) ?? place,
    );
    throw new SetupError(`${origin} is not a valid Prisma schema. Mend it, and start again:\n${reason}`, {
      cause: error,
    });
  }
}

/** Any query on a view without a key makes Prisma panic, if the view has a column that Prisma cannot read. */
function makesPrismaPanic({ kind, lines }: Block): boolean {
  return (
    kind === "view" &&
    lines.some((line) => /^\w+\s+Unsupported\(/.test(line)) &&
    !lines.some((line) => /@(id|unique)\b/.test(line))
  );
}

function readProvider(datasource: Block | undefined, origin: string): Provider {
  const name = /^"(.*)"$/.exec(propertyOf(datasource, "provider") ?? "")?.[1];
  if (name === undefined) throw new SetupError(`${origin} has no datasource block that names a provider.`);
  const provider = Object.hasOwn(providers, name) ? providers[name] : undefined;
  if (!provider) throw new SetupError(`${origin} is for "${name}". Regraft supports sqlite, postgresql and mysql.`);
  return provider;
}

function extractMessage(error: Error): string {
  try {
    const { message } = JSON.parse(error.message) as { message: string };
    // eslint-disable-next-line no-control-regex -- Prisma colours its messages.
    return message.replace(/\u001b\[[\d;]*m/g, "").trim();
  } catch {
    return error.message;
  }
}
