import { Inject, Injectable, Logger, type OnModuleInit, RequestMethod } from '@nestjs/common';
import { SitePaths } from '../../base/http/site-paths';
import { AUTH_CONFIG, type AuthConfig } from '../../base/options/auth.config';
import { PlatformParsers } from '../api/platform-parsers';
import { RouteCatalog } from '../api/route-catalog';
import { PageCatalog } from './page-catalog';
import { PageFilter } from './page.filter';

/** Fits the pages to the app that they are served from. */
@Injectable()
export class PageSetup implements OnModuleInit {
  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    private readonly paths: SitePaths,
    private readonly pages: PageCatalog,
    routes: RouteCatalog,
    parsers: PlatformParsers,
    filter: PageFilter,
  ) {
    const forms = pages.forms.filter(({ route }) => !route || routes.isOfFeatureOn(route, config));
    const moved = config.routes.api ? [] : routes.ofFeaturesOn(config).filter(({ navigation }) => navigation);
    const formPaths = [...forms, ...moved].map(({ path }) => path);
    parsers.answerFor('pages', formPaths, (error, exchange) => void filter.answer(error, exchange));
  }

  onModuleInit(): void {
    const { paths, pages } = this;
    const astray = (path: string) => paths.page(path) !== paths.page(path, RequestMethod.POST);
    if (this.config.routes.pages && pages.formPaths.some((path) => astray(path) || paths.page(path).includes('/:'))) {
      new Logger('Gatehouse').warn(
        `Links and forms under ${paths.page()} will go astray: each page needs one fixed address for all methods. ` +
          "Exclude the pages from the global prefix for every method, and keep parameters out of RouterModule's path.",
      );
    }
  }
}
