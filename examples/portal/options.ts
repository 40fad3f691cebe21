import { defineConfig } from "regraft";
import demo from "../../prisma/regraft.config.js";
import type { PrismaClient } from "./database.js";

const { Order, OrderLine } = demo.models!;

/** The demo's options. The portal's form has no reference, date or price, so their defaults and suggestions fill them. */
export const portalOptions = defineConfig<PrismaClient>({
  ...demo,
  models: {
    ...demo.models,
    Order: { ...Order, fields: { ...Order!.fields, lines: { minRows: 1 } } },
    OrderLine: {
      ...OrderLine,
      hooks: {
        ...OrderLine!.hooks,
        async beforeSave(event) {
          if (event.after && event.after.quantity < 1) event.refuse("Order at least one.", "quantity");
          await OrderLine!.hooks!.beforeSave!(event);
        },
      },
    },
  },
});
