import { randomBytes } from "node:crypto";
import { assertMay, system } from "../../access/actor.js";
import type { Values } from "../../column-types/value.js";
import type { Row } from "../../database/client/client.js";
import { toPlainRow } from "../../database/query/convert.js";
import { Setting } from "../../options/setting.js";
import type { Done } from "../../save/outcome.js";
import { type AggregateNode, isSoftDeleted } from "../../schema/model.js";
import { keyOf, valuesOfKey } from "../../schema/row-key.js";
import type { BoundForm } from "../../web/forms/bind.js";
import { FormEditor, type ShownForm, buildFormState } from "../../web/helpers/form-editor.js";
import { buildFormPage } from "../../web/helpers/show-form.js";
import { describeSave } from "../../web/helpers/outcomes.js";
import { readSnapshot } from "../../web/helpers/records.js";
import { HttpError } from "../../web/http/http-error.js";
import {
  type UserContext,
  actorFor,
  buildViewContext,
  parseHostUser,
  redactError,
} from "../../web/http/user-context.js";
import { pageFor } from "../../web/middleware/errors.js";
import type { Site } from "../../web/site/site.js";
import { errorPage, limitPage } from "../../web/view-models/pages/error-page.js";
import { NoPaths } from "../../web/view-models/shared/paths.js";
import { findKey, prismaFieldsOf } from "../graphs/load-graph.js";
import type { FormDefinition } from "./definition.js";
import { noticeText, toPublicForm, toRefusal, toScriptAnswer } from "./public-form.js";
import { readPost } from "./posts.js";
import type { Form, SubmitResult } from "./types.js";

interface CallOptions {
  readonly where?: Row;
  readonly user: object;
}

interface Call extends UserContext {
  readonly node: AggregateNode;
  readonly editor: FormEditor;
  formData: URLSearchParams;
}

/** One definition's `open` and `submit`, without the types that `FormHandler` takes from the client. */
export class FormService {
  constructor(
    private readonly site: Site,
    private readonly definition: FormDefinition,
  ) {}

  readonly open = async (options: CallOptions): Promise<Form | undefined> => {
    const call = this.startCall(options);
    const { node, context } = call;
    if (!context.may(options.where ? "update" : "create", node.model)) return undefined;
    const key = options.where && (await findKey(this.site.repository, call.actor, node.model, options.where));
    const base = key && (await readSnapshot(call, node, key));
    return options.where && !base ? undefined : this.show(call, await call.editor.open(base));
  };

  readonly submit = async (request: object, options: CallOptions): Promise<SubmitResult<Row>> => {
    const call = this.startCall(options);
    const { node, actor, editor } = call;
    let form: BoundForm | undefined;
    try {
      const { formData, headers } = await readPost(request);
      call.formData = formData;
      assertMay(actor, options.where ? "update" : "create", node.model);
      const key = options.where && (await findKey(this.site.repository, actor, node.model, options.where));
      if (options.where && !key) throw new HttpError(404);
      const keyText = key ? keyOf(node.model.key, key) : "";
      form = editor.bind(keyText);
      const answer = await editor.answerScript(form);
      if (answer) return { saved: false, status: 200, form: toScriptAnswer(this.site, answer) };
      // The admin offers to bring a deleted record back. Here that would lose its unlisted fields.
      if (key && !(await this.isInScope(call, key))) {
        const state = buildFormState(form, call.formData, { reason: "closed" });
        return { saved: false, status: 404, form: await this.show(call, { state, status: 404 }) };
      }
      const result = (await editor.restore(keyText)) ?? (await editor.submit(form, headers));
      if (!("state" in result)) return await this.finish(call, result);
      return { saved: false, status: result.status, form: await this.show(call, result) };
    } catch (error) {
      return this.recover(call, error, form);
    }
  };

  private startCall(options: CallOptions): Call {
    const { site, definition } = this;
    new Setting("options", options).names(["where", "user"]);
    // Otherwise a mistake in a controller would open a new record in place of a stored one.
    if ("where" in options && options.where === null) throw new TypeError("where must be an object, or be left out.");
    const { role: given = "editor" } = Object(options.user) as { role?: unknown };
    const user = parseHostUser(
      { ...options.user, role: given },
      "user must be { id, name }, each of 1 to 190 characters.",
    );
    if (!site.schema.roles.has(user.role)) {
      throw new TypeError(
        `user.role is "${user.role}", which is not among the roles. Pass { id, name } alone to use none.`,
      );
    }
    const whole = actorFor(site, user);
    const { role, schema, node } = definition.narrow(whole);
    const actor = { ...whole, role };
    const id = randomBytes(6).toString("hex");
    const context: UserContext & { formData: URLSearchParams } = {
      site,
      actor,
      schema,
      id,
      formData: new URLSearchParams(),
      context: buildViewContext(site, new NoPaths(), () => actor),
      report: (error, what = "A form failed") =>
        site.log.error({ requestId: id, error: redactError(site, error, context.formData) }, what),
    };
    return Object.assign(context, { node, editor: new FormEditor(context, node, `form:${node.model.name}`) });
  }

  private async isInScope({ actor, node: { model } }: Call, key: Values): Promise<boolean> {
    const [row] = await this.site.repository.find(
      actor,
      model,
      model.key,
      [key],
      [...model.key, ...(model.softDelete ? [model.softDelete] : [])],
    );
    return row !== undefined && !isSoftDeleted(model, row);
  }

  private async show(call: Call, { state, searches }: ShownForm): Promise<Form> {
    return toPublicForm(this.site, call.node, await buildFormPage(call, { ...state, isEmbedded: true }, searches));
  }

  private async finish(call: Call, outcome: Done): Promise<SubmitResult<Row>> {
    if (outcome.kind === "gone") throw new HttpError(404);
    const { model } = this.definition;
    const key = valuesOfKey(model.key, outcome.key)!;
    if (outcome.kind === "replayed" && !(await this.isInScope(call, key))) throw new HttpError(404);
    // The save has committed, so a failure to read it back must not look like a failure to save.
    const [stored] = await this.site.repository
      .find(system, model, model.key, [key], prismaFieldsOf(model))
      .catch((error: unknown): Values[] => {
        call.report(error, "A saved record could not be read");
        return [];
      });
    const entity = stored ? toPlainRow(prismaFieldsOf(model), stored) : toPlainRow(model.key, key);
    return { saved: true, entity, messages: (await describeSave(call, call.node, outcome)).map(noticeText) };
  }

  /** Gives the user their form back after an error. An unexpected error before the form was bound is thrown. */
  private async recover(call: Call, error: unknown, form: BoundForm | undefined): Promise<SubmitResult<Row>> {
    const { site, context, id } = call;
    const page = pageFor(site, error);
    if (page === 500 && !form) throw error;
    if (page === 500 || page === 503) call.report(error);
    if (form && (page === 500 || page === 503)) {
      const state = buildFormState(form, call.formData, {
        reason: page === 503 ? "unavailable" : "failed",
        errorId: id,
      });
      return { saved: false, status: page, form: await this.show(call, { state, status: page }) };
    }
    const view = typeof page === "object" ? limitPage(context, page.limit) : errorPage(context, page, id);
    return { saved: false, status: view.status, form: toRefusal(site, view) };
  }
}
