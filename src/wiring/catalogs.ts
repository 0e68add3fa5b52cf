import { addCodes } from '../base/errors/codes';
import { MailCatalog } from '../core/mail/mail-catalog';
import { SealedSamples } from '../core/site-key/sealed-samples';
import { FEATURES } from '../features';
import { RouteCatalog } from '../web/api/route-catalog';
import { PageCatalog } from '../web/pages/page-catalog';
import { SHARED_PAGE_CONTROLLERS } from '../web/pages/pages.providers';

FEATURES.forEach(addCodes);

export const API_CONTROLLERS = FEATURES.flatMap(({ controllers = [] }) => controllers);
export const PAGE_CONTROLLERS = [
  ...FEATURES.flatMap(({ pageControllers = [] }) => pageControllers),
  ...SHARED_PAGE_CONTROLLERS,
];

export const MAILS = new MailCatalog(FEATURES);
export const SEALED = new SealedSamples(FEATURES);
export const ROUTES = new RouteCatalog(FEATURES);
export const PAGES = new PageCatalog(PAGE_CONTROLLERS, FEATURES);
