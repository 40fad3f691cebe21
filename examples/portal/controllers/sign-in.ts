import { createHash, timingSafeEqual } from "node:crypto";
import { type RequestHandler, Router } from "express";
import type { PrismaClient } from "../database.js";
import { SignIn } from "../view-models/sign-in.js";

export function signInController(prisma: PrismaClient, password: string): Router {
  const hash = (text: string): Buffer => createHash("sha256").update(text).digest();
  return Router()
    .get("/sign-in", (_request, response) => response.render("sign-in", { email: "", errors: [] }))
    .post("/sign-in", async (request, response, next) => {
      const signIn = new SignIn(request.body);
      const { email } = signIn;
      const errors = await signIn.findErrors();
      if (errors.length > 0) return response.status(422).render("sign-in", { email, errors });
      const contact = await prisma.contact.findFirst({ where: { email } });
      if (!timingSafeEqual(hash(signIn.password), hash(password)) || !contact) {
        return response.status(401).render("sign-in", { email, errors: ["That address or password is wrong."] });
      }
      // A new session id prevents session fixation.
      request.session.regenerate((error) => {
        if (error) return next(error);
        request.session.customer = { id: contact.customerId, name: contact.name };
        request.session.save(() => response.redirect(303, "/orders"));
      });
    })
    .post("/sign-out", (request, response) => void request.session.destroy(() => response.redirect(303, "/sign-in")));
}

export const requireCustomer: RequestHandler = (request, response, next) =>
  request.session.customer ? next() : response.redirect(303, "/sign-in");
