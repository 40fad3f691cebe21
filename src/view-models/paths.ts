import type { Related } from "../data/where.js";
import type { Model } from "../schema/model.js";
import { keyOf } from "../schema/row-key.js";

/** Every address of the site. Model names and keys hold nothing that needs escaping. */
export class Paths {
  constructor(private readonly base: string) {}

  home(): string {
    return `${this.base}/`;
  }

  own(page: string, query: Record<string, string | undefined> = {}): string {
    return `${this.base}/-/${page}${queryOf(query)}`;
  }

  list(model: Model, query: Record<string, string | undefined> = {}): string {
    return `${this.base}/${model.name}${queryOf(query)}`;
  }

  related(model: Model, related: Related): string {
    return this.list(model, relatedQuery(related));
  }

  create(model: Model): string {
    return `${this.list(model)}/-/new`;
  }

  choices(model: Model, picker: string): string {
    return `${this.list(model)}/-/choices/${picker}`;
  }

  record(model: Model, key: string): string {
    return `${this.list(model)}/${key}`;
  }

  /** The create form when there is no key yet. */
  form(model: Model, key: string | undefined): string {
    return key === undefined ? this.create(model) : `${this.record(model, key)}/edit`;
  }

  file(model: Model, key: string, field: string): string {
    return `${this.record(model, key)}/-/files/${field}`;
  }

  timeline(model: Model, key: string, query: Record<string, string | undefined> = {}): string {
    return `${this.record(model, key)}/history${queryOf(query)}`;
  }

  entry(id: string, query: Record<string, string | undefined> = {}): string {
    return this.own(`history/${id}`, query);
  }

  undo(id: string): string {
    return `${this.entry(id)}/undo`;
  }

  remove(model: Model, key: string): string {
    return `${this.record(model, key)}/delete`;
  }
}

export function relatedQuery({ via, fields, values }: Related): Record<string, string> {
  return { via: via.map(({ name }) => name).join("."), of: keyOf(fields, values) };
}

function queryOf(query: Record<string, string | undefined>): string {
  const pairs = Object.entries(query).filter((pair): pair is [string, string] => !!pair[1]);
  return pairs.length === 0 ? "" : `?${new URLSearchParams(pairs).toString()}`;
}
