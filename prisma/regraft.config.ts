import { randomInt } from "node:crypto";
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

  dashboard: [
    {
      label: "Sales by month",
      model: "Order",
      filter: "status.is=CANCELLED&status.not=on",
      by: "orderedOn",
      per: "month",
      sum: "total",
    },
    { label: "Open orders", model: "Order", filter: "tab=open&col=reference&col=customerId&col=total" },
    { label: "Low stock", model: "Product", filter: "tab=lowStock&sort=stock&col=name&col=stock" },
  ],

  models: {
    Order: {
      // Regraft would guess the same. Stating it keeps the form as it is when the schema grows.
      inline: ["lines", "shipments"],
      list: ["reference", "customer", "status", "orderedOn", "salesRep", "total"],
      sort: "-orderedOn",
      tabs: {
        open: "status.is=DRAFT&status.is=CONFIRMED",
        shipped: "status.is=SHIPPED",
        cancelled: "status.is=CANCELLED",
      },
      totals: ["total"],
      groups: [{ label: "Delivery", fields: ["shipTo", "freight", "giftWrap", "notes"] }],
      fields: {
        reference: { default: () => `SO-${randomInt(10_000_000, 100_000_000)}` },
        status: { colors: { CONFIRMED: "blue", SHIPPED: "green", CANCELLED: "red" } },
        orderedOn: { widget: "date", default: () => new Date() },
        shipTo: {
          width: 1 / 2,
          suggest: ({ row: { customer } }) => customer && `${customer.street}, ${customer.city}`,
        },
        freight: { width: 1 / 4 },
        giftWrap: { width: 1 / 4 },
        total: { derive: ({ lines, freight }) => lines.reduce((sum, line) => sum.plus(amountOf(line)), freight) },
        updatedBy: { readOnly: true },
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
          visible: ({ record: { status } }) => status === "DRAFT" || status === "CONFIRMED",
          change({ record: { shipments }, input }) {
            const [shippedOn, carrier] = [input.shippedOn as Date, input.carrier as Carrier];
            const dated = shipments.map(({ id, shippedOn: earlier }) => ({ id, shippedOn: earlier ?? shippedOn }));
            return { status: "SHIPPED", shipments: dated.length > 0 ? dated : [{ shippedOn, carrier }] };
          },
        },
      },
    },
    // On the line and not on the order, so that they also hold when a line is saved through its own form.
    OrderLine: {
      fields: {
        product: { where: { discontinued: false } },
        quantity: { default: () => 1 },
        unitPrice: { suggest: ({ row }) => row.product?.price },
        discountPercent: { label: "Discount %" },
      },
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
    Shipment: { fields: { trackingCode: { visible: ({ row }) => row.carrier !== "OWN_VAN" } } },
    Product: {
      editable: ["price", "stock"],
      tabs: { lowStock: "stock.max=50&discontinued.is=false", discontinued: "discontinued.is=true" },
      fields: { description: { widget: "markdown" }, leaflet: { upload: { folder: "../.regraft/uploads" } } },
    },
    Category: { fields: { pictureUrl: { label: "Picture", widget: "image" } } },
    Customer: { fields: { notes: { widget: "html" } } },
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
