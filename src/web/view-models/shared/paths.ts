import type { Related } from "../../../database/query/where.js";
import type { Model } from "../../../schema/model.js";
import { keyOf } from "../../../schema/row-key.js";

export type QueryParams = readonly (readonly [string, string])[];
type Query = Readonly<Record<string, string | undefined>> | QueryParams;

/** The list that the user came from. */
interface Trail {
  readonly model: string;
  readonly query: string;
}

/** Every address of the site. Model names and keys hold nothing that needs escaping. */
export class Paths {
  constructor(
    private readonly base: string,
    private readonly trail?: Trail,
  ) {}

  home(): string {
    return `${this.base}/`;
  }

  own(page: string, query: Query = {}): string {
    return `${this.base}/-/${page}${queryOf(query)}`;
  }

  /** Without a query, as the user left it. */
  list(model: Model, query?: Query): string {
    const left = this.trailOf(model);
    return `${this.base}/${model.name}${query || !left ? queryOf(query ?? {}) : `?${left}`}`;
  }

  related(model: Model, related: Related): string {
    return this.list(model, relatedQuery(related));
  }

  create(model: Model, query: Record<string, string | undefined> = {}): string {
    return this.under(model, "-/new", query);
  }

  bulk(model: Model, query: Record<string, string | undefined> = {}): string {
    return this.under(model, "-/bulk", query);
  }

  /** With an id, one preview of an uploaded file. */
  import(model: Model, id?: string, query: Record<string, string | undefined> = {}): string {
    return this.under(model, id ? `-/import/${id}` : "-/import", query);
  }

  export(model: Model, query: Record<string, string | undefined>): string {
    return this.under(model, "-/export", query);
  }

  relations(model: Model): string {
    return `${this.base}/${model.name}/-/relations`;
  }

  choices(model: Model, picker: string): string {
    return `${this.base}/${model.name}/-/choices/${picker}`;
  }

  record(model: Model, key: string): string {
    return this.under(model, key);
  }

  /** The create form when there is no key yet. */
  form(model: Model, key: string | undefined): string {
    return key === undefined ? this.create(model) : this.under(model, `${key}/edit`);
  }

  file(model: Model, key: string, field: string): string {
    return `${this.base}/${model.name}/${key}/-/files/${field}`;
  }

  timeline(model: Model, key: string, query: Record<string, string | undefined> = {}): string {
    return this.under(model, `${key}/history`, query);
  }

  remove(model: Model, key: string): string {
    return this.under(model, `${key}/delete`);
  }

  entry(id: string, query: Query = {}): string {
    return this.own(`history/${id}`, query);
  }

  undo(id: string): string {
    return `${this.entry(id)}/undo`;
  }

  private under(model: Model, path: string, query?: Record<string, string | undefined>): string {
    const list = this.trailOf(model);
    return `${this.base}/${model.name}/${path}${query || list ? queryOf({ ...query, list }) : ""}`;
  }

  private trailOf({ name }: Model): string | undefined {
    return this.trail?.model === name ? this.trail.query : undefined;
  }
}

export function relatedQuery({ via, fields, values }: Related): Record<string, string> {
  return { via: via.map(({ name }) => name).join("."), of: keyOf(fields, values) };
}

function queryOf(query: Query): string {
  const all = (Array.isArray(query) ? query : Object.entries(query)) as [string, string | undefined][];
  const pairs = all.filter((pair): pair is [string, string] => !!pair[1]);
  return pairs.length === 0 ? "" : `?${new URLSearchParams(pairs).toString()}`;
}
