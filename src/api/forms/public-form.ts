// Maps the admin's view model of a form to the one that is public, and so cannot change.
import { isUpload } from "../../merge/draft.js";
import { type AggregateNode, nodesOf } from "../../schema/model.js";
import { reservedControls } from "../../web/forms/control-names.js";
import type { Site } from "../../web/site/site.js";
import type { Control as ControlView } from "../../web/view-models/form/controls.js";
import type { FormPage } from "../../web/view-models/form/form-page.js";
import type { CollectionView, RowView } from "../../web/view-models/form/rows.js";
import type { ErrorPage } from "../../web/view-models/pages/error-page.js";
import type { Notice } from "../../web/view-models/shared/context.js";
import type { Control, Form, FormCollection, FormField, FormRow } from "./types.js";

const emptyForm: Omit<Form, "html"> = {
  title: "",
  fields: [],
  collections: [],
  errors: [],
  messages: [],
  conflicts: [],
  buttons: [],
  hidden: [],
  multipart: false,
};

export function toPublicForm(site: Site, node: AggregateNode, page: FormPage): Form {
  const { t, templates } = site;
  const hasFiles = nodesOf(node).some(({ inputs }) => inputs.some(isUpload));
  const { reach } = page;
  const reached =
    reach?.groups.map(({ heading, items }) => `${heading} ${items.map(({ text }) => text).join(", ")}`) ?? [];
  return {
    title: page.title,
    ...toRow(site, page.root),
    messages: [
      ...(page.notices ?? []).map(noticeText),
      ...(reach ? [[`${reach.heading}.`, ...reached].join(" ")] : []),
    ],
    conflicts: page.conflicts.map(({ name, heading, details, sides }) => ({
      name,
      label: heading,
      details,
      choices: sides.map(({ answer, label, value, checked }) => ({
        value: answer,
        label: value === undefined ? label : `${label}: ${value}`,
        selected: checked,
      })),
    })),
    confirm: reach?.confirm
      ? { ...reach.confirm, label: t("impact.confirm") }
      : page.question && { ...page.question, label: t("form.saveAnyway") },
    buttons: [
      ...(page.refresh ? [{ ...page.refresh, label: t("form.refresh") }] : []),
      ...page.drafts.flatMap(({ text: offer, buttons }) =>
        buttons.map(({ name, value, text }) => ({ name, value, label: text, help: offer })),
      ),
    ],
    hidden: [...page.hidden.map(([name, value]) => ({ name, value })), ...listHiddenControls(page.root)],
    multipart: hasFiles,
    html({ hidden = {}, assets, action } = {}) {
      const extra = Object.entries(hidden);
      // A host's body parser would reject a long URL-encoded form, but its CSRF check can read no other kind.
      const multipart = hasFiles || extra.length === 0;
      return templates.render("components/host-form", {
        ...page,
        action,
        multipart,
        assets: assets?.replace(/\/$/, ""),
        hidden: [...page.hidden, ...extra],
      });
    },
  };
}

/** A form that holds nothing but the reason why a post was refused. */
export function toRefusal({ templates }: Site, { title, help }: ErrorPage): Form {
  const notice: Notice = { tone: "danger", text: `${title}.`, detail: help };
  return {
    ...emptyForm,
    title,
    messages: [noticeText(notice)],
    html: ({ assets } = {}) =>
      templates.render("components/host-form", { notices: [notice], assets: assets?.replace(/\/$/, "") }),
  };
}

/** The script posts to the host's own page, and finds its answer where the host would have put the form. */
export function toScriptAnswer({ templates }: Site, answer: object): Form {
  return { ...emptyForm, html: () => templates.render("components/host-answer", { json: JSON.stringify(answer) }) };
}

export function noticeText({ text, detail, items = [] }: Notice): string {
  return [text, detail, items.map((item) => item.text).join("; ")].filter(Boolean).join(" ");
}

function toRow(site: Site, { controls, collections, errors }: RowView): FormRow {
  return {
    fields: controls.map((control) => toField(site, control)),
    collections: collections.map((collection) => toCollection(site, collection)),
    errors,
  };
}

function toCollection(site: Site, { path, label, errors, rows, add }: CollectionView): FormCollection {
  const button = (value: string): Control => ({ name: reservedControls.action, value });
  return {
    field: path.split(".").at(-1)!,
    label,
    errors,
    rows: rows.map((row) => ({
      ...toRow(site, row),
      label: row.heading,
      remove: row.remove,
      moveUp: row.order && button(row.order.up),
      moveDown: row.order && button(row.order.down),
    })),
    add: add && { ...button(add.action), label: add.text },
  };
}

function toField({ templates }: Site, control: ControlView): FormField {
  const { field, name, id, label, help, required, errors, isHidden } = control;
  return {
    hidden: isHidden,
    field: field.slice(field.indexOf(".") + 1),
    name,
    id,
    label,
    help,
    required,
    errors,
    search: "search" in control ? control.search?.name : undefined,
    ...describeControl(control),
    html: () =>
      control.kind === "links"
        ? templates.render("partials/form-links", control)
        : templates.render("partials/form-control", { control }),
  };
}

function describeControl(control: ControlView): Pick<FormField, "type" | "value" | "choices"> {
  const chosen = (choices: FormField["choices"]): string =>
    choices
      .filter(({ selected }) => selected)
      .map(({ value }) => value)
      .join("\n");
  switch (control.kind) {
    case "input":
      return { type: control.type, value: control.value, choices: [] };
    case "textarea":
      return { type: "textarea", value: control.value, choices: [] };
    case "checkbox":
      return { type: "checkbox", value: String(control.checked), choices: [] };
    case "custom":
      return { type: control.options.length > 0 ? "select" : "text", value: control.value, choices: control.options };
    case "select":
    case "radios":
    case "ticks":
      return {
        type: control.kind === "ticks" ? "checkboxes" : "select",
        value: chosen(control.options),
        choices: control.options,
      };
    case "links": {
      const choices = [...control.boxes, ...(control.options ?? []).filter(({ value }) => value !== "")];
      return { type: "checkboxes", value: chosen(choices), choices };
    }
    case "file":
      return { type: "file", value: "", choices: [] };
    case "secret":
      return { type: "password", value: "", choices: [] };
    case "fixed":
      return { type: "readonly", value: control.cell.text, choices: [] };
  }
}

/** What markup of one's own must post besides its visible controls. */
function listHiddenControls({ controls, collections, order }: RowView): Control[] {
  const own = controls.flatMap((control): Control[] => {
    if (["checkbox", "ticks", "links"].includes(control.kind)) {
      return [{ name: reservedControls.present, value: control.name }];
    }
    if (control.kind === "file" && control.carried) return [{ name: control.name, value: control.carried }];
    if (control.kind === "file" && control.copied) return [control.copied];
    return control.kind === "secret" && control.carried ? [control.carried] : [];
  });
  const prefills = controls.flatMap(({ prefill }) => prefill ?? []);
  const rank = order ? [{ name: order.name, value: String(order.rank) }] : [];
  return [...own, ...prefills, ...rank, ...collections.flatMap(({ rows }) => rows.flatMap(listHiddenControls))];
}
