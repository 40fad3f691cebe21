import { defineConfig } from "regraft";
import type { Carrier, OrderLine, PrismaClient } from "./generated/index.js";
import { ContactRules, OrderRules } from "./rules.js";

function amountOf({ unitPrice, quantity, discountPercent }: OrderLine): OrderLine["unitPrice"] {
  return unitPrice
    .times(quantity * (100 - discountPercent))
    .dividedBy(100)
    .toDecimalPlaces(2);
}

const everything = ["view", "create", "update", "delete"] as const;

export default defineConfig<PrismaClient>({
  title: "Table & Kitchen",
  locale: "en-GB",

  models: {
    Order: {
      // Regraft would guess the same. Stating it keeps the form as it is when the schema grows.
      inline: ["lines", "shipments"],
      list: ["reference", "customer", "status", "orderedOn", "salesRep", "$total"],
      groups: [{ label: "Delivery", fields: ["shipTo", "freight", "giftWrap", "notes"] }],
      fields: { updatedBy: { readOnly: true } },
      computed: {
        $total: {
          include: ["lines"],
          value: ({ lines, freight }) => lines.reduce((sum, line) => sum.plus(amountOf(line)), freight).toFixed(2),
        },
      },
      rules: OrderRules,
      hooks: { beforeSave: ({ set, user }) => set({ updatedBy: user?.name }) },
      actions: {
        markAsShipped: {
          help: "Gives the date to each shipment that has none. An order without a shipment gets one.",
          fields: {
            shippedOn: { type: "date" },
            carrier: { choices: { POST: "Post", COURIER: "Courier", FREIGHT: "Freight", OWN_VAN: "Own van" } },
          },
          change({ record: { status, shipments }, input, refuse }) {
            if (status === "SHIPPED") return undefined;
            if (status === "CANCELLED") refuse("It is cancelled.");
            const [shippedOn, carrier] = [input.shippedOn as Date, input.carrier as Carrier];
            const dated = shipments.map(({ id, shippedOn: earlier }) => ({ id, shippedOn: earlier ?? shippedOn }));
            return { status: "SHIPPED", shipments: dated.length > 0 ? dated : [{ shippedOn, carrier }] };
          },
        },
      },
    },
    // On the line and not on the order, so that they also hold when a line is saved through its own form.
    OrderLine: {
      fields: { discountPercent: { label: "Discount %" } },
      computed: { $amount: { value: (line) => amountOf(line).toFixed(2) } },
      hooks: {
        async beforeSave({ tx, before, after }) {
          if (before?.productId === after?.productId && before?.quantity === after?.quantity) return;
          if (before) {
            await tx.product.update({
              where: { id: before.productId },
              data: { stock: { increment: before.quantity } },
            });
          }
          if (after) {
            await tx.product.update({ where: { id: after.productId }, data: { stock: { decrement: after.quantity } } });
          }
        },
        // Only now has every line given back what it no longer needs.
        async afterSave({ tx, before, after, refuse }) {
          if (!after || (before?.productId === after.productId && before.quantity >= after.quantity)) return;
          const { stock } = await tx.product.findUniqueOrThrow({
            where: { id: after.productId },
            select: { stock: true },
          });
          if (stock < 0) {
            refuse(
              `There is not enough in stock. At most ${Math.max(0, after.quantity + stock)} can be ordered.`,
              "quantity",
            );
          }
        },
      },
    },
    Parcel: { position: "position" },
    Contact: { rules: ContactRules },
  },

  roles: {
    // A sales representative works on their own orders. Lines, shipments and parcels follow their order by themselves.
    sales: {
      attributes: ["employeeId"],
      can: ["view"],
      models: {
        Order: {
          can: everything,
          scope: (user) => ({ salesRepId: Number(user.attributes.employeeId) }),
          readOnly: ["salesRep"],
        },
        OrderLine: { can: everything },
        Shipment: { can: everything },
        Parcel: { can: everything },
        Customer: { can: ["view", "create", "update"] },
        Contact: { can: everything },
        Employee: { hidden: ["hiredOn"] },
        EmployeeProfile: { can: [] },
      },
    },
  },
});
