import { IsEmail, IsOptional, ValidateBy } from "class-validator";
import type { Shipment } from "./generated/index.js";

export class ContactRules {
  @IsOptional()
  @IsEmail({}, { message: "Enter an address such as ann@example.com." })
  email?: string | null;
}

export class OrderRules {
  orderedOn!: Date;

  @ValidateBy({
    name: "shippedAfterOrdering",
    validator: {
      validate: (shipments: Shipment[], args) =>
        shipments.every(({ shippedOn }) => !shippedOn || shippedOn >= (args?.object as OrderRules).orderedOn),
      defaultMessage: () => "A shipment cannot leave before the order was placed.",
    },
  })
  shipments!: Shipment[];
}
