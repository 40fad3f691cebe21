import { randomUUID } from "node:crypto";
import { defineConfig } from "regraft";
import demo from "../../prisma/regraft.config.js";
import type { PrismaClient } from "./database.js";

const { Order, OrderLine } = demo.models!;

/** The demo's options. The portal's form has no reference, date or price, so hooks supply them. */
export const portalOptions = defineConfig<PrismaClient>({
  ...demo,
  models: {
    ...demo.models,
    Order: {
      ...Order,
      fields: { ...Order!.fields, lines: { minRows: 1 } },
      hooks: {
        async beforeSave(event) {
          if (event.action === "create") {
            event.set({ reference: `WEB-${randomUUID().slice(0, 8).toUpperCase()}`, orderedOn: new Date() });
          }
          await Order!.hooks!.beforeSave!(event);
        },
      },
    },
    OrderLine: {
      ...OrderLine,
      hooks: {
        ...OrderLine!.hooks,
        async beforeSave(event) {
          const { tx, before, after, set, refuse } = event;
          if (after && after.quantity < 1) refuse("Order at least one.", "quantity");
          if (after && after.productId !== before?.productId) {
            set({ unitPrice: (await tx.product.findUniqueOrThrow({ where: { id: after.productId } })).price });
          }
          await OrderLine!.hooks!.beforeSave!(event);
        },
      },
    },
  },
});
