// Reads names and row types off the type of a Prisma client. Without a client, any name is accepted.

/** Prisma's description of a model, which it hangs on each delegate under a symbol. */
export interface Payload {
  name: string;
  scalars: object;
  objects: object;
}

export interface AnyPayload {
  name: string;
  scalars: Record<string, unknown>;
  objects: Record<string, AnyPayload | AnyPayload[]>;
}

type PayloadAt<Delegate> = Delegate extends { [key: symbol]: { types: { payload: infer Found extends Payload } } }
  ? Found
  : never;

/** The union of all the client's models. */
export type Payloads<Client> = unknown extends Client
  ? AnyPayload
  : PayloadAt<Client[Exclude<keyof Client, `$${string}` | symbol>]>;

export type ModelName<Client> = Payloads<Client>["name"];

export type PayloadOf<Client, Name> = unknown extends Client ? AnyPayload : Extract<Payloads<Client>, { name: Name }>;

export type FieldName<Model extends Payload> = keyof Model["scalars"] & string;

export type RelationName<Model extends Payload> = keyof Model["objects"] & string;

export type MemberName<Model extends Payload> = FieldName<Model> | RelationName<Model>;

/** The fields whose values are of this type. */
export type FieldOfType<Model extends Payload, Type> = string extends Model["name"]
  ? string
  : { [Name in FieldName<Model>]: NonNullable<Model["scalars"][Name]> extends Type ? Name : never }[FieldName<Model>];

export type NumberField<Model extends Payload> = FieldOfType<Model, number | bigint | { toFixed(): string }>;

export type Target<Related> = Extract<Related extends readonly (infer Item)[] ? Item : Related, Payload>;

/** A relation, or a dotted path of them. The compiler checks two steps, and start-up checks the rest. */
export type RelationPath<Model extends Payload> = {
  [Name in RelationName<Model>]: Name | `${Name}.${RelationName<Target<Model["objects"][Name]>>}${"" | `.${string}`}`;
}[RelationName<Model>];

/** The client as a hook gets it: inside a transaction. */
export type Transaction<Client> = Omit<
  Client,
  "$connect" | "$disconnect" | "$on" | "$use" | "$transaction" | "$extends"
>;

type ListName<Model extends Payload> = {
  [Name in RelationName<Model>]: Model["objects"][Name] extends readonly unknown[] ? Name : never;
}[RelationName<Model>];

/** A record with its relations. Which of those are really there is decided at run time, by its aggregate. */
export type GraphOf<Model extends Payload> = Model["scalars"] & {
  [Name in ListName<Model>]: GraphOf<Target<Model["objects"][Name]>>[];
} & {
  [Name in Exclude<RelationName<Model>, ListName<Model>>]?: GraphOf<Target<Model["objects"][Name]>> | null;
};

export type Accepted<Value> = Value extends Date
  ? Date | string
  : Value extends bigint
    ? bigint | number | string
    : Value extends { toFixed(): string; d: number[] }
      ? Value | number | string
      : Value;

/** Some fields of a record, with the values that Prisma itself would accept. */
export type ValuesOf<Model extends Payload> = { [Name in keyof Model["scalars"]]?: Accepted<Model["scalars"][Name]> };

/** A record as it should become. What is left out stays as it is. */
export type EditOf<Model extends Payload> = ValuesOf<Model> & {
  [Name in RelationName<Model>]?:
    | (Model["objects"][Name] extends readonly unknown[]
        ? readonly EditOf<Target<Model["objects"][Name]>>[]
        : EditOf<Target<Model["objects"][Name]>>)
    | null;
};
