export const usage = `Usage:
  regraft [DATABASE] [options]   Serve admin screens for a database
  regraft check [DATABASE]       Print what each form holds, and where the database differs from the schema
  regraft import MODEL FILE      Add and change records from a CSV, Excel or JSON file
  regraft export MODEL           Write all records to standard output
  regraft user add NAME          Add a user. The password is asked for, or read from standard input
  regraft user passwd NAME       Give a user a new password, and end their sign-ins
  regraft user remove NAME       Remove a user, and end their sign-ins
  regraft user reset-second-factor NAME
                                 Remove a user's second factor, and end their sign-ins
  regraft user list              List the users and their roles
  regraft init [--schema PATH]   Add Regraft's own models to a Prisma schema

DATABASE is a SQLite file, a postgres:// URL or a mysql:// URL. It defaults to that of the Prisma project
in this folder, or to DATABASE_URL.

Options:
  --schema PATH        A Prisma schema, as a file or a folder. Without one, the database is introspected
  --config PATH        Options for the models (default: regraft.config.ts, here or beside the schema)
  --port N             The port to listen on; 0 picks a free one (default: PORT, or 3000)
  --host HOST          The address to listen on (default: 127.0.0.1)
  --state DIR          Where users, sign-ins and generated clients are kept (default: .regraft/NAME)
  --adopt-state FILE   Take over a state in that folder, such as state.db, after the database has moved
  --read-only          Show the database, and refuse every change
  --log-sql            Print each request's statements, with their count and time
  --log-requests       Log a line for each request, without keys, searches or other values
  --trust-proxy WHO    As Express's "trust proxy": addresses, a number of hops, true or false (default: loopback)
  --database DB        The same as DATABASE, for the commands that take other words
  --role ROLE          For a new user: admin, editor, viewer, or one of your own (default: admin for the first, then viewer)
  --attribute N=V      For a new user: a value that their role needs. Repeat it for several
  --help, --version

For import:
  --dry-run            Print the preview with the parsed values, and write nothing
  --trial              Save and roll back, to list what hooks and the database would refuse
  --skip-errors        Leave out the records that have errors, and import the rest
  --errors FILE        Write the rows that have errors to this file, with their reasons
  --yes                Do not ask before writing. Only a terminal is asked anyway
  --column HEAD=FIELD  Read a column as this field, or with "HEAD=" leave it out. Repeat it for several
  --decimal MARK       point or comma, where the file does not tell. HEAD=MARK is for one column
  --dates ORDER        dmy, mdy or ymd, likewise
  --accept READING     na-as-empty, shown-values or errors-as-text, likewise
  --totals WHAT        skip or keep the rows that look like totals or repeated headings
  --encoding NAME      For a file that is not Unicode, where the guess is unsure or wrong
  --sheet NAME         The sheet of a workbook
  --header-row N       The row that holds the headings

For export:
  --format FORMAT      csv (the default), xlsx or json
  --plain              CSV for programs, without the marks that Excel needs
  --rows COLLECTION    One row for each of these owned rows, such as an order's lines
  --template           Only the headings that an import takes
  --files FIELD        A zip of the files in this field
`;
