import { type Limit, limits } from "../../../options/limits.js";
import type { ViewContext, Page } from "../shared/context.js";
import type { Obstacle } from "../../../access/actor.js";
import { type Model, unfillableColumnsOf } from "../../../schema/model.js";
import type { Translate } from "../../i18n/translate.js";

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

export function impossiblePage({ t, paths }: ViewContext, help: string): ErrorPage {
  return { title: t("error.impossible"), status: 403, help, home: paths.home() };
}

export function obstacleText(t: Translate, obstacle: Obstacle, model: Model): string {
  if (obstacle === "unfillable") return t("list.notCreatable", { columns: unfillableColumnsOf(model) });
  return t(`obstacle.${obstacle}`, { models: model.pluralLabel });
}

export function limitPage({ t, paths }: ViewContext, limit: Limit): ErrorPage {
  const count = limits[limit];
  const size =
    count >= 2 ** 20 ? t("value.megabytes", { count: count / 2 ** 20 }) : t("value.kilobytes", { count: count / 1024 });
  const status = ["nesting", "pageSize", "search", "searchComparisons", "bulk"].includes(limit) ? 400 : 413;
  return { title: t(`error.${status}`), status, help: t(`limit.${limit}`, { count, size }), home: paths.home() };
}
