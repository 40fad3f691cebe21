// The raw material of the demo's data. Every business and person made from it is invented.

const list = (text: string): string[] => text.split(/,\s*/);

export const firstNames =
  list(`Ada, Amir, Anna, Bram, Carla, Chloé, Daniel, Eleni, Emil, Farah, Freya, Hana, Hugo, Inês,
  Ivan, Jonas, Kaito, Lars, Leila, Marta, Mateo, Nadia, Niamh, Omar, Priya, Rosa, Sofia, Tomás, Yara, Zoë`);

export const lastNames = list(`Almeida, Andersen, Bakker, Becker, Conti, Dubois, Eriksen, Fischer, García, Haddad,
  Jansen, Kowalski, Laurent, Lindqvist, Marino, Meyer, Murphy, Novák, Okafor, O'Neill, Patel, Rossi, Silva, Tanaka, Visser`);

export const businessNames = list(`Alder, Amber, Anchor, Bay Leaf, Birch, Blue Door, Bramble, Canal, Cedar, Clover,
  Copper, Corner, Driftwood, Elm Street, Fennel, Fig Tree, Foxglove, Granary, Harbour, Hazel, Heron, Juniper, Lantern, Lark,
  Linden, Magpie, Marigold, Meadow, Mill House, North Quay, Old Bridge, Olive, Orchard, Pebble, Quince, Rowan, Saffron,
  Sorrel, Thistle, Willow`);

export const businessKinds = list(
  "Bakery, Bistro, Café, Catering, Cookshop, Deli, Guesthouse, Home Store, Hotel, Kitchen",
);

export const contactRoles = list("Owner, Buyer, Head chef, Accounts, Store manager");

export const places = [
  {
    territory: "Benelux",
    country: "Netherlands",
    dial: 31,
    cities: list("Amsterdam, Utrecht, Haarlem"),
    streets: list("Molenstraat, Havenweg, Kerkplein"),
  },
  {
    territory: "Germany",
    country: "Germany",
    dial: 49,
    cities: list("Berlin, Köln, München"),
    streets: list("Lindenallee, Marktstraße, Uferweg"),
  },
  {
    territory: "France",
    country: "France",
    dial: 33,
    cities: list("Lyon, Nantes, Paris"),
    streets: list("Rue du Marché, Quai des Saules, Rue Haute"),
  },
  {
    territory: "Ireland",
    country: "Ireland",
    dial: 353,
    cities: list("Cork, Dublin, Galway"),
    streets: list("Mill Lane, Bridge Street, Harbour Road"),
  },
  {
    territory: "Iberia",
    country: "Portugal",
    dial: 351,
    cities: list("Lisboa, Porto, Évora"),
    streets: list("Rua das Flores, Largo do Cais, Rua Nova"),
  },
  {
    territory: "Italy",
    country: "Italy",
    dial: 39,
    cities: list("Bologna, Milano, Torino"),
    streets: list("Via dei Tigli, Corso Vecchio, Via del Porto"),
  },
  {
    territory: "Nordics",
    country: "Sweden",
    dial: 46,
    cities: list("Göteborg, Malmö, Uppsala"),
    streets: list("Storgatan, Hamngatan, Kvarnvägen"),
  },
];

/** Each category's goods with their prices, and the finishes that they come in. */
export const catalogue = [
  {
    category: "Tableware",
    finishes: list("Chalk, Moss, Slate"),
    goods: { "Dinner plate": 9.5, "Side plate": 6.25, "Soup bowl": 7.8, Mug: 5.9, "Serving dish": 24 },
  },
  {
    category: "Glassware",
    finishes: list("Clear, Smoke"),
    goods: { Tumbler: 3.4, "Wine glass": 5.6, Carafe: 14.5, "Storage jar": 6.9 },
  },
  {
    category: "Cookware",
    finishes: list("Cast iron, Steel, Copper"),
    goods: { "Frying pan": 38, Saucepan: 32.5, Casserole: 74, "Roasting tin": 29.9 },
  },
  {
    category: "Knives and boards",
    finishes: list("Beech, Walnut"),
    goods: { "Chef's knife": 46, "Bread knife": 31, "Paring knife": 14.9, "Chopping board": 22 },
  },
  {
    category: "Linen",
    finishes: list("Natural, Indigo, Ochre"),
    goods: { Apron: 18.5, Napkin: 3.2, Tablecloth: 42, "Tea towel": 4.75 },
  },
  {
    category: "Coffee and tea",
    finishes: list("Black, Cream"),
    goods: { Teapot: 21, "Coffee press": 26.5, Kettle: 44, "Milk jug": 8.4 },
  },
];

export const tags = list(
  "Bestseller, Dishwasher safe, Gift boxed, Hand made, New season, Oven safe, Recycled, Trade only",
);

export const orderNotes = [
  "Deliver before 11:00, at the side door.",
  "Call ahead: the shop is closed on Mondays.",
  "Repeat of last season's order.",
  "Put the purchase order number on the invoice.",
];

export const parcelLabels = list("Plates and bowls, Glassware, Pans, Linen, Mixed goods, Small items");
