import { type Format, type Headless, identitiesOf } from '../people/format';
import { rolesInClaims } from '../people/person';
import { listOf, objectOf, textOf } from '../values/cells';

const CELLS = {
  localId: 0,
  email: 1,
  emailVerified: 2,
  passwordHash: 3,
  salt: 4,
  displayName: 5,
  photoUrl: 6,
  createdAt: 23,
  phoneNumber: 25,
  disabled: 26,
  customAttributes: 27,
};
const [FEWEST_CELLS, MOST_CELLS] = [26, 37];
const PROVIDERS = { google: 7, facebook: 11, twitter: 15, github: 19, apple: 28, microsoft: 32 };
/** What stands in a hash's place for an account that may not read hashes. */
const WITHHELD = Buffer.from('REDACTED').toString('base64');

const csv: Headless = {
  leastCells: FEWEST_CELLS,
  // The claims may be JSON with no quotes around it.
  mend: (line) =>
    line.replace(/(?<=,(?:true|false)?,)\{"(?!")[^\n]{0,2000}\}(?=,|\n)/, (json) => `"${json.replaceAll('"', '""')}"`),
  valuesOf(cells) {
    // A cell too many would move the one that says that the user is disabled.
    if (cells.length < FEWEST_CELLS || cells.length > MOST_CELLS || !/^\d+$/.test(cells[CELLS.createdAt] ?? ''))
      return undefined;
    const providerUserInfo = Object.entries(PROVIDERS).flatMap(([providerId, at]) =>
      cells[at] ? { providerId, rawId: cells[at] } : [],
    );
    return {
      ...Object.fromEntries(Object.entries(CELLS).map(([name, at]) => [name, cells[at] ?? ''])),
      providerUserInfo,
    };
  },
  warning: "Firebase's CSV may not escape its users' names, so one of them can forge cells. Its JSON export is safer.",
};

export const firebase: Format = {
  headless: csv,
  read: (row, { hash, verified, roles }) => ({
    ...(hash === WITHHELD && { salt: '' }),
    verified: verified ?? false,
    roles: [...roles, ...rolesInClaims(row.value('customAttributes'))],
    identities: identitiesOf(
      listOf(row.value('providerUserInfo'))
        .map(objectOf)
        .map((each) => [textOf(each.providerId), textOf(each.rawId)]),
      'password',
      'phone',
    ),
  }),
  caveat: "Firebase's export does not say who has a second factor.",
};
