import { randomBytes } from "node:crypto";
import { fileURLToPath } from "node:url";
import csurf from "csurf";
import express, { type ErrorRequestHandler, type Express } from "express";
import session from "express-session";
import { createForms, createGraphs, regraft } from "regraft";
import demo from "../../prisma/regraft.config.js";
import { orderFormController } from "./controllers/order-form.js";
import { ordersController } from "./controllers/orders.js";
import { requireCustomer, signInController } from "./controllers/sign-in.js";
import type { PrismaClient } from "./database.js";
import { portalOptions } from "./options.js";

export interface Settings {
  readonly prisma: PrismaClient;
  /** The folder of Regraft's own records. Sharing it gives the portal and the admin one history. */
  readonly state: string;
  readonly password: string;
}

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export async function createApp({
  prisma,
  state,
  password,
}: Settings): Promise<{ app: Express; close(): Promise<unknown> }> {
  const common = { prisma, state, schema: here("../../prisma/schema.prisma") };
  const admin = await regraft({ ...common, ...demo, basePath: "/admin" });
  const forms = await createForms({ ...common, ...portalOptions });
  const graphs = await createGraphs({ ...common, ...portalOptions });

  const app = express().set("view engine", "ejs").set("views", here("views"));
  app.use("/admin", admin);
  app.use("/regraft", forms.assets);
  app.use(express.static(here("public")));
  app.use(
    session({
      secret: randomBytes(32).toString("hex"),
      resave: false,
      saveUninitialized: false,
      cookie: { sameSite: "lax" },
    }),
  );
  app.use(express.urlencoded({ limit: "1mb", parameterLimit: 10_000 }), csurf());
  app.use((request, response, next) => {
    Object.assign(response.locals, { csrf: request.csrfToken(), customer: request.session.customer });
    next();
  });
  app.get("/", (_request, response) => response.redirect("/orders"));
  app.use(signInController(prisma, password));
  app.use(requireCustomer, ordersController(prisma, graphs), orderFormController(forms));
  app.use((_request, response) => response.status(404).render("error", { text: "There is nothing here." }));
  app.use(rejectForgery);
  return { app, close: () => Promise.all([admin.close(), forms.close(), graphs.close()]) };
}

const rejectForgery: ErrorRequestHandler = (error: { code?: string }, _request, response, next) => {
  if (error.code !== "EBADCSRFTOKEN") return next(error);
  response
    .status(403)
    .render("error", { text: "That page has expired. Go back, and load it again.", customer: undefined });
};
