ALTER TABLE "Order" ADD COLUMN "total" DECIMAL(12,2) NOT NULL DEFAULT 0;
ALTER TABLE "Product" ADD COLUMN "leaflet" TEXT;
ALTER TABLE "Category" ADD COLUMN "pictureUrl" TEXT;

-- Regraft keeps a derived value right from the next save on, so the existing orders need theirs. The sum is in cents.
UPDATE "Order" SET "total" = (
  SELECT round("freight" * 100 + coalesce(sum((CAST(round("unitPrice" * 100) AS INTEGER) * "quantity" * (100 - "discountPercent") + 50) / 100), 0)) / 100
  FROM "OrderLine" WHERE "orderId" = "Order"."id"
);
