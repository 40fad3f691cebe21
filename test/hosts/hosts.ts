// What each host's application needs besides its recipe, which is read from the manual.
import { readFileSync } from "node:fs";

export interface Host {
  /** Its section of docs/hosts.md. */
  readonly heading: string;
  /** Installed at their current versions. The first is the one whose version is reported. */
  readonly packages: readonly string[];
  /** Text to add to the recipe's files, or files of their own. */
  readonly files: Readonly<Record<string, string>>;
  readonly build: string[];
  readonly start: string[];
  /** Finds the origin in the server's output, if it is not in a line "Listening on". */
  readonly listening?: RegExp;
  /** True when the application serves `/orders/:id` through `createForms`. */
  readonly hasOwnForm: boolean;
}

/** The files of a section's code blocks, each named by its first line. Blocks with the same name are joined. */
export function readRecipe(heading: string): Record<string, string> {
  const sections = readFileSync("docs/hosts.md", "utf8").split(/^## /m);
  const section = sections.find((text) => text.startsWith(`${heading}\n`)) ?? "";
  const files: Record<string, string> = {};
  for (const [, code, name] of section.matchAll(/^```\w+\n(\/\/ ([^\s,]+)[^]*?)^```/gm)) {
    files[name] = (files[name] ?? "") + code;
  }
  if (Object.keys(files).length === 0) throw new Error(`docs/hosts.md has no recipe under "${heading}".`);
  return files;
}

const importClient = (generated: string) => `
import { PrismaLibSql } from "@prisma/adapter-libsql";
import { PrismaClient } from "${generated}";
const options = { adapter: new PrismaLibSql({ url: "file:shop.db" }) };`;
const exportClient = (generated: string) => `${importClient(generated)}
export const prisma = new PrismaClient(options);`;

const auth = `export const currentUser = async (_request: unknown) => ({ id: 1, name: "Ada" });`;

const announce = (origin: string) => `console.log("Listening on " + ${origin} + "\\n")`;

const compilerOptions = { strict: true, target: "ES2023", types: ["node"], skipLibCheck: true };

/** An application that `tsc` compiles and Node runs. */
function compiled(heading: string, packages: string[], files: Host["files"], hasOwnForm = true): Host {
  const decorators = { experimentalDecorators: true, emitDecoratorMetadata: true };
  const tsconfig = { compilerOptions: { ...compilerOptions, ...decorators, module: "NodeNext" } };
  return {
    heading,
    packages,
    files: { "tsconfig.json": JSON.stringify(tsconfig), "auth.ts": auth, ...files },
    build: ["node_modules/.bin/tsc"],
    start: [process.execPath, "server.js"],
    hasOwnForm,
  };
}

const nestModule = `
import { Controller, Get, Module, Param, Post, Req, Res } from "@nestjs/common";
import type { Request, Response } from "express";
import { createForms } from "regraft";
import { currentUser } from "./auth.js";
import { PrismaService } from "./prisma.service.js";

@Controller("orders")
class OrdersController {
  private readonly orderForm;
  constructor(prisma: PrismaService) {
    this.orderForm = createForms({ prisma }).then((forms) =>
      forms.define("Order", { fields: ["reference", { lines: ["quantity"] }] }),
    );
  }
  @Get(":id")
  async open(@Param("id") id: string, @Req() request: Request) {
    const form = await (await this.orderForm).open({ where: { id: Number(id) }, user: await currentUser(request) });
    return form?.html();
  }
  @Post(":id")
  async submit(@Param("id") id: string, @Req() request: Request, @Res() response: Response) {
    const target = { where: { id: Number(id) }, user: await currentUser(request) };
    const result = await (await this.orderForm).submit(request, target);
    if (result.saved) response.redirect(303, "/orders");
    else response.status(result.status).send(result.form.html());
  }
}

@Module({ controllers: [OrdersController], providers: [PrismaService] })
export class AppModule {}`;

export const hosts: Record<string, Host> = {
  next: {
    heading: "Next.js",
    packages: ["next", "react", "react-dom", "@types/react"],
    files: {
      "tsconfig.json": JSON.stringify({
        compilerOptions: {
          ...compilerOptions,
          module: "ESNext",
          moduleResolution: "bundler",
          paths: { "@/*": ["./*"] },
        },
      }),
      "lib/prisma.ts": exportClient("../generated/client"),
      "lib/auth.ts": auth,
    },
    build: ["node_modules/.bin/next", "build"],
    start: ["node_modules/.bin/next", "start", "--hostname", "127.0.0.1", "--port", "0"],
    listening: /(http:\/\/127\.0\.0\.1:\d+)[^]*Ready/,
    hasOwnForm: true,
  },
  hono: compiled("Hono", ["hono", "@hono/node-server"], {
    "prisma.ts": exportClient("./generated/client.js"),
    "server.ts": `import { serve } from "@hono/node-server";
      serve({ fetch: app.fetch, hostname: "127.0.0.1", port: 0 }, ({ port }) => ${announce('"http://127.0.0.1:" + port')});`,
  }),
  fastify: compiled("Fastify", ["fastify", "@fastify/middie"], {
    "prisma.ts": exportClient("./generated/client.js"),
    "server.ts": announce('await app.listen({ host: "127.0.0.1", port: 0 })'),
  }),
  nest: compiled(
    "NestJS",
    ["@nestjs/core", "@nestjs/common", "@nestjs/platform-express", "reflect-metadata", "rxjs", "@types/express"],
    {
      "prisma.service.ts": `import { Injectable } from "@nestjs/common";${importClient("./generated/client.js")}
        @Injectable()
        export class PrismaService extends PrismaClient { constructor() { super(options); } }`,
      "app.module.ts": nestModule,
      "server.ts": `await app.listen(0, "127.0.0.1");\n${announce("await app.getUrl()")}`,
    },
  ),
  http: compiled(
    "node:http",
    [],
    {
      "app.ts": exportClient("./generated/client.js"),
      "server.ts": `server.listen(0, "127.0.0.1", () => ${announce('"http://127.0.0.1:" + (server.address() as { port: number }).port')});`,
    },
    false,
  ),
};
