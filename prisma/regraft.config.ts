import { defineConfig } from "regraft";

export default defineConfig({
  models: {
    // Regraft would guess the same. Stating it keeps the form as it is when the schema grows.
    Order: { inline: ["lines", "shipments"] },
    Parcel: { position: "position" },
  },
});
