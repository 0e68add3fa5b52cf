import type { AuthErrorBody } from '../../../base/errors/auth.error';
import type { AuthErrorCode } from '../../../base/errors/codes';
import type { Html } from '../../../base/html/html';
import type { PageContext, PageName, PageSources } from '../../../base/options/pages.options';
import type { AssetName } from '../assets/asset.store';

/** A page, before the layout goes round it. */
export interface View {
  name: PageName;
  title: string;
  /** Above the title, on a wide page. */
  nav?: Html;
  body: Html;
  styles?: AssetName[];
  notice?: string;
  error?: AuthErrorBody;
  /** What to say about the error above the page. */
  alert?: string[];
  form?: PageContext['form'];
  widget?: Widget;
  /** Whether it has a field for a new password, and so a strength meter. */
  meter?: boolean;
  /** Where the browser goes at once, by a navigation of its own. */
  refresh?: string;
}

/** A captcha. */
export interface Widget {
  markup: Html;
  assets?: AssetName[];
  /** The provider's own script. */
  script?: string;
  sources?: PageSources;
}

export interface Field {
  name: string;
  label: string;
  type: 'text' | 'email' | 'password' | 'number' | 'date' | 'tel' | 'checkbox' | 'select' | 'textarea';
  required: boolean;
  value?: string;
  autocomplete?: string;
  options?: { value: string; label: string }[];
  /** Letters and digits to be typed exactly, such as a key. */
  literal?: boolean;
  /** Asks a phone for its number pad. */
  digits?: boolean;
  meter?: boolean;
  readonly?: boolean;
  /** Its label does not say that it is optional. */
  plainLabel?: boolean;
}

/** Its texts are the codes of messages. */
export interface Form {
  /** Default: the page's. */
  title?: string;
  intro?: string;
  /** Between the intro and the fields. */
  lead?: Html;
  hidden?: Record<string, string | undefined>;
  fields: Field[];
  /** Default: the title. With `false` there is nothing to send, and the footer has the ways on. */
  submit?: string | false;
  danger?: boolean;
  footer?: Html;
  /** The errors after which sending it again cannot succeed. */
  deadEnds?: AuthErrorCode[];
}
