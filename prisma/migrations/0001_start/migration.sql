-- Prisma's schema cannot state CHECK rules, or SQLite's sizes and DATE type. Regraft honours them all the same.

CREATE TABLE "Customer" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "name" TEXT NOT NULL,
    "street" TEXT NOT NULL,
    "city" TEXT NOT NULL,
    "country" TEXT NOT NULL,
    "notes" TEXT
);

CREATE TABLE "Contact" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "customerId" INTEGER NOT NULL,
    "name" TEXT NOT NULL,
    "role" TEXT,
    "email" TEXT,
    "phone" TEXT,
    CONSTRAINT "Contact_customerId_fkey" FOREIGN KEY ("customerId") REFERENCES "Customer" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE TABLE "Order" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "reference" VARCHAR(20) NOT NULL,
    "customerId" INTEGER NOT NULL,
    "status" TEXT NOT NULL DEFAULT 'DRAFT',
    "orderedOn" DATE NOT NULL,
    "salesRepId" INTEGER,
    "shipTo" TEXT NOT NULL,
    "freight" DECIMAL(10,2) NOT NULL DEFAULT 0,
    "giftWrap" BOOLEAN NOT NULL DEFAULT false,
    "notes" TEXT,
    "updatedAt" DATETIME NOT NULL,
    CONSTRAINT "Order_customerId_fkey" FOREIGN KEY ("customerId") REFERENCES "Customer" ("id") ON DELETE RESTRICT ON UPDATE CASCADE,
    CONSTRAINT "Order_salesRepId_fkey" FOREIGN KEY ("salesRepId") REFERENCES "Employee" ("id") ON DELETE SET NULL ON UPDATE CASCADE
);

CREATE TABLE "OrderLine" (
    "orderId" INTEGER NOT NULL,
    "productId" INTEGER NOT NULL,
    "quantity" INTEGER NOT NULL CONSTRAINT "quantity must be at least 1" CHECK ("quantity" >= 1),
    "unitPrice" DECIMAL(10,2) NOT NULL,
    "discountPercent" INTEGER NOT NULL DEFAULT 0 CONSTRAINT "discount must be from 0 to 100" CHECK ("discountPercent" BETWEEN 0 AND 100),

    PRIMARY KEY ("orderId", "productId"),
    CONSTRAINT "OrderLine_orderId_fkey" FOREIGN KEY ("orderId") REFERENCES "Order" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "OrderLine_productId_fkey" FOREIGN KEY ("productId") REFERENCES "Product" ("id") ON DELETE RESTRICT ON UPDATE CASCADE
);

CREATE TABLE "Shipment" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "orderId" INTEGER NOT NULL,
    "carrier" TEXT NOT NULL,
    "shippedOn" DATE,
    "trackingCode" TEXT,
    CONSTRAINT "Shipment_orderId_fkey" FOREIGN KEY ("orderId") REFERENCES "Order" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE TABLE "Parcel" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "shipmentId" INTEGER NOT NULL,
    "position" INTEGER NOT NULL CHECK ("position" >= 1),
    "label" TEXT NOT NULL,
    "weight" DECIMAL(6,2) NOT NULL CONSTRAINT "weight must be more than 0" CHECK ("weight" > 0),
    "fragile" BOOLEAN NOT NULL DEFAULT false,
    CONSTRAINT "Parcel_shipmentId_fkey" FOREIGN KEY ("shipmentId") REFERENCES "Shipment" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE TABLE "Product" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "name" TEXT NOT NULL,
    "sku" VARCHAR(12) NOT NULL,
    "categoryId" INTEGER NOT NULL,
    "price" DECIMAL(10,2) NOT NULL,
    "stock" INTEGER NOT NULL DEFAULT 0,
    "discontinued" BOOLEAN NOT NULL DEFAULT false,
    "description" TEXT,
    CONSTRAINT "Product_categoryId_fkey" FOREIGN KEY ("categoryId") REFERENCES "Category" ("id") ON DELETE RESTRICT ON UPDATE CASCADE
);

CREATE TABLE "Category" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "name" TEXT NOT NULL
);

CREATE TABLE "Tag" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "name" TEXT NOT NULL
);

CREATE TABLE "Employee" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "firstName" TEXT NOT NULL,
    "lastName" TEXT NOT NULL,
    "jobTitle" TEXT NOT NULL,
    "email" TEXT NOT NULL,
    "hiredOn" DATE NOT NULL,
    "managerId" INTEGER,
    CONSTRAINT "Employee_managerId_fkey" FOREIGN KEY ("managerId") REFERENCES "Employee" ("id") ON DELETE SET NULL ON UPDATE CASCADE
);

CREATE TABLE "EmployeeProfile" (
    "employeeId" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "phone" TEXT,
    "birthday" DATE,
    "bio" TEXT,
    CONSTRAINT "EmployeeProfile_employeeId_fkey" FOREIGN KEY ("employeeId") REFERENCES "Employee" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE TABLE "Territory" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "name" TEXT NOT NULL
);

CREATE TABLE "EmployeeTerritory" (
    "employeeId" INTEGER NOT NULL,
    "territoryId" INTEGER NOT NULL,

    PRIMARY KEY ("employeeId", "territoryId"),
    CONSTRAINT "EmployeeTerritory_employeeId_fkey" FOREIGN KEY ("employeeId") REFERENCES "Employee" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "EmployeeTerritory_territoryId_fkey" FOREIGN KEY ("territoryId") REFERENCES "Territory" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE TABLE "_ProductToTag" (
    "A" INTEGER NOT NULL,
    "B" INTEGER NOT NULL,
    CONSTRAINT "_ProductToTag_A_fkey" FOREIGN KEY ("A") REFERENCES "Product" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "_ProductToTag_B_fkey" FOREIGN KEY ("B") REFERENCES "Tag" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE UNIQUE INDEX "Customer_name_key" ON "Customer"("name");

CREATE UNIQUE INDEX "Contact_customerId_name_key" ON "Contact"("customerId", "name");

CREATE UNIQUE INDEX "Order_reference_key" ON "Order"("reference");

CREATE INDEX "Order_customerId_idx" ON "Order"("customerId");

CREATE INDEX "Order_salesRepId_idx" ON "Order"("salesRepId");

CREATE INDEX "OrderLine_productId_idx" ON "OrderLine"("productId");

CREATE UNIQUE INDEX "Shipment_trackingCode_key" ON "Shipment"("trackingCode");

CREATE INDEX "Shipment_orderId_idx" ON "Shipment"("orderId");

CREATE UNIQUE INDEX "Parcel_shipmentId_position_key" ON "Parcel"("shipmentId", "position");

CREATE UNIQUE INDEX "Product_sku_key" ON "Product"("sku");

CREATE INDEX "Product_categoryId_idx" ON "Product"("categoryId");

CREATE UNIQUE INDEX "Category_name_key" ON "Category"("name");

CREATE UNIQUE INDEX "Tag_name_key" ON "Tag"("name");

CREATE UNIQUE INDEX "Employee_email_key" ON "Employee"("email");

CREATE INDEX "Employee_managerId_idx" ON "Employee"("managerId");

CREATE UNIQUE INDEX "Territory_name_key" ON "Territory"("name");

CREATE INDEX "EmployeeTerritory_territoryId_idx" ON "EmployeeTerritory"("territoryId");

CREATE UNIQUE INDEX "_ProductToTag_AB_unique" ON "_ProductToTag"("A", "B");

CREATE INDEX "_ProductToTag_B_index" ON "_ProductToTag"("B");

CREATE TABLE "regraft_setting" (
    "name" TEXT NOT NULL PRIMARY KEY,
    "value" TEXT NOT NULL
);

CREATE TABLE "regraft_user" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "username" TEXT NOT NULL,
    "passwordHash" TEXT,
    "role" TEXT NOT NULL,
    "attributes" TEXT NOT NULL,
    "createdAt" DATETIME NOT NULL
);

CREATE TABLE "regraft_session" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "userId" TEXT,
    "data" TEXT NOT NULL,
    "expiresAt" DATETIME NOT NULL
);

CREATE TABLE "regraft_attempt" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "account" TEXT NOT NULL,
    "address" TEXT NOT NULL,
    "failed" BOOLEAN NOT NULL,
    "createdAt" DATETIME NOT NULL
);

CREATE TABLE "regraft_change" (
    "token" TEXT NOT NULL PRIMARY KEY,
    "id" TEXT NOT NULL,
    "status" TEXT NOT NULL,
    "userId" TEXT NOT NULL,
    "username" TEXT NOT NULL,
    "viewpoint" TEXT NOT NULL,
    "model" TEXT NOT NULL,
    "recordKey" TEXT NOT NULL,
    "undoes" TEXT,
    "complete" BOOLEAN NOT NULL,
    "changes" TEXT NOT NULL,
    "files" TEXT NOT NULL,
    "createdAt" DATETIME NOT NULL
);

CREATE TABLE "regraft_timeline" (
    "record" TEXT NOT NULL,
    "changeId" TEXT NOT NULL,
    "event" TEXT NOT NULL,

    PRIMARY KEY ("record", "changeId")
);

CREATE UNIQUE INDEX "regraft_user_username_key" ON "regraft_user"("username");

CREATE INDEX "regraft_session_userId_idx" ON "regraft_session"("userId");

CREATE INDEX "regraft_session_expiresAt_idx" ON "regraft_session"("expiresAt");

CREATE INDEX "regraft_attempt_account_idx" ON "regraft_attempt"("account");

CREATE INDEX "regraft_attempt_address_idx" ON "regraft_attempt"("address");

CREATE INDEX "regraft_attempt_createdAt_idx" ON "regraft_attempt"("createdAt");

CREATE UNIQUE INDEX "regraft_change_id_key" ON "regraft_change"("id");

CREATE INDEX "regraft_change_undoes_idx" ON "regraft_change"("undoes");
