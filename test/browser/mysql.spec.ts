import { expect, test } from "@playwright/test";
import { createEmptyDatabase } from "../support/databases.js";
import { mysqlUrls } from "../support/drivers.js";
import { startProcess, prepareStateFolder } from "../support/servers.js";
import { save, signIn } from "./demo.js";

const lines = Array.from({ length: 100 }, (_, index) => ({
  id: index + 1,
  order_id: 1,
  item: `Item ${index + 1}`,
  quantity: 1,
}));

for (const [index, url] of mysqlUrls.entries()) {
  test(`on MySQL server ${index + 1}, with a password and no schema, an order of 100 lines is edited and saved`, async ({
    page,
  }) => {
    const db = await createEmptyDatabase("mysql", { server: url });
    const accounts = ["localhost", "%"].map((host) => `'${db.name}'@'${host}'`);
    await db.script(`CREATE TABLE orders (id int AUTO_INCREMENT PRIMARY KEY, reference varchar(20) NOT NULL, status enum('new', 'on hold') NOT NULL);
      CREATE TABLE order_lines (id int AUTO_INCREMENT PRIMARY KEY, order_id int NOT NULL, item varchar(20) NOT NULL, quantity int NOT NULL,
        FOREIGN KEY (order_id) REFERENCES orders (id));
      INSERT INTO orders VALUES (1, 'SO-1', 'new');
      ${accounts.map((each) => `CREATE USER ${each} IDENTIFIED BY 'p@ss/word'; GRANT SELECT, INSERT, UPDATE, DELETE ON ${db.name}.* TO ${each}`).join(";")}`);
    await db.insert("order_lines", lines);
    const address = Object.assign(new URL(db.address), { username: db.name, password: "p@ss/word" }).href;
    let server;
    try {
      server = await startProcess([address, "--state", prepareStateFolder(db.folder)], { cwd: db.folder });
      await page.goto(`${server.origin}/orders/1/edit`);
      await signIn(page);
      await page.getByLabel("Status").selectOption("on hold");
      const quantities = page.locator('main [name$="[quantity]"]');
      await expect(quantities).toHaveCount(100);
      for (const { id } of lines) await quantities.nth(id - 1).fill(String(id + 1));
      await save(page);
      await expect(page.locator(".notice")).toContainText("Saved");
      expect([await db.values("orders", "status"), await db.values("order_lines", "id quantity")]).toEqual([
        [["on hold"]],
        lines.map(({ id }) => [id, id + 1]),
      ]);
    } finally {
      await server?.stop();
      await db.script(`DROP USER ${accounts}`);
      await db.drop();
    }
  });
}
