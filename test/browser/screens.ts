import type { Page } from "@playwright/test";

const press = async (page: Page, name: string) => {
  await Promise.all([page.waitForEvent("load"), page.getByRole("button", { name, exact: true }).click()]);
};

export async function upload(page: Page, model: string, text: string | Buffer) {
  await page.goto(`/${model}/-/import`);
  await page.getByLabel("file").setInputFiles({ name: "spring.csv", mimeType: "text/csv", buffer: Buffer.from(text) });
  await page.getByRole("button", { name: "Preview" }).click();
  await page.waitForURL(/import\/\w+$/);
}

/** Saves different edits to one order from two tabs, so that `page` shows the conflict screen. */
export async function causeConflict(page: Page, id: number) {
  const other = await page.context().newPage();
  for (const [tab, address, freight] of [
    [page, "Harbour Road 4, Bergen", "18"],
    [other, "Quay Street 12, Galway", "22.5"],
  ] as const) {
    await tab.goto(`/Order/${id}/edit`);
    await tab.getByLabel("Ship to").fill(address);
    await tab.getByLabel("Freight").fill(freight);
  }
  await press(other, "Save");
  await other.close();
  await press(page, "Save");
}

/** A function that opens each kind of screen in the demo. `id` is an order that no other test changes. */
export const screens: Record<string, (page: Page, id: number) => Promise<unknown>> = {
  conflict: causeConflict,
  async home(page) {
    await page.goto("/");
    await page.waitForFunction(() => !document.querySelector(".pending"));
  },
  summary: (page) => page.goto("/Order/-/summary?by=salesRepId&sum=total&tab=shipped"),
  trend: (page) =>
    page.goto("/Order/-/summary?by=orderedOn&per=month&avg=freight&chart=line&orderedOn.within=lastYear"),
  saveView: (page) => page.goto("/-/views/new?model=Order&query=tab%3Dshipped"),
  async views(page) {
    await page.goto("/-/views/new?model=Order&page=summary&query=by%3Dstatus");
    await page.getByLabel("Pin to").uncheck();
    await press(page, "Save");
    await page.goto("/-/views");
  },
  async list(page) {
    await page.goto("/Order?status.is=SHIPPED&freight.min=10&size=12");
    await page.locator("[name=_key]").nth(1).check();
  },
  tabs: (page) => page.goto("/Order?tab=open&size=8&orderedOn.within=today&orderedOn.not=on"),
  async filters(page) {
    await page.goto("/Order?size=5");
    await page.getByText("Filter", { exact: true }).click();
  },
  async cells(page) {
    await page.goto("/Product?size=8");
    await page.getByLabel("Stock of").first().fill("12");
  },
  async invalidCells(page) {
    await page.goto("/Product?size=8");
    await page.getByLabel("Stock of").first().fill("12");
    await page.getByLabel("Price of").nth(2).fill("free");
    await press(page, "Save changes");
  },
  empty: (page) => page.goto("/Order?q=nothing"),
  record: (page, id) => page.goto(`/Order/${id}`),
  related: (page) => page.goto("/Employee/5"),
  async form(page, id) {
    await page.goto(`/Order/${id}/edit`);
    await page.getByLabel("Quantity").first().fill("3");
    await page.getByLabel("Remove").nth(1).check();
    await page.getByRole("combobox", { name: "Customer" }).fill("har");
    await page.getByRole("option", { selected: true }).and(page.locator("li")).waitFor();
  },
  async entry(page) {
    await page.goto("/Order/-/new");
    await page.getByLabel("Product", { exact: true }).selectOption({ index: 3 });
    await page.locator(".totals").getByText(/[1-9]/).waitFor();
  },
  async draft(page, id) {
    await page.goto(`/Customer/${id}/edit`);
    await page.getByLabel("City").fill("Galway");
    await press(page, "Review changes");
    await page.goto(`/Customer/${id}/edit`);
    await page.getByRole("button", { name: "Bold" }).waitFor();
  },
  async warning(page) {
    await page.goto("/Employee/1/edit");
    await page.getByLabel("Manager").selectOption("2");
    await press(page, "Save");
  },
  async review(page, id) {
    await page.goto(`/Order/${id}/edit`);
    await page.getByLabel("Quantity").first().fill("2");
    await press(page, "Review changes");
  },
  async invalid(page) {
    await page.goto("/Product/-/new");
    await page.getByLabel("Description").fill("## Care\n\n- Wash by **hand**\n- [Ask us](/)");
    await press(page, "Save");
  },
  async dialog(page) {
    await page.goto("/Product/1/edit");
    await page.getByRole("link", { name: "New category" }).click();
    await page.frameLocator("iframe").getByLabel("Name").waitFor();
  },
  delete: (page, id) => page.goto(`/Order/${id}/delete`),
  async bulk(page) {
    await page.goto("/Order/-/bulk?_do=set.freight&_key=1&_key=2&_key=3");
    await page.getByLabel("Freight").fill("5");
    await press(page, "Preview");
  },
  action: (page) => page.goto("/Order/-/bulk?_do=action.markAsShipped&_record=2999"),
  async export(page) {
    await page.goto("/Product?size=5");
    await page.getByText("Export", { exact: true }).click();
  },
  upload: (page) => page.goto("/Order/-/import"),
  async preview(page) {
    await upload(page, "Product", "ID;Name;Stock\n1;Oak crate;40\n2;Linen sack;7\n");
    await page.getByText("How the file is read").click();
  },
  doubts: (page) => upload(page, "Order", "ID,Ordered on,Freight,Colour\n1,03/04/2025,some,red\n2,05/04/2025,-,blue\n"),
  offers: (page) => upload(page, "Product", "ID;Name;Stock\n1;Oak crate;40\n2;#NV;N/A\n;Summe;40\n"),
  encoding: (page) => upload(page, "Tag", Buffer.from("Name\nAy\xfee Y\xfdlmaz", "latin1")),
  history: (page) => page.goto("/-/history?size=3"),
  erasure: (page, id) => page.goto(`/Order/${id}/history/erase`),
  async undo(page, id) {
    await page.goto(`/Order/${id}/history`);
    await page.goto(await page.getByRole("link", { name: "Undo" }).first().getAttribute("href"));
  },
  search: (page) => page.goto("/-/search?q=pla"),
  relations: (page) => page.goto("/Order/-/relations"),
  users: (page) => page.goto("/-/users"),
  user: (page) => page.goto("/-/users/new"),
  password: (page) => page.goto("/-/password"),
  secondFactor: (page) => page.goto("/-/second-factor"),
  missing: (page) => page.goto("/Order/0"),
  async signIn(page) {
    await page.context().clearCookies();
    await page.goto("/");
  },
};
