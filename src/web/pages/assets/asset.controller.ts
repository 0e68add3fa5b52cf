import { Controller, Get, NotFoundException, Req, Res, VERSION_NEUTRAL } from '@nestjs/common';
import { type HttpRequest, type HttpResponse, headerOf, queryOf, setHeader } from '../../../base/http/exchange';
import { Public } from '../../../core/sessions/session.decorators';
import { OwnRoute } from '../../api/host-interceptors';
import { AssetStore } from './asset.store';

type AssetRequest = HttpRequest & { params: { name: string } };

@Controller({ version: VERSION_NEUTRAL })
@Public()
export class AssetController {
  constructor(private readonly assets: AssetStore) {}

  @Get('assets/:name')
  @OwnRoute()
  async asset(@Req() request: AssetRequest, @Res() response: HttpResponse & { send(body: Buffer): unknown }) {
    const { name } = request.params;
    if (!this.assets.has(name)) throw new NotFoundException();
    const { body, version, gzipped } = this.assets.get(name);
    const compress = /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i.test(headerOf(request, 'accept-encoding') ?? '');
    setHeader(response, 'Content-Type', `text/${name.endsWith('.css') ? 'css' : 'javascript'}; charset=utf-8`);
    // While a new release is rolled out, an old instance must not get its file kept under the new address.
    setHeader(
      response,
      'Cache-Control',
      queryOf(request).v === version ? 'public, max-age=31536000, immutable' : 'no-cache',
    );
    setHeader(response, 'X-Content-Type-Options', 'nosniff');
    setHeader(response, 'Vary', 'Accept-Encoding');
    if (compress) setHeader(response, 'Content-Encoding', 'gzip');
    response.send(compress ? await gzipped() : body);
  }
}
