import type { Page, ViewContext } from "../shared/context.js";
import type { QueryParams } from "../shared/paths.js";
import { type ReturnPath, type Wait, waitText } from "./account-pages.js";

export type FactorIssue = "wrongCode" | "stale" | "wrongPassword" | Wait;

export type FactorStep =
  /** Between the password and the code. */
  | { readonly kind: "ask" }
  | {
      readonly kind: "setUp";
      readonly secret: string;
      readonly modules: readonly (readonly boolean[])[];
      readonly asksPassword: boolean;
    }
  | { readonly kind: "manage"; readonly recoveryCodes: number }
  | { readonly kind: "codes"; readonly codes: readonly string[] };

export interface SecondFactorPage extends Page {
  readonly kind: FactorStep["kind"];
  readonly site: string;
  readonly help: string;
  readonly action: string;
  readonly hidden: QueryParams;
  readonly errors: { readonly code: string; readonly password: string };
  readonly setUp?: {
    readonly key: string;
    readonly size: number;
    readonly path: string;
    readonly asksPassword: boolean;
  };
  readonly buttons: readonly { readonly value: string; readonly text: string }[];
  /** Present while nobody is signed in yet. */
  readonly canCancel: boolean;
  readonly codes?: readonly string[];
  readonly next: string;
}

type Verb = "confirm" | "turnOn" | "renew" | "turnOff";

interface FactorState extends ReturnPath {
  readonly site: string;
  readonly isPending: boolean;
  readonly isRequired: boolean;
  readonly issue?: FactorIssue;
}

export function secondFactorPage({ t, paths }: ViewContext, step: FactorStep, state: FactorState): SecondFactorPage {
  const { kind } = step;
  const { site, isPending, isRequired, issue, next, hidden } = state;
  const verbs: Record<FactorStep["kind"], readonly Verb[]> = {
    ask: ["confirm"],
    setUp: ["turnOn"],
    manage: isRequired ? ["renew"] : ["renew", "turnOff"],
    codes: [],
  };
  const buttons = verbs[kind];
  return {
    title: t(kind === "codes" ? "factor.codesTitle" : "factor.title"),
    kind,
    site,
    help: [
      kind === "setUp" && isRequired && t("factor.required"),
      t(`factor.${kind}`, { count: step.kind === "manage" ? step.recoveryCodes : 0 }),
    ]
      .filter(Boolean)
      .join(" "),
    action: paths.own("second-factor", { next }),
    hidden,
    errors: {
      code:
        typeof issue === "object" ? waitText(t, issue) : issue && issue !== "wrongPassword" ? t(`factor.${issue}`) : "",
      password: issue === "wrongPassword" ? t("password.wrong") : "",
    },
    setUp:
      step.kind === "setUp"
        ? {
            key: step.secret.replace(/.{4}(?!$)/g, "$& "),
            size: step.modules.length,
            path: step.modules
              .flatMap((row, y) => row.map((isDark, x) => (isDark ? `M${x} ${y}h1v1h-1z` : "")))
              .join(""),
            asksPassword: step.asksPassword,
          }
        : undefined,
    buttons: buttons.map((value) => ({ value, text: t(`factor.${value}`) })),
    canCancel: isPending && kind !== "codes",
    codes: step.kind === "codes" ? step.codes : undefined,
    next: next ?? hidden[0]?.[1] ?? paths.home(),
  };
}
