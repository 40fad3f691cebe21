import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { prepareStateFolder } from "../support/servers.js";
import { Form, Visitor, password } from "../support/visitor.js";
import { createOrdersDatabase, startRegraft } from "./measure.js";

/** The variables that tell a program in `rivals/` what to work on. */
export function rivalEnvironment(db) {
  return {
    DATABASE: db.address,
    SCHEMA: db.schemaFile,
    PASSWORD: password,
    CLIENTS: join(prepareStateFolder(db.folder), "clients"),
    NODE_ENV: "production",
    ADMIN_JS_TMP_DIR: db.folder,
    ADMIN_JS_SKIP_BUNDLE: "true",
    PYTHONDONTWRITEBYTECODE: "1",
  };
}

/** Starts a program in `rivals/` on its own database, and waits until it prints its address. */
async function startRival(where, program: string, ...args: string[]) {
  const db = await createOrdersDatabase(where);
  const env = { ...process.env, ...rivalEnvironment(db) };
  const child = spawn(program, args, { cwd: fileURLToPath(new URL("rivals", import.meta.url)), env });
  const closed = once(child, "close");
  let output = "";
  const origin = await new Promise((started, failed) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (chunk) => {
        const found = /Listening at: (\S+) /.exec((output += chunk));
        if (found) started(found[1]);
      });
    }
    closed.then(() => failed(new Error(output)), failed);
  }).catch(async (error) => {
    await db.drop();
    throw error;
  });
  const user = Object.assign(new Visitor(origin), { fastParsing: true });
  return { db, user, stop: () => (child.kill(), closed.then(db.drop)) };
}

/** The applications to compare. Each returns the path of its `list`, and of its `form` if it can edit order lines. */
export const contenders = {
  async Regraft(where = {}) {
    const db = await createOrdersDatabase(where);
    const { user, stop, child } = await startRegraft(db);
    return {
      db,
      user,
      pid: child.pid,
      stop: () => stop().then(db.drop),
      list: "/Order",
      form: (id) => `/Order/${id}/edit`,
    };
  },

  async "Django admin"(where) {
    if (!process.env.DJANGO) throw new Error("DJANGO does not name an environment where it is installed.");
    const rival = await startRival(
      where,
      join(process.env.DJANGO, "bin/gunicorn"),
      "--bind",
      "127.0.0.1:0",
      "--timeout",
      "300",
      "django_site",
    );
    const page = await rival.user.get("/admin/login/");
    await new Form(page, "#login-form").set({ username: "admin", password }).submit();
    return {
      ...rival,
      list: "/admin/shop/order/",
      form: (id) => `/admin/shop/order/${id}/change/`,
      selector: "#order_form",
    };
  },

  async "Bare handler"(where) {
    return {
      ...(await startRival(where, process.execPath, "bare.mjs")),
      list: "/orders",
      form: (id) => `/orders/${id}`,
    };
  },

  /** AdminJS renders its pages in the browser, so only its JSON API is timed. */
  async AdminJS(where) {
    if (!process.env.ADMINJS) throw new Error("ADMINJS does not name a folder where it is installed.");
    return {
      ...(await startRival(where, process.execPath, "adminjs.mjs")),
      list: "/admin/api/resources/Order/actions/list?perPage=50",
      edit: (id) => `/admin/api/resources/Order/records/${id}/edit`,
    };
  },
};

/** Runs `work` with the contenders that are installed, by name. `only` lists the ones to start. */
export async function withContenders(
  { only = Object.keys(contenders), ...where },
  work: (apps: Map<string, object>) => Promise<void>,
): Promise<void> {
  const apps = new Map();
  try {
    for (const name of only) {
      await contenders[name](where).then(
        (app) => apps.set(name, app),
        (error) => {
          if (name === "Regraft") throw error;
          console.log(`${name} is left out: ${error.message}`);
        },
      );
    }
    await work(apps);
  } finally {
    for (const app of apps.values()) await app.stop();
  }
}
