import { requireOn } from '../../base/errors/auth.error';
import { html } from '../../base/html/html';
import { Duration } from '../../base/options/duration';
import type { PageSpec } from '../../web/pages/page-spec';
import { inputField, typedIn } from '../../web/pages/views/fields';
import { links } from '../../web/pages/views/parts';
import type { Field, View } from '../../web/pages/views/view';
import type { Visit } from '../../web/pages/visit';
import { declaredPermissions, permissionsOf } from '../roles/declared-roles';
import type { ApiKeyInput } from './key-terms';

const DAYS_OFFERED = [1, 7, 30, 90, 365];

// By its name in hex, since a host's form parser reads brackets and dots in a field's name.
const boxOf = (permission: string) => `may${Buffer.from(permission).toString('hex')}`;

function expiryField(visit: Visit): Field[] {
  const longest = requireOn(visit.config.apiKeys).maxLifetime?.milliseconds ?? Infinity;
  const days = new Intl.NumberFormat(visit.language, { style: 'unit', unit: 'day', unitDisplay: 'long' });
  const options = DAYS_OFFERED.map((count) => ({ value: `${count} days`, label: days.format(count) })).filter(
    ({ value }) => (Duration.from(value)?.milliseconds ?? 0) <= longest,
  );
  const more = { required: false, options, value: typedIn(visit, 'expiresIn') };
  return options.length > 0 ? [inputField(visit, 'expiresIn', 'page_api_key_expiry', 'select', more)] : [];
}

/** None for a user with no role, who has nothing to hold back. */
function permissionFields(visit: Visit): Field[] {
  const user = visit.active()?.user;
  if (!user?.roles?.length) return [];
  const box = (name: string, label: string): Field => ({
    name,
    label,
    type: 'checkbox',
    required: false,
    value: typedIn(visit, name),
  });
  return [
    ...permissionsOf(user, visit.config).map((name) =>
      box(boxOf(name), visit.text('page_api_key_may', { permission: name })),
    ),
    box('all', visit.text('page_api_key_all')),
  ];
}

/** Where the ticks disagree, the narrower counts. */
export function inputIn(visit: Visit): ApiKeyInput {
  const ticked = declaredPermissions(visit.config).filter((name) => visit.field(boxOf(name)));
  const isLimited = ticked.length > 0 || !visit.field('all');
  return { name: visit.field('name'), expiresIn: visit.field('expiresIn'), permissions: isLimited ? ticked : null };
}

export const CREATE_PAGE: PageSpec = {
  name: 'api-keys',
  title: 'page_api_key_create',
  route: 'api-keys',
  access: 'fresh',
  unblocked: true,
  form(visit) {
    const boxes = permissionFields(visit);
    const name = inputField(visit, 'name', 'page_api_key_name', 'text', {
      autocomplete: 'off',
      value: typedIn(visit, 'name'),
    });
    return {
      intro: 'page_api_keys_intro',
      hidden: { all: boxes.length > 0 ? undefined : 'on' },
      fields: [name, ...expiryField(visit), ...boxes],
      footer: links(visit, ['account']),
      deadEnds: ['api_key_limit'],
    };
  },
};

export const newKeyView = ({ text, path }: Visit, key: string): View => ({
  name: 'new-api-key',
  title: text('page_api_keys'),
  notice: text('api_key_created'),
  body: html`<p class="gh-intro">${text('page_api_key_once')}</p>
    <p class="gh-secret gh-key" dir="ltr" translate="no"><code>${key}</code></p>
    <div class="gh-form"><a class="gh-button" href="${path('account')}">${text('page_continue')}</a></div>`,
});
