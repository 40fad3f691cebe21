import { type Request, Router } from "express";
import type { Forms } from "regraft";
import type { PrismaClient } from "../database.js";
import { customerOf } from "../session.js";

export function orderFormController(forms: Forms<PrismaClient>): Router {
  const orderForm = forms.define("Order", {
    fields: ["shipTo", "giftWrap", "notes", { lines: ["product", "quantity"] }],
    scope: (user) => ({ customerId: Number(user.id), status: "DRAFT" }),
  });
  const target = (request: Request) => ({ where: whereOf(request), user: customerOf(request) });
  const whereOf = ({ params: { id } }: Request) => (id === "new" ? undefined : { id: Number(id) });
  return Router()
    .get("/orders/:id", async (request, response, next) => {
      const form = await orderForm.open(target(request));
      return form ? response.render("order", { form }) : next();
    })
    .post("/orders/:id", async (request, response) => {
      const result = await orderForm.submit(request, target(request));
      if (!result.saved) return response.status(result.status).render("order", { form: result.form });
      request.session.messages = result.messages;
      request.session.save(() => response.redirect(303, "/orders"));
    });
}
