import { fromWordPress } from '../../../core/password/formats/wordpress';
import type { Format } from '../people/format';

/** Of the plugin Two Factor. */
const FACTORS = '_two_factor_enabled_providers';

export const wordpress: Format = {
  tables: ['wp_users'],
  relations(table) {
    const prefix = table.replace(/users$/, '');
    return {
      meta: {
        tables: [`${prefix}usermeta`],
        key: ['user_id'],
        columns: ['meta_key', 'meta_value'],
        where: ['meta_key', [`${prefix}capabilities`, FACTORS]],
      },
    };
  },
  read(row, { id, hash, status, roles, lost }, related) {
    const valuesOf = (areFactors: boolean) =>
      related('meta', id).flatMap((meta) =>
        (meta.text('meta_key') === FACTORS) === areFactors ? meta.text('meta_value') : [],
      );
    // The keys that are true, in an array that PHP has serialised.
    const held = [
      ...valuesOf(false)
        .join()
        .matchAll(/s:\d+:"([^"]*)";(?:b:1|i:1|s:1:"1");/g),
    ].map(([, name = '']) => name);
    return {
      hash: fromWordPress(hash),
      status: row.flag('spam') ? 'disabled' : status,
      roles: [...roles, ...held],
      lost: valuesOf(true).some((value) => value.includes('"')) ? [...lost, 'second_factor'] : lost,
    };
  },
};
