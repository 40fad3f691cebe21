import type { Client, InStatement, InValue } from "@libsql/client";
import { Random } from "./random.js";
import * as words from "./words.js";

const orderCount = 3000;
const day = 86_400_000;

/** Gathers rows for one transaction. */
class Rows {
  readonly statements: InStatement[] = [];
  private readonly counts = new Map<string, number>();

  /** Returns the row's number in its table, which is its id where it has one. */
  add(table: string, row: Record<string, InValue>): number {
    const columns = Object.keys(row).map((name) => `"${name}"`);
    const sql = `INSERT INTO "${table}" (${columns.join()}) VALUES (${columns.map(() => "?").join()})`;
    // Dates are spelt as Prisma spells them.
    const args = Object.values(row).map((value) =>
      value instanceof Date ? value.toISOString().replace("Z", "+00:00") : value,
    );
    this.statements.push({ sql, args });
    this.counts.set(table, (this.counts.get(table) ?? 0) + 1);
    return this.counts.get(table) ?? 0;
  }
}

interface Product {
  readonly id: number;
  readonly price: number;
}

interface Customer {
  readonly id: number;
  readonly address: string;
  readonly salesRepId: number;
}

export async function seed(client: Client): Promise<void> {
  const [rows, random] = [new Rows(), new Random(2026)];
  const today = Math.floor(Date.now() / day) * day;
  const products = addProducts(rows, random);
  const customers = addCustomers(rows, random, addEmployees(rows, random, today));
  for (let number = 1; number <= orderCount; number++) {
    const age = Math.floor(((orderCount - number) / orderCount) * 730);
    addOrder(rows, random, { number, age, orderedOn: today - age * day }, random.one(customers), products);
  }
  await client.batch(rows.statements, "write");
}

function addProducts(rows: Rows, random: Random): Product[] {
  const tags = words.tags.map((name) => rows.add("Tag", { name }));
  return words.catalogue.flatMap(({ category, finishes, goods }) => {
    const categoryId = rows.add("Category", { name: category });
    return Object.entries<number | undefined>(goods).flatMap(([good, price = 0], goodIndex) =>
      finishes.map((finish, finishIndex) => {
        const id = rows.add("Product", {
          name: `${good}, ${finish.toLowerCase()}`,
          sku: `${category.slice(0, 3).toUpperCase()}-${goodIndex + 1}0${finishIndex + 1}`,
          categoryId,
          price,
          stock: random.between(0, 900),
          discontinued: random.chance(0.06),
          description: `${good} in our ${finish.toLowerCase()} range. Sold singly; boxed in ${random.one([4, 6, 12])}s.`,
        });
        for (const tag of random.some(tags, random.between(0, 3))) rows.add("_ProductToTag", { A: id, B: tag });
        return { id, price };
      }),
    );
  });
}

function emailOf(name: string, business: string): string {
  const plain = (text: string): string =>
    text
      .normalize("NFD")
      .toLowerCase()
      .replace(/[^a-z ]/g, "");
  return `${plain(name).replaceAll(" ", ".")}@${plain(business).replaceAll(" ", "")}.example`;
}

/** Returns the sales representative of each place. */
function addEmployees(rows: Rows, random: Random, today: number): number[] {
  const [firstNames, lastNames] = [random.some(words.firstNames, 12), random.some(words.lastNames, 12)];
  const hire = (jobTitle: string, managerId: number | null): number => {
    const [firstName = "", lastName = ""] = [firstNames.pop(), lastNames.pop()];
    const hiredOn = new Date(today - random.between(750, 4000) * day);
    const email = emailOf(`${firstName} ${lastName}`, "trading");
    const employeeId = rows.add("Employee", { firstName, lastName, jobTitle, email, hiredOn, managerId });
    if (random.chance(0.8)) {
      const birthday = new Date(Date.UTC(random.between(1968, 1998), random.between(0, 11), random.between(1, 28)));
      const bio = `Speaks English and ${random.one(["French", "German", "Italian", "Dutch"])}.`;
      rows.add("EmployeeProfile", { employeeId, phone: `Extension ${200 + employeeId}`, birthday, bio });
    }
    return employeeId;
  };
  const director = hire("Managing director", null);
  const salesManager = hire("Sales manager", director);
  hire("Packer", hire("Warehouse manager", director));
  return words.places.map(({ territory }) => {
    const territoryId = rows.add("Territory", { name: territory });
    const salesRep = hire("Sales representative", salesManager);
    for (const employeeId of [salesManager, salesRep]) rows.add("EmployeeTerritory", { employeeId, territoryId });
    return salesRep;
  });
}

function addCustomers(rows: Rows, random: Random, salesReps: readonly number[]): Customer[] {
  const names = words.businessNames.flatMap((name) => words.businessKinds.map((kind) => `${name} ${kind}`));
  return random.some(names, 320).map((name) => {
    const place = random.one(words.places);
    const [street, city] = [`${random.one(place.streets)} ${random.between(1, 140)}`, random.one(place.cities)];
    const id = rows.add("Customer", { name, street, city, country: place.country });
    const roles = random.some(words.contactRoles, random.between(1, 3));
    for (const [index, firstName] of random.some(words.firstNames, roles.length).entries()) {
      const person = `${firstName} ${random.one(words.lastNames)}`;
      const phone = `+${place.dial} 555 0${random.between(100, 199)}`;
      rows.add("Contact", {
        customerId: id,
        name: person,
        role: roles[index] ?? null,
        email: emailOf(person, name),
        phone,
      });
    }
    return { id, address: `${street}, ${city}`, salesRepId: salesReps[words.places.indexOf(place)] ?? 1 };
  });
}

function addOrder(
  rows: Rows,
  random: Random,
  when: { number: number; age: number; orderedOn: number },
  customer: Customer,
  products: readonly Product[],
): void {
  const open = when.age < 3 ? random.one(["DRAFT", "CONFIRMED"]) : "CONFIRMED";
  const status = when.age < 10 ? open : random.chance(0.03) ? "CANCELLED" : "SHIPPED";
  const order = {
    reference: `SO-${10000 + when.number}`,
    customerId: customer.id,
    status,
    orderedOn: new Date(when.orderedOn),
    salesRepId: random.chance(0.9) ? customer.salesRepId : null,
    shipTo: customer.address,
    freight: random.between(0, 24) * 2.5,
    giftWrap: random.chance(0.08),
    notes: random.chance(0.15) ? random.one(words.orderNotes) : null,
    updatedAt: new Date(when.orderedOn + random.between(8 * 3600, 17 * 3600) * 1000 - (when.age === 0 ? day : 0)),
  };
  const lines = random.some(products, random.between(2, 7)).map(({ id, price }) => ({
    productId: id,
    quantity: price < 10 ? 6 * random.between(1, 10) : random.between(1, 8),
    unitPrice: price,
    discountPercent: random.one([0, 0, 0, 5, 10]),
  }));
  const cents = lines.reduce(
    (sum, line) =>
      sum + Math.round((Math.round(line.unitPrice * 100) * line.quantity * (100 - line.discountPercent)) / 100),
    order.freight * 100,
  );
  const orderId = rows.add("Order", { ...order, total: cents / 100 });
  for (const line of lines) rows.add("OrderLine", { orderId, ...line });
  const shipments = status === "SHIPPED" ? random.one([1, 1, 2]) : 0;
  for (let number = 1; number <= shipments; number++) {
    const carrier = random.one(["POST", "COURIER", "COURIER", "FREIGHT", "OWN_VAN"]);
    const trackingCode =
      carrier === "OWN_VAN" ? null : `${carrier.slice(0, 2)}${random.between(100, 999)}${10000 + orderId}${number}`;
    const shippedOn = new Date(when.orderedOn + (number * 3 + random.between(-1, 1)) * day);
    const shipmentId = rows.add("Shipment", { orderId, carrier, shippedOn, trackingCode });
    for (const [index, label] of random.some(words.parcelLabels, random.between(1, 3)).entries()) {
      rows.add("Parcel", {
        shipmentId,
        position: index + 1,
        label,
        weight: random.between(8, 180) / 10,
        fragile: /Plates|Glass/.test(label),
      });
    }
  }
}
