import type { Context, Page } from "./context.js";

export interface ErrorPage extends Page {
  readonly status: number;
  readonly help: string;
  readonly home: string;
}

export function errorPage(
  { t, paths }: Context,
  page: 400 | 403 | 404 | 413 | 500 | 503 | "forgery",
  params: Record<string, string>,
): ErrorPage {
  return {
    title: t(`error.${page}`),
    status: page === "forgery" ? 403 : page,
    help: t(`error.${page}.help`, params),
    home: paths.home(),
  };
}
