import { join } from "node:path";
import { buildSchema } from "../../options/build-schema.js";
import { type Role, builtInRoles } from "../../schema/roles.js";
import { SetupError } from "../../util/setup-error.js";
import { storeModels } from "../../state/models.js";
import { listStateFiles, openStateFile } from "../../state/state-files.js";
import { openFile } from "../../state/store.js";
import type { Users } from "../../state/users.js";
import { stateFolder } from "../../api/setup/state-location.js";
import { createLog } from "../../api/setup/log.js";
import type { UserOptions } from "../arguments/arguments.js";
import { type SchemaPaths, readSchema } from "../site/choose-schema.js";
import { loadConfig } from "../site/load-config.js";
import { openSite } from "../site/open-site.js";

export interface OpenUsers {
  readonly users: Users;
  readonly roles: readonly Role[];
  /** Where the users are stored, worded for a message. */
  readonly stateLocation: string;
  close(): Promise<void>;
}

/**
 * Opens the users that the server would use with the same flags. If they are in a state file, `--state` is enough and
 * no database need be named.
 */
export async function openUsers(options: UserOptions & SchemaPaths): Promise<OpenUsers> {
  const { database, state } = options;
  if (database) {
    const opened = await openSite({ ...options, database }, createLog());
    const { store, schema } = opened.site;
    return {
      users: store.users,
      roles: [...schema.roles.values()],
      stateLocation: opened.stateLocation,
      close: () => opened.close(),
    };
  }

  const path = options.schema ?? options.found;
  const { source, folder } = path === undefined ? {} : readSchema(path);
  const storeInDatabase = !options.readOnly && source?.datamodel.models.some(({ name }) => storeModels.includes(name));
  // Trust only a schema given with `--schema`, because one found in this folder may describe another database.
  if (state === undefined || (storeInDatabase && options.schema !== undefined)) {
    throw new SetupError("Name the database whose users you mean, with --database or DATABASE_URL.");
  }
  const stateDirectory = stateFolder(state, "", false);
  const [name, second] = listStateFiles(stateDirectory);
  if (name === undefined || second !== undefined) {
    const found = second ? `the users of several databases in ${state}` : `no users in ${state} yet`;
    throw new SetupError(`There are ${found}. Name the database too, with --database.`);
  }

  const roles =
    source && buildSchema(source, await loadConfig(options.config, folder, false), { hidden: storeModels }).roles;
  const store = await openFile({
    path: join(stateDirectory.path, name),
    client: await openStateFile(stateDirectory, name),
  });
  return {
    users: store.users,
    roles: roles ? [...roles.values()] : builtInRoles,
    stateLocation: stateDirectory.path,
    close: () => store.close(),
  };
}
