import type { AuthErrorCode, AuthSuccessCode } from '../../base/errors/codes';
import type { AuthConfig } from '../../base/options/auth.config';
import type { RouteName } from '../../base/options/routes.options';
import type { Access } from '../../core/sessions/access';

export const ENDPOINT = 'gatehouse:endpoint';

/** OpenAPI schemas, by the name of a reply's field. `user` is that of a user. */
type ReplyFields = (config: AuthConfig, user: Record<string, unknown>) => Record<string, Record<string, unknown>>;

export interface EndpointSpec {
  summary: string;
  /** Default `POST`. */
  method?: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** Default: the route's name. */
  path?: string;
  access: Access;
  /** Whether a blocked address is refused, and a captcha asked for at the verify stage. */
  blocking?: boolean;
  /** Default 200. */
  status?: number;
  /** The codes that it can answer with, apart from those of every route. */
  replies?: AuthSuccessCode[];
  errors?: AuthErrorCode[];
  /** The fields of every success reply, apart from `code` and `message`; and those of some. */
  always?: ReplyFields;
  sometimes?: ReplyFields;
  /** With `strict`, its flow asks for a fresh session. */
  sensitive?: boolean;
  /** It takes a first factor, and so answers as every login does. */
  logsIn?: boolean;
  /** It is of no use unless the client sends its session, although it refuses none. */
  readsSession?: boolean;
  /** Its body may have the chosen fields that are on: as they are, or in place of a field of its own. */
  chosen?: true | { inPlaceOf: string };
  /** What each parameter of its query means. */
  query?: Record<string, string>;
  /** Any site may send a browser to it, so it must itself refuse what none may ask for. It answers with a redirect or a page. */
  navigation?: boolean;
  /** Its body's `profile` must have every required field. */
  wholeProfile?: boolean;
}

export type Route = EndpointSpec & Required<Pick<EndpointSpec, 'method' | 'path' | 'status'>> & { name: RouteName };

export const endpointOf = (handler: object): Route | undefined =>
  Reflect.getMetadata(ENDPOINT, handler) as Route | undefined;
