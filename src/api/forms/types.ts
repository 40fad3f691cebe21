import type { IncomingMessage } from "node:http";
import type { MemberName, ModelName, Payload, PayloadOf, RelationName, Target } from "../../options/types/client.js";
import type { WhereOf } from "../../options/types/roles.js";
import type { ValuesOf } from "../../options/types/client.js";
import type { SignedInUser } from "../../schema/roles.js";
import type { Handler } from "../options.js";

/** Fields, references, links and computed values by name, and owned rows with their own fields. */
type FieldList<Model extends Payload> = readonly (
  | MemberName<Model>
  | `$${string}`
  | { readonly [Name in RelationName<Model>]?: FieldList<Target<Model["objects"][Name]>> }
)[];

interface DefineOptions<Client, Model extends Payload> {
  /** All that the form shows and takes, in this order. */
  readonly fields: FieldList<Model>;
  /** The records that the user may open. The plain values in it are stamped on a new record. */
  readonly scope?: (user: SignedInUser) => WhereOf<Client, Model["name"]>;
}

interface CallOptions<Model extends Payload> {
  /** The key, or the fields of another unique constraint. Without it, the form is for a new record. */
  readonly where?: ValuesOf<Model>;
  /** Without a `role`, the user has every right within the form's fields and scope. */
  readonly user: {
    readonly id: string | number | bigint;
    readonly name: string;
    readonly role?: string;
    readonly attributes?: Readonly<Record<string, string | number | bigint | null | undefined>>;
  };
}

export type SubmitResult<Entity> =
  /** `messages` say what was saved, and which changes of others were kept. */
  | { readonly saved: true; readonly entity: Entity; readonly messages: readonly string[] }
  | { readonly saved: false; readonly status: number; readonly form: Form };

interface FormHandler<Model extends Payload> {
  /** Undefined when there is no such record, or the user may not change or create it. */
  open(options: CallOptions<Model>): Promise<Form | undefined>;
  submit(
    request: IncomingMessage | Request | { readonly raw: IncomingMessage | Request },
    options: CallOptions<Model>,
  ): Promise<SubmitResult<Model["scalars"]>>;
}

export interface Forms<Client = unknown> {
  define<Name extends ModelName<Client>>(
    model: Name,
    options: NoInfer<DefineOptions<Client, PayloadOf<Client, Name>>>,
  ): FormHandler<PayloadOf<Client, Name>>;
  /** Serves the styles and the script that `form.html({ assets })` links to. */
  readonly assets: Handler;
  /** Closes Regraft's own records. Your Prisma client stays open. */
  close(): Promise<void>;
}

/** A hidden control or a submit button. */
export interface Control {
  readonly name: string;
  readonly value: string;
}

export interface Choice {
  readonly value: string;
  readonly label: string;
  readonly selected: boolean;
}

export interface FormField {
  /** The field's name in the schema. For a reference, that of its foreign key. */
  readonly field: string;
  /** The name and the id of its control. */
  readonly name: string;
  readonly id: string;
  readonly label: string;
  readonly help: string;
  /** The `type` of an input, or `textarea`, `select`, `checkboxes` or `readonly`. */
  readonly type: string;
  /** A checkbox has `true` or `false`. */
  readonly value: string;
  readonly required: boolean;
  /** True while the `visible` option hides it. Render it with the `hidden` attribute, so that its value is kept. */
  readonly hidden: boolean;
  readonly errors: readonly string[];
  readonly choices: readonly Choice[];
  /** Present when there are too many choices to list: the name of a text box whose post finds some. */
  readonly search?: string;
  /** The control alone, with its errors, as the admin renders it. */
  html(): string;
}

export interface FormRow {
  readonly fields: readonly FormField[];
  readonly collections: readonly FormCollection[];
  /** The errors that concern none of its fields. */
  readonly errors: readonly string[];
}

export interface FormCollection {
  /** The relation's name. */
  readonly field: string;
  readonly label: string;
  readonly errors: readonly string[];
  readonly rows: readonly (FormRow & {
    readonly label: string;
    /** The checkbox that removes the row. */
    readonly remove?: { readonly name: string; readonly checked: boolean };
    readonly moveUp?: Control;
    readonly moveDown?: Control;
  })[];
  readonly add?: Control & { readonly label: string };
}

interface HtmlOptions {
  /** More hidden controls, such as your CSRF token. */
  readonly hidden?: Readonly<Record<string, string>>;
  /** Where `forms.assets` is mounted, or an admin's `/-/assets`. Adds the admin's styles and script. */
  readonly assets?: string;
  /** The default is the page's own address. */
  readonly action?: string;
}

/** A form's view model. Its texts are not escaped, except for what `html()` returns. */
export interface Form extends FormRow {
  readonly title: string;
  /** What to show above the form, such as why it was not saved. */
  readonly messages: readonly string[];
  /** Each is answered by a radio button of this name, with the value of one of its choices. */
  readonly conflicts: readonly {
    readonly name: string;
    readonly label: string;
    readonly details: readonly string[];
    readonly choices: readonly Choice[];
  }[];
  /** A checkbox that must be ticked to save despite a warning, as when a removed row reaches other records. */
  readonly confirm?: Control & { readonly label: string };
  /** Submit buttons to put after Save: one that refreshes the form, and those that restore or discard a draft. */
  readonly buttons: readonly (Control & { readonly label: string; readonly help?: string })[];
  /** Empty when the post was refused outright, so that there is nothing but `messages` to show. */
  readonly hidden: readonly Control[];
  /** True when it has a file, and so must be posted as `multipart/form-data`. */
  readonly multipart: boolean;
  /** The whole form. */
  html(options?: HtmlOptions): string;
}
