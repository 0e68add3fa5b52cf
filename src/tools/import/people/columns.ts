import { isRecord } from '../../../base/options/rules';
import { InputError, loose } from '../dataset';

/** The usual names of each field's column, as `loose` spells them. The first that a source has counts. */
const USUAL = {
  id: 'id userid uid uuid localid externalid pk',
  email: 'email emailaddress primaryemailaddress primaryemail useremail mail',
  hash: 'passwordhash hashedpassword encryptedpassword passworddigest pwhash userpass password passwd hash',
  salt: 'passwordsalt salt',
  created:
    'createdat created createdon createddate datecreated creationdate datejoined registeredat registered userregistered insertedat',
  verified:
    'emailverified isemailverified emailverifiedat emailconfirmed emailconfirmedat confirmedat confirmed isconfirmed verifiedat verified isverified',
  username: 'username userlogin login',
  roles: 'roles role',
  admin: 'isadmin admin issuperuser',
  status: 'status accountstatus',
  active: 'isactive active isenabled enabled',
  disabled:
    'disabled isdisabled disabledat banned isbanned bannedat blocked isblocked blockedat suspended issuspended suspendedat deactivated deactivatedat locked islocked lockedat',
  disabledUntil: 'banneduntil banexpires suspendeduntil',
  deleted: 'deletedat deleted isdeleted discardedat',
  secondFactor:
    'twofactorenabled twofactorsecret totpsecret otpsecret otprequiredforlogin mfaenabled mfainfo multifactor',
};

export type Field = keyof typeof USUAL;
export const FIELDS = Object.keys(USUAL) as Field[];

/** Any one of their columns shuts a user out, or marks them. */
const OF_SEVERAL: Field[] = ['active', 'disabled', 'deleted', 'secondFactor'];
const MOST_REMEMBERED = 500;

/** A field's column, as `--map` or a format gives it. '' is none. */
export type ColumnMap = Partial<Record<Field, string>>;

/** Which of one record's columns is which. */
export class Layout {
  private readonly byName = new Map<string, string[]>();
  private readonly byField = new Map<Field, string[]>();

  constructor(
    names: string[],
    private readonly owner: Columns,
  ) {
    for (const name of names) this.byName.set(loose(name), [...(this.byName.get(loose(name)) ?? []), name]);
  }

  /** A name with dots may lead into an object. */
  read(values: Record<string, unknown>, name: string): unknown {
    const column = this.columnNamed(name);
    if (column !== undefined) return values[column];
    const [outer = '', ...path] = name.split('.');
    const start = path.length > 0 ? this.read(values, outer) : undefined;
    return path.reduce((value, key) => (isRecord(value) && Object.hasOwn(value, key) ? value[key] : undefined), start);
  }

  columnsOf(field: Field): string[] {
    let columns = this.byField.get(field);
    if (!columns) {
      const given = this.owner.map[field];
      const names = given === undefined ? this.owner.usual(field) : [given].filter(Boolean);
      const found = names.filter(
        (name) => this.byName.has(loose(name)) || this.byName.has(loose(name.replace(/\..*/, ''))),
      );
      columns = (OF_SEVERAL.includes(field) ? found : found.slice(0, 1)).map((name) => this.columnNamed(name) ?? name);
      this.byField.set(field, columns);
      if (columns.length > 0) this.owner.found[field] ??= columns.join(', ');
    }
    return columns;
  }

  private columnNamed(name: string): string | undefined {
    const columns = this.byName.get(this.owner.loosened(name)) ?? [];
    const column = columns.length > 1 ? columns.find((each) => each === name) : columns[0];
    if (columns.length > 1 && column === undefined)
      throw new InputError(`The columns ${columns.join(' and ')} have the same name. Say which is meant with --map.`);
    if (column !== undefined) this.owner.used.add(column);
    return column;
  }
}

/** Finds the fields among a source's columns, and keeps track of what was read. In JSON, each record has its own. */
export class Columns {
  readonly found: ColumnMap = {};
  readonly seen = new Set<string>();
  readonly used = new Set<string>();
  private readonly layouts = new Map<string, Layout>();
  private readonly looseNames = new Map<string, string>();

  constructor(readonly map: ColumnMap = {}) {}

  /** Less those that the map gives to another field. */
  usual(field: Field): string[] {
    const taken = Object.values(this.map).map(loose);
    return USUAL[field].split(' ').filter((name) => !taken.includes(name));
  }

  /** Whether a row of these names could be a header. */
  isHeader(names: string[]): boolean {
    const wanted = this.map.email ? [loose(this.map.email)] : this.usual('email');
    return names.some((name) => wanted.includes(loose(name)));
  }

  layoutOf(values: Record<string, unknown>): Layout {
    const names = Object.keys(values);
    const key = names.join('\0');
    let layout = this.layouts.get(key);
    if (!layout) {
      if (this.layouts.size >= MOST_REMEMBERED) this.layouts.clear();
      this.layouts.set(key, (layout = new Layout(names, this)));
      for (const name of names) if (name && this.seen.size < MOST_REMEMBERED) this.seen.add(name);
    }
    return layout;
  }

  /** As `loose`, for the few names that are asked for in every row. */
  loosened(name: string): string {
    let short = this.looseNames.get(name);
    if (short === undefined) this.looseNames.set(name, (short = loose(name)));
    return short;
  }

  get unused(): string[] {
    return [...this.seen].filter((name) => !this.used.has(name));
  }
}
