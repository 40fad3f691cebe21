import { answersOf } from "../forms/bind.js";
import { own } from "../forms/control-names.js";
import { tokenFor } from "../forms/token.js";
import { blankSnapshot } from "../../merge/snapshot.js";
import { type SeenEntry, type SeenRow } from "../../history/visible-entries.js";
import type { Exchange } from "../http/request-context.js";
import { HttpError } from "../http/http-error.js";
import { type Stopped, isDone } from "../../save/outcome.js";
import { pastRowsOf } from "../../undo/past-rows.js";
import { Undo } from "../../undo/undo.js";
import type { RowRecord } from "../../state/entry.js";
import type { Notice } from "../view-models/shared/context.js";
import { rowsPerPage } from "../view-models/history/pages.js";
import { asShown, wantUndoLabels, faultPlace } from "../view-models/history/undo-conflicts.js";
import { noUndoPage, undoPage, undoneNotices } from "../view-models/history/undo-page.js";
import { Wanted } from "../view-models/shared/labels.js";
import { previewedRow } from "../helpers/preview.js";
import { save, statusOf } from "../helpers/outcomes.js";
import { envelopeOf, ownEnvelope, subjectOf } from "../helpers/records.js";
import type { Fault } from "../../save/validation/issue.js";
import { historyContext, namedEntry } from "../helpers/history.js";

interface Undoable {
  readonly seen: SeenEntry;
  readonly intent: Undo;
  /** How often an undo of it has been begun. */
  readonly tries: number;
}

export async function previewUndo(exchange: Exchange, notices: readonly Notice[] = [], status = 200): Promise<void> {
  const found = await undoableEntry(exchange);
  if (found) await show(exchange, found, { notices }, status);
}

export async function undo(exchange: Exchange): Promise<void> {
  const { site, pairs, context } = exchange;
  const found = await undoableEntry(exchange);
  if (!found) return;
  const { seen, intent } = found;

  // The same for everyone who opened the preview at that point, so two people cannot both bring a row back.
  const token = tokenFor(seen.id, `undo ${ownEnvelope(exchange, pairs).base?.key}`, site.signer.digest);
  const outcome = await save(exchange, { intent, token, undoes: seen.id });
  // Counts that moved since the page was shown are someone else's doing, like any other conflict.
  if (!isDone(outcome)) {
    return show(exchange, found, { outcome }, outcome.kind === "unconfirmed" ? 409 : statusOf(outcome));
  }

  const { model } = intent.node;
  const path = !("action" in outcome)
    ? context.paths.entry(seen.id)
    : outcome.action === "deleted" || intent.keys.length > 1
      ? context.paths.list(model)
      : context.paths.record(model, outcome.key);
  await exchange.redirect(path, undoneNotices(await historyContext(exchange, seen.rows.slice(0, 1)), seen, outcome));
}

/** An undo has no edits to keep: it is simply asked about again. */
export async function keepUndo(exchange: Exchange): Promise<void> {
  const { user, request, context, pairs } = exchange;
  if (!user) return exchange.redirect(context.paths.own("login", { next: request.baseUrl + request.path }));
  if (envelopeOf(exchange, pairs)?.userId !== user.id) throw new HttpError("forgery");
  await previewUndo(exchange, [{ tone: "warning", text: context.t("undo.resumed") }], 403);
}

/** Where it cannot be undone, the page that says why has been sent. */
async function undoableEntry(exchange: Exchange): Promise<Undoable | undefined> {
  const { site, pairs, schema } = exchange;
  const { seen, whole } = await namedEntry(exchange);
  const { tries, undone } = await site.store.history.undoStateOf(seen.id);
  const rows = whole && (await pastRowsOf(schema, site.store.history, whole, undone));
  if (rows) {
    return {
      seen,
      tries,
      intent: new Undo(rows, answersOf(pairs), pairs.get(own.confirm) ?? undefined, site.signer.digest),
    };
  }

  const reason = !seen.complete ? "tooMany" : whole ? "schema" : "rights";
  exchange.render(
    "undo",
    noUndoPage(await historyContext(exchange, seen.rows.slice(0, 1)), seen, reason),
    reason === "rights" ? 403 : 409,
  );
  return undefined;
}

async function show(
  exchange: Exchange,
  { seen, intent, tries }: Undoable,
  why: { readonly outcome?: Stopped; readonly notices?: readonly Notice[] },
  status: number,
): Promise<void> {
  const { site, actor, schema, pairs } = exchange;
  const { changes, conflicts, reach } = await site.saver.preview(intent, actor);
  const linked = new Set(
    seen.rows.flatMap(({ links }) => links.flatMap(({ added, removed }) => [...added, ...removed])),
  );
  const rowOf = (record: RowRecord): SeenRow => previewedRow(exchange, record, (key) => linked.has(key));
  const rows = (await site.saver.foresee(changes, false)).changes.map(rowOf);
  const skipped = intent.skipped.map(({ row, reason }) => ({ row: rowOf(row.record), reason }));
  const shown = conflicts.map((conflict) => asShown(schema, conflict));

  const named = [...seen.rows.slice(0, 1), ...rows.slice(0, rowsPerPage), ...skipped.map(({ row }) => row)];
  const context = await historyContext(exchange, named, wantUndoLabels(new Wanted(), shown));
  const placeOf = (fault: Fault): string => faultPlace(context, intent.levels.get(fault.draft), fault);
  // A second try is the same save, unless the token of the first is left pending.
  const afresh = !why.outcome || (why.outcome.kind === "uncertain" && !why.outcome.exact);
  const sealed = afresh
    ? site.signer.seal(subjectOf(exchange), actor.user, { ...blankSnapshot, key: String(tries) })
    : (pairs.get(own.base) ?? "");
  exchange.render(
    "undo",
    undoPage(context, { entry: seen, rows, skipped, conflicts: shown, reach, sealed, placeOf, ...why }),
    status,
  );
}
