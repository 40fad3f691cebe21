export type Row = Record<string, unknown>;
export type Where = Record<string, unknown>;

/** The part of a Prisma model delegate that Regraft calls. */
export interface Delegate<Result = Row> {
  findMany(args: object): Promise<Result[]>;
  findUnique(args: object): Promise<Result | null>;
  count(args: object): Promise<number>;
  create(args: object): Promise<Result>;
  createMany(args: object): Promise<{ count: number }>;
  /** Not available on MySQL. */
  createManyAndReturn(args: object): Promise<Result[]>;
  update(args: object): Promise<Result>;
  updateMany(args: object): Promise<{ count: number }>;
  upsert(args: object): Promise<Result>;
  delete(args: object): Promise<Result>;
  deleteMany(args: object): Promise<{ count: number }>;
}

/** A Prisma client, or one of its transactions. */
export interface Client {
  $queryRawUnsafe<Result = Row>(sql: string, ...params: unknown[]): Promise<Result[]>;
  $executeRawUnsafe(sql: string, ...params: unknown[]): Promise<number>;
}

export interface RootClient extends Client {
  $transaction<Result>(work: (client: Client) => Promise<Result>, options?: object): Promise<Result>;
  $disconnect(): Promise<void>;
}

/** Tells a root client from a transaction, from which Prisma removes `$disconnect`. */
export function isRoot(client: Client): client is RootClient {
  return typeof (client as Partial<RootClient>).$disconnect === "function";
}

/** Prisma types each delegate by its model, and Regraft learns the models only at run time. */
export function delegateOf<Result = Row>(client: Client, modelName: string): Delegate<Result> {
  const name = modelName.charAt(0).toLowerCase() + modelName.slice(1);
  const delegate = (client as unknown as Record<string, Delegate<Result> | undefined>)[name];
  if (!delegate) throw new Error(`The Prisma client has no model ${modelName}.`);
  return delegate;
}
