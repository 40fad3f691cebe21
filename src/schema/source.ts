import { getDMMF } from "@prisma/get-dmmf";
import type { Provider } from "./model.js";
import { SetupError } from "./setup-error.js";

export type Datamodel = Extract<ReturnType<typeof getDMMF>, { datamodel: unknown }>["datamodel"];
export type SourceModel = Datamodel["models"][number];
export type SourceField = SourceModel["fields"][number];

/** A Prisma schema, parsed, with the user's generators and connection settings taken out. */
export interface SchemaSource {
  readonly provider: Provider;
  /** A whole schema whose one generator writes a client into `./client`. */
  readonly text: string;
  readonly datamodel: Datamodel;
  readonly views: ReadonlySet<string>;
}

const providers: Readonly<Record<string, Provider>> = {
  sqlite: "sqlite",
  postgresql: "postgresql",
  postgres: "postgresql",
  mysql: "mysql",
};

/** The preview features that change which schemas are valid. The rest only change the client. */
const schemaFeatures = ["views", "partialIndexes", "postgresqlExtensions", "shardKeys"];

const generatorBlock = /^[ \t]*generator\s+\w+\s*\{[^]*?^[ \t]*\}/gm;
const datasourceBlock = /^[ \t]*datasource\s+\w+\s*\{[^}]*\}/m;

export function parseSource(original: string, origin: string): SchemaSource {
  const provider = providerOf(original, origin);
  const features = schemaFeatures.filter((feature) => original.includes(`"${feature}"`));
  // Line breaks are kept, so that Prisma's errors give the line numbers of the user's file.
  const body = original
    .replace(generatorBlock, (block) => block.replace(/[^\n]/g, ""))
    .replace(datasourceBlock, (block) => block.replace(/^[ \t]*(url|directUrl|shadowDatabaseUrl)\s*=.*$/gm, ""));
  const text = `${body}
generator regraft {
  provider        = "prisma-client-js"
  output          = "./client"
  previewFeatures = ${JSON.stringify(features)}
}
`;
  const document = getDMMF({ datamodel: [[origin, text]] });
  if ("error" in document) throw new SetupError(`${origin} is not a valid Prisma schema.\n${reasonOf(document.error)}`);
  const blocks = [...body.matchAll(/^[ \t]*(model|view)\s+(\w+)\s*\{([^]*?)^[ \t]*\}/gm)];
  const namesOf = (found: RegExpExecArray[]): Set<string> => new Set(found.map((block) => block[2] ?? ""));
  return {
    provider,
    text,
    datamodel: document.datamodel,
    views: namesOf(blocks.filter((block) => block[1] === "view")),
  };
}

function providerOf(text: string, origin: string): Provider {
  const name = /^\s*provider\s*=\s*"([^"]*)"/m.exec(datasourceBlock.exec(text)?.[0].replace("{", "\n") ?? "")?.[1];
  if (name === undefined) throw new SetupError(`${origin} has no datasource block that names a provider.`);
  const provider = Object.hasOwn(providers, name) ? providers[name] : undefined;
  if (!provider) throw new SetupError(`${origin} is for "${name}". Regraft supports sqlite, postgresql and mysql.`);
  return provider;
}

function reasonOf(error: Error): string {
  try {
    const { message } = JSON.parse(error.message) as { message: string };
    // eslint-disable-next-line no-control-regex -- Prisma colours its messages.
    return message.replace(/\u001b\[[\d;]*m/g, "").trim();
  } catch {
    return error.message;
  }
}
