import { Router } from "express";
import { ConflictError, type Graphs, NotFoundError } from "regraft";
import type { PrismaClient } from "../database.js";
import { customerOf } from "../session.js";
import { toOrderList } from "../view-models/order-list.js";

export function ordersController(prisma: PrismaClient, graphs: Graphs<PrismaClient>): Router {
  return Router()
    .get("/orders", async (request, response) => {
      const orders = await prisma.order.findMany({
        where: { customerId: customerOf(request).id },
        include: { lines: true },
        orderBy: { id: "desc" },
        take: 50,
      });
      const { messages = [] } = request.session;
      delete request.session.messages;
      response.render("orders", { orders: toOrderList(orders), messages });
    })
    .post("/orders/:id/delete", async (request, response, next) => {
      const { id, name } = customerOf(request);
      const where = { id: Number(request.params.id) };
      try {
        const original = await graphs.load("Order", where);
        if (original.customerId !== id || original.status !== "DRAFT") return next();
        // With `original`, an order that a clerk has confirmed in this very moment is not deleted.
        await graphs.delete("Order", where, { original, user: { id: String(id), name } });
        request.session.messages = [`Deleted order ${original.reference}.`];
      } catch (error) {
        if (error instanceof NotFoundError) return next();
        if (!(error instanceof ConflictError)) throw error;
        request.session.messages = ["That order has just been changed, so it was not deleted."];
      }
      request.session.save(() => response.redirect(303, "/orders"));
    });
}
