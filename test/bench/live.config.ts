// A live order form, with each kind of function running on each of its lines.
const amountOf = ({ price, quantity }) => price?.times(quantity ?? 0) ?? 0;

export default {
  models: {
    Order: {
      fields: { shipTo: { suggest: ({ row }) => row.customer?.city } },
      computed: {
        $total: {
          include: ["lines"],
          value: ({ lines, freight }) => lines.reduce((sum, line) => sum.plus(amountOf(line)), freight).toFixed(2),
        },
      },
    },
    Line: {
      fields: {
        product: { where: { id: { lte: 4000 } } },
        price: { suggest: ({ row }) => row.product?.name.length },
        note: { visible: ({ row }) => row.quantity > 1 },
      },
      computed: { $amount: { value: (line) => amountOf(line).toFixed(2) } },
    },
  },
};
