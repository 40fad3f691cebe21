import type { Provider } from "../schema/model.js";

/** Raised with every change to these models or to what their rows mean, together with a migration. */
export const stateFormat = 1;

export const storeModels = ["RegraftSetting", "RegraftUser", "RegraftSession", "RegraftChange"] as const;
export const storeTables = ["regraft_setting", "regraft_user", "regraft_session", "regraft_change"] as const;

/** Regraft's own models, as Prisma schema text. `namespace` is for schemas that span several database schemas. */
export function storeModelsText(provider: Provider, namespace?: string): string {
  const long = provider === "mysql" ? " @db.LongText" : "";
  const prefix = provider === "mysql" ? "(length: 191)" : "";
  const place = namespace === undefined ? "" : `\n  @@schema(${JSON.stringify(namespace)})`;
  return `// Regraft's own records, state format ${stateFormat}. They never appear in its screens.

model RegraftSetting {
  name  String @id
  value String

  @@map("regraft_setting")${place}
}

model RegraftUser {
  id           String   @id
  username     String   @unique
  passwordHash String?
  role         String
  createdAt    DateTime

  @@map("regraft_user")${place}
}

model RegraftSession {
  id        String   @id
  userId    String?
  data      String${long}
  expiresAt DateTime

  @@index([expiresAt])
  @@map("regraft_session")${place}
}

model RegraftChange {
  token     String   @id
  status    String
  userId    String
  username  String
  model     String
  recordKey String${long}
  changes   String${long}
  createdAt DateTime

  @@index([model, recordKey${prefix}])
  @@index([createdAt])
  @@map("regraft_change")${place}
}
`;
}

/** The same models as SQLite tables, for the file beside the database. */
export const besideTables = [
  `CREATE TABLE IF NOT EXISTS regraft_setting (name TEXT NOT NULL PRIMARY KEY, value TEXT NOT NULL)`,
  `CREATE TABLE IF NOT EXISTS regraft_user (
    id TEXT NOT NULL PRIMARY KEY, username TEXT NOT NULL, passwordHash TEXT, role TEXT NOT NULL, createdAt DATETIME NOT NULL)`,
  `CREATE UNIQUE INDEX IF NOT EXISTS regraft_user_username_key ON regraft_user (username)`,
  `CREATE TABLE IF NOT EXISTS regraft_session (
    id TEXT NOT NULL PRIMARY KEY, userId TEXT, data TEXT NOT NULL, expiresAt DATETIME NOT NULL)`,
  `CREATE INDEX IF NOT EXISTS regraft_session_expiresAt_idx ON regraft_session (expiresAt)`,
  `CREATE TABLE IF NOT EXISTS regraft_change (
    token TEXT NOT NULL PRIMARY KEY, status TEXT NOT NULL, userId TEXT NOT NULL, username TEXT NOT NULL,
    model TEXT NOT NULL, recordKey TEXT NOT NULL, changes TEXT NOT NULL, createdAt DATETIME NOT NULL)`,
  `CREATE INDEX IF NOT EXISTS regraft_change_model_recordKey_idx ON regraft_change (model, recordKey)`,
  `CREATE INDEX IF NOT EXISTS regraft_change_createdAt_idx ON regraft_change (createdAt)`,
];
