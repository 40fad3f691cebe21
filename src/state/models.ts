import type { Provider } from "../schema/model.js";

/** Increment this, and add a migration, with every change to these models or to the meaning of their rows. */
export const stateFormat = 1;

const names = ["Setting", "User", "Session", "Attempt", "Change", "Timeline"];
export const storeModels: readonly string[] = names.map((name) => `Regraft${name}`);
export const storeTables: readonly string[] = names.map((name) => `regraft_${name.toLowerCase()}`);

/** Regraft's own models, as Prisma schema text. `namespace` is for schemas that span several database schemas. */
export function storeModelsText(provider: Provider, namespace?: string): string {
  const long = provider === "mysql" ? " @db.LongText" : "";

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
  attributes   String${long}
  createdAt    DateTime

  @@map("regraft_user")${place}
}

model RegraftSession {
  id        String   @id
  userId    String?
  data      String${long}
  expiresAt DateTime

  @@index([userId])
  @@index([expiresAt])
  @@map("regraft_session")${place}
}

model RegraftAttempt {
  id        String   @id
  account   String
  address   String
  failed    Boolean
  createdAt DateTime

  @@index([account])
  @@index([address])
  @@index([createdAt])
  @@map("regraft_attempt")${place}
}

model RegraftChange {
  token     String   @id
  id        String   @unique
  status    String
  userId    String
  username  String
  viewpoint String
  model     String
  recordKey String${long}
  undoes    String?
  complete  Boolean
  changes   String${long}
  files     String${long}
  createdAt DateTime

  @@index([undoes])
  @@map("regraft_change")${place}
}

model RegraftTimeline {
  record   String
  changeId String
  event    String

  @@id([record, changeId])
  @@map("regraft_timeline")${place}
}
`;
}

/** The same models as SQLite tables, for the state file. */
export const stateFileTables = [
  `CREATE TABLE IF NOT EXISTS regraft_setting (name TEXT NOT NULL PRIMARY KEY, value TEXT NOT NULL)`,
  `CREATE TABLE IF NOT EXISTS regraft_user (
    id TEXT NOT NULL PRIMARY KEY, username TEXT NOT NULL, passwordHash TEXT, role TEXT NOT NULL,
     attributes TEXT NOT NULL, createdAt DATETIME NOT NULL)`,
  `CREATE UNIQUE INDEX IF NOT EXISTS regraft_user_username_key ON regraft_user (username)`,
  `CREATE TABLE IF NOT EXISTS regraft_session (
    id TEXT NOT NULL PRIMARY KEY, userId TEXT, data TEXT NOT NULL, expiresAt DATETIME NOT NULL)`,
  `CREATE INDEX IF NOT EXISTS regraft_session_expiresAt_idx ON regraft_session (expiresAt)`,
  `CREATE INDEX IF NOT EXISTS regraft_session_userId_idx ON regraft_session (userId)`,
  `CREATE TABLE IF NOT EXISTS regraft_attempt (
     id TEXT NOT NULL PRIMARY KEY, account TEXT NOT NULL, address TEXT NOT NULL, failed BOOLEAN NOT NULL,
     createdAt DATETIME NOT NULL)`,
  `CREATE INDEX IF NOT EXISTS regraft_attempt_account_idx ON regraft_attempt (account)`,
  `CREATE INDEX IF NOT EXISTS regraft_attempt_address_idx ON regraft_attempt (address)`,
  `CREATE INDEX IF NOT EXISTS regraft_attempt_createdAt_idx ON regraft_attempt (createdAt)`,
  `CREATE TABLE IF NOT EXISTS regraft_change (
     token TEXT NOT NULL PRIMARY KEY, id TEXT NOT NULL, status TEXT NOT NULL, userId TEXT NOT NULL,
     username TEXT NOT NULL, viewpoint TEXT NOT NULL, model TEXT NOT NULL, recordKey TEXT NOT NULL, undoes TEXT,
     complete BOOLEAN NOT NULL, changes TEXT NOT NULL, files TEXT NOT NULL, createdAt DATETIME NOT NULL)`,
  `CREATE UNIQUE INDEX IF NOT EXISTS regraft_change_id_key ON regraft_change (id)`,
  `CREATE INDEX IF NOT EXISTS regraft_change_undoes_idx ON regraft_change (undoes)`,
  `CREATE TABLE IF NOT EXISTS regraft_timeline (
     record TEXT NOT NULL, changeId TEXT NOT NULL, event TEXT NOT NULL, PRIMARY KEY (record, changeId))`,
];
