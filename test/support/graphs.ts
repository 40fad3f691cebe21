import { expect } from "vitest";
import { ValidationError } from "../../src/index.js";
import { shop } from "../fixtures/shop.js";
import { useHost } from "./host.js";

export const summarizeChanges = ({ changes }) =>
  changes.map(({ model, action, fields }) => `${action} ${model} ${action === "update" ? fields : ""}`.trim());
export const catchRejection = (promise) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error,
  );
export const catchProblems = async (promise) => {
  const error = await catchRejection(promise);
  expect(error).toBeInstanceOf(ValidationError);
  return error.problems.map(({ path, code }) => `${path} ${code}`.trim());
};

export function useGraphs(provider) {
  const host = useHost(provider, shop);
  const open = async () => (host.api ??= await host.graphs());
  const load = async (...args) => (await open()).load(...args);
  const save = async (...args) => (await open()).save(...args);
  const values = (...args) => host.db.values(...args);
  const lines = () => values("OrderLine", "productId quantity", `"orderId" = 1`);

  return { host, open, load, save, values, lines };
}
