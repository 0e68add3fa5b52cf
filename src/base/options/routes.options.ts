import type { FeatureNames } from '../vocabulary';
import { group, list, onByDefault, oneOf, textRule } from './rules';

/** A REST route's path without its parameters. The page that does the same work goes by the same name. */
export type RouteName = FeatureNames<'route'>;

export interface RoutesOptions {
  /** The path of the REST routes, or `false` for none. Default `auth`. */
  api?: string | boolean;
  /** The path of the ready-made pages, or `false` for none. Default `account`. */
  pages?: string | boolean;
  /** Routes to leave out, each with its page. */
  disable?: readonly RouteName[];
}

// Refusing 'true' and 'false' has them read as flags. Words such as 'no' and '1' are likely paths, and stay so.
const mountPath = textRule("a path such as 'auth', or false", (value) =>
  /^(true|false)$/i.test(value) ? undefined : /^\/?([\w.~-]+(?:\/[\w.~-]+)*)\/?$/.exec(value)?.[1],
);

export const routesRule = (names: readonly RouteName[]) =>
  group({
    api: onByDefault(mountPath, 'auth'),
    pages: onByDefault(mountPath, 'account'),
    disable: list(oneOf(names)),
  });
