import type { Related } from "../../../database/query/where.js";
import type { Model } from "../../../schema/model.js";
import { keyOf } from "../../../schema/row-key.js";
import type { ViewAddress } from "../../../state/saved-views.js";

export type QueryParams = readonly (readonly [string, string])[];
type Query = Readonly<Record<string, string | undefined>> | QueryParams;

/** The list that the user came from. */
interface ListOrigin {
  readonly model: string;
  readonly query: string;
}

/** Builds every URL of the site. Model names and keys contain nothing that needs escaping. */
export class Paths {
  constructor(
    private readonly base: string,
    private readonly origin?: ListOrigin,
  ) {}

  home(): string {
    return `${this.base}/`;
  }

  own(page: string, query: Query = {}): string {
    return `${this.base}/-/${page}${toQueryString(query)}`;
  }

  page(name: string): string {
    return this.own(`pages/${name}`);
  }

  newView({ model, page, query }: ViewAddress): string {
    return this.own("views/new", { model, page, query });
  }

  /** The URL of a model's list. Without `query`, it restores the query of the list that the user came from. */
  list(model: Model, query?: Query): string {
    const remembered = this.rememberedQuery(model);
    return `${this.base}/${model.name}${query || !remembered ? toQueryString(query ?? {}) : `?${remembered}`}`;
  }

  filter(model: Model): string {
    return `${this.base}/${model.name}/-/filter`;
  }

  summary(model: Model, query: Query): string {
    return `${this.base}/${model.name}/-/summary${toQueryString(query)}`;
  }

  related(model: Model, related: Related): string {
    return this.list(model, relatedQuery(related));
  }

  create(model: Model, query: Record<string, string | undefined> = {}): string {
    return this.modelPath(model, "-/new", query);
  }

  bulk(model: Model, query: Record<string, string | undefined> = {}): string {
    return this.modelPath(model, "-/bulk", query);
  }

  editList(model: Model): string {
    return this.modelPath(model, "-/edit");
  }

  restore(model: Model): string {
    return this.modelPath(model, "-/restore");
  }

  /** The URL of the upload page or, with an id, of one preview of an uploaded file. */
  import(model: Model, id?: string, query: Record<string, string | undefined> = {}): string {
    return this.modelPath(model, id ? `-/import/${id}` : "-/import", query);
  }

  failedRows(model: Model, id: string): string {
    return this.import(model, `${id}/errors`);
  }

  export(model: Model, query: Record<string, string | undefined>): string {
    return this.modelPath(model, "-/export", query);
  }

  relations(model: Model): string {
    return `${this.base}/${model.name}/-/relations`;
  }

  choices(model: Model, picker: string): string {
    return `${this.base}/${model.name}/-/choices/${picker}`;
  }

  record(model: Model, key: string): string {
    return this.modelPath(model, key);
  }

  /** The URL of the edit form, or of the create form when there is no key. */
  form(model: Model, key: string | undefined): string {
    return key === undefined ? this.create(model) : this.modelPath(model, `${key}/edit`);
  }

  file(model: Model, key: string, field: string): string {
    return `${this.base}/${model.name}/${key}/-/files/${field}`;
  }

  timeline(model: Model, key: string, query: Record<string, string | undefined> = {}): string {
    return this.modelPath(model, `${key}/history`, query);
  }

  erasure(model: Model, key: string): string {
    return this.modelPath(model, `${key}/history/erase`);
  }

  remove(model: Model, key: string): string {
    return this.modelPath(model, `${key}/delete`);
  }

  entry(id: string, query: Query = {}): string {
    return this.own(`history/${id}`, query);
  }

  undo(id: string): string {
    return `${this.entry(id)}/undo`;
  }

  private modelPath(model: Model, path: string, query?: Record<string, string | undefined>): string {
    const list = this.rememberedQuery(model);
    return `${this.base}/${model.name}/${path}${query || list ? toQueryString({ ...query, list }) : ""}`;
  }

  private rememberedQuery({ name }: Model): string | undefined {
    return this.origin?.model === name ? this.origin.query : undefined;
  }
}

/** For a form on a host application's own page, which links to none of the site's. */
export class NoPaths extends Paths {
  constructor() {
    super("");
  }

  override list(): string {
    return "";
  }

  override choices(): string {
    return "";
  }

  override record(): string {
    return "";
  }

  override file(): string {
    return "";
  }
}

export function addressOf({ name }: Model, page: ViewAddress["page"], params: QueryParams): ViewAddress {
  return { model: name, page, query: toQueryString(params).slice(1) };
}

export function relatedQuery({ via, fields, values }: Related): Record<string, string> {
  return { via: via.map(({ name }) => name).join("."), of: keyOf(fields, values) };
}

function toQueryString(query: Query): string {
  const all = (Array.isArray(query) ? query : Object.entries(query)) as [string, string | undefined][];
  const params = all.filter((pair): pair is [string, string] => !!pair[1]);
  return params.length === 0 ? "" : `?${new URLSearchParams(params).toString()}`;
}
