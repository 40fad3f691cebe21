import type { ActionOptions } from "./actions.js";
import type {
  AnyPayload,
  FieldName,
  FieldOfType,
  GraphOf,
  MemberName,
  NumberField,
  Payload,
  Payloads,
  RelationName,
  RelationPath,
  Target,
} from "./client.js";
import type { FigureOptions } from "./dashboard.js";
import type { FormFunctions, PickerOptions, Returned } from "./form-functions.js";
import type { Hooks, RuleContext } from "./hooks.js";
import type { RoleOptions, WhereOf } from "./roles.js";
import type { Message } from "../../schema/appearance.js";
import type { OidcOptions } from "./oidc.js";
import type { PageOptions } from "./pages.js";
import type { Color } from "../../schema/model.js";

interface MemberOptions {
  readonly label?: string;
  /** Shown under the control. It defaults to the `///` comment in the schema. */
  readonly help?: string;
  /** Keeps it off every page, and out of searches. */
  readonly hidden?: boolean;
}

type UploadOptions =
  | { readonly folder: string }
  | {
      /** Stores the file, and returns its path. `name` is safe and unique, and `type` is read from the content. */
      readonly save: (file: { name: string; type: string; bytes: Buffer }) => string | Promise<string>;
      /** Called for a file whose save did not succeed. */
      readonly remove: (path: string) => unknown;
      /** Where to send a user who may see the file. Without it, pages show the name alone. */
      readonly url?: (path: string) => string | Promise<string>;
    };

export interface FieldOptions<Model extends Payload = AnyPayload, Value = unknown>
  extends MemberOptions, FormFunctions<Model, Value> {
  /** Shown, and never taken from a form. */
  readonly readOnly?: boolean;
  /** Whether it must be filled in. `false` lets NOT NULL text be left blank, which stores `""`. */
  readonly required?: boolean;
  /** Makes it write-only. The default is a guess from its name. */
  readonly secret?: boolean;
  readonly widget?:
    | "text"
    | "textarea"
    | "code"
    | "markdown"
    | "html"
    | "image"
    | "date"
    | "radios"
    | "search"
    | "file"
    | "hex"
    | { readonly partial: string };
  /** Its share of the row in a form, such as `1 / 3`. */
  readonly width?: number;
  /** Makes a text field hold the path of a file that is uploaded in its form. */
  readonly upload?: UploadOptions;
  /** The values on offer, each with its label. */
  readonly choices?: Readonly<Record<string, string>>;
  /** Shows these values as coloured badges. */
  readonly colors?: Readonly<Record<string, Color>>;
  /** In place of the general one. */
  readonly timeZone?: string;
  /** Computes the stored value from the record and the rows that it owns, whenever any of them is saved. */
  readonly derive?: (record: GraphOf<Model>) => Returned<Value>;
}

export interface CollectionOptions<Model extends Payload = AnyPayload, Where = object>
  extends MemberOptions, PickerOptions<Model, Where> {
  readonly minRows?: number;
  readonly maxRows?: number;
}

interface ComputedOptions<Model extends Payload> {
  readonly label?: string;
  /** The relations that `value` reads. */
  readonly include?: readonly RelationPath<Model>[];
  readonly value: (record: GraphOf<Model>) => unknown;
}

type RelationOptions<Client, Model extends Payload, Related> = CollectionOptions<
  Model,
  WhereOf<Client, Target<Related>["name"]>
> &
  ([Related] extends [readonly unknown[]]
    ? unknown
    : Omit<FieldOptions<Model>, "choices" | "colors" | "timeZone" | "secret" | "required" | "derive" | "upload">);

type Members<Client, Model extends Payload> = string extends Model["name"]
  ? Readonly<Record<string, FieldOptions & CollectionOptions>>
  : { readonly [Name in FieldName<Model>]?: FieldOptions<Model, Model["scalars"][Name]> } & {
      readonly [Name in RelationName<Model>]?: RelationOptions<Client, Model, Model["objects"][Name]>;
    };

/** A computed column's name starts with `$`, which no field's can. So a misspelt field never passes for one. */
type ComputedName = `$${string}`;

/** How one model is shown and saved. */
export interface ModelOptions<Client = unknown, Model extends Payload = AnyPayload> {
  readonly label?: string;
  readonly pluralLabel?: string;
  /** Shown above the list. It defaults to the `///` comment in the schema. */
  readonly help?: string;
  /** The heading of its section in the menu. */
  readonly group?: string;
  /** Leaves it out of the menu and the home page. Its pages stay open to those who have the rights. */
  readonly hidden?: boolean;
  /** The fields that name a record. `format` gets their texts, which are otherwise joined by spaces. */
  readonly title?:
    | FieldName<Model>
    | readonly FieldName<Model>[]
    | { readonly fields: readonly FieldName<Model>[]; readonly format: (...texts: string[]) => string };
  /** The columns of the list. */
  readonly list?: readonly (MemberName<Model> | ComputedName)[];
  /** The order in which the list opens. A leading `-` reverses it. */
  readonly sort?: MemberName<Model> | `-${MemberName<Model>}`;
  /** Named filters above the list, each written as in the list's address, such as `"status.is=DRAFT"`. */
  readonly tabs?: Readonly<Record<string, string>>;
  /** Numbers that are summed under the list, over all the rows that match. */
  readonly totals?: readonly NumberField<Model>[];
  /** The columns that can be changed in the list. */
  readonly editable?: readonly MemberName<Model>[];
  /** The fields, links and collections that come first. */
  readonly order?: readonly MemberName<Model>[];
  /** Fields and links under headings of their own, after those that are in no group. */
  readonly groups?: readonly {
    readonly label: string;
    readonly help?: string;
    readonly fields: readonly MemberName<Model>[];
  }[];
  readonly fields?: Members<Client, Model>;
  /** Columns that are worked out for lists and record pages. */
  readonly computed?: Readonly<Record<ComputedName, ComputedOptions<Model>>>;
  /**
   * The relations that this model owns: their rows are edited in its form, and deleted when removed there.
   * It replaces the guess, so `[]` means none. A dotted path, `"children.children"`, reaches deeper.
   */
  readonly inline?: readonly RelationPath<Model>[];
  /** One-to-many relations whose rows are picked. Removing one clears its foreign key. */
  readonly links?: readonly RelationName<Model>[];
  /** The integer field that holds a row's place among its siblings. Rows are then moved up and down. */
  readonly position?: FieldOfType<Model, number | bigint>;
  /** Treat any change by someone else since the form was opened as a conflict. */
  readonly strict?: boolean;
  /** An integer field that is checked and raised with each save of the row, or of what its form owns. */
  readonly version?: FieldOfType<Model, number | bigint>;
  /** A Boolean or an optional DateTime that marks a row as deleted, in place of deleting it. */
  readonly softDelete?: FieldOfType<Model, Date | boolean>;
  /** A class with class-validator decorators. */
  readonly rules?: new (context: RuleContext<Client>) => object;
  readonly hooks?: Hooks<Client, Model>;
  /** Buttons of your own, for one record or many. */
  readonly actions?: Readonly<Record<string, ActionOptions<Client, Model>>>;
}

/** Tables and columns have the database's own names, with the schema in front if it is not the first. */
interface ConventionOptions {
  /** The kinds of guess not to make. */
  readonly off?: readonly (
    "timestamps" | "uuids" | "numericTimes" | "flags" | "declaredTypes" | "references" | "joinTables"
  )[];
  /** What a column means, by `table.column`. `false` means nothing special. */
  readonly columns?: Readonly<
    Record<
      string,
      | false
      | "createdAt"
      | "updatedAt"
      | "uuid"
      | "epochSeconds"
      | "epochMilliseconds"
      | "julianDay"
      | "flag"
      | "time"
      | "json"
      | "hexUuid"
      | { readonly references: string }
    >
  >;
  /** Whether a table only joins two others. */
  readonly joinTables?: Readonly<Record<string, boolean>>;
}

/** The default export of `regraft.config.ts`. `Client` is the type of your Prisma client. */
export interface RegraftConfig<Client = unknown> {
  /** Options by Prisma model name. */
  readonly models?: { readonly [Model in Payloads<Client> as Model["name"]]?: ModelOptions<Client, Model> };
  /** By name. `admin`, `editor` and `viewer` are always there. */
  readonly roles?: Readonly<Record<string, RoleOptions<Client>>>;
  /** Lets people sign in through an OpenID Connect provider. */
  readonly oidc?: OidcOptions;
  /** The roles whose users must have a second factor, or `true` for all. Any other user may choose to. */
  readonly secondFactor?: boolean | readonly string[];
  /** Deletes history entries after this many days. By default they are kept for ever. */
  readonly historyDays?: number;
  /** Turns the guesses about an introspected database off, or corrects them. `regraft check` lists them. */
  readonly conventions?: false | ConventionOptions;
  /** The IANA zone that times are shown and typed in. The default is UTC. */
  readonly timeZone?: string;
  /** How numbers and dates are written. Without one, they are as in 1234.5 and 2026-03-31. */
  readonly locale?: string;
  /** Of the interface. `en` and `de` are built in. The default is the locale's, if it is one of those, or else `en`. */
  readonly language?: string;
  /** Replaces texts of the interface, by their keys in `englishTexts`. */
  readonly texts?: Readonly<Record<string, Message>>;
  /** The name of the site. The default is the database's. */
  readonly title?: string;
  /** An SVG, PNG, JPEG or WebP file. */
  readonly logo?: string;
  /** Such as `#0f766e`. It is made darker or lighter where it would be hard to read. */
  readonly accent?: string;
  /** A folder of EJS files that take the place of Regraft's own. */
  readonly views?: string;
  /** Pages of your own, each at `/-/pages/NAME`. */
  readonly pages?: Readonly<Record<string, PageOptions<Client>>>;
  /** The figures and charts of the home page. Without it, a few are guessed. */
  readonly dashboard?: readonly FigureOptions<Payloads<Client>>[];
  /** A folder of your own files, which signed-in users get under `/-/files/`. */
  readonly assets?: string;
  /** More sources to allow, by directive, as in `{ "img-src": ["https://images.example.com"] }`. */
  readonly contentSecurityPolicy?: Readonly<Record<string, readonly string[]>>;
}

/** Gives `regraft.config.ts` its types: `defineConfig<PrismaClient>({ … })`. */
export function defineConfig<Client = unknown>(config: NoInfer<RegraftConfig<Client>>): RegraftConfig<Client> {
  return config;
}
