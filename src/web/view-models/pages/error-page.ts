import { type Limit, limits } from "../../../options/limits.js";
import type { ViewContext, Page } from "../shared/context.js";

export interface ErrorPage extends Page {
  readonly status: number;
  readonly help: string;
  readonly home: string;
}

export function errorPage(
  { t, paths }: ViewContext,
  page: 400 | 403 | 404 | 500 | 503 | "forgery",
  id: string,
): ErrorPage {
  return {
    title: t(`error.${page}`),
    status: page === "forgery" ? 403 : page,
    help: t(`error.${page}.help`, { id }),
    home: paths.home(),
  };
}

export function limitPage({ t, paths }: ViewContext, limit: Limit): ErrorPage {
  const count = limits[limit];
  const size =
    count >= 2 ** 20 ? t("value.megabytes", { count: count / 2 ** 20 }) : t("value.kilobytes", { count: count / 1024 });
  const status = ["nesting", "pageSize", "search", "bulk"].includes(limit) ? 400 : 413;
  return { title: t(`error.${status}`), status, help: t(`limit.${limit}`, { count, size }), home: paths.home() };
}
