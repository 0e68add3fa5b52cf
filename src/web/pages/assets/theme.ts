import type { PageColors, PagesOptions } from '../../../base/options/pages.options';

const channelsOf = (color: string) => [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16));

/** Black or white, whichever has the greater contrast with the colour by WCAG's formula. */
function readableOn(color: string): string {
  const [red = 0, green = 0, blue = 0] = channelsOf(color)
    .map((channel) => channel / 255)
    .map((value) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4));
  const luminance = 0.2126 * red + 0.7152 * green + 0.0722 * blue;
  return (luminance + 0.05) / 0.05 > 1.05 / (luminance + 0.05) ? '#000000' : '#ffffff';
}

/** Mixed with enough white that even black can be read on the dark surface. */
function lightened(color: string): string {
  const channels = channelsOf(color).map((channel) => Math.round(channel + (255 - channel) * 0.55));
  return `#${channels.map((channel) => channel.toString(16)).join('')}`;
}

function scheme(query: string, { accent, background, surface, text }: PageColors): string {
  const values = Object.entries({ accent, 'on-accent': accent && readableOn(accent), background, surface, text });
  const lines = values.flatMap(([name, value]) => (value ? [`--gh-${name}: ${value};`] : []));
  return lines.length > 0 ? `@media ${query} { :root { ${lines.join(' ')} } }\n` : '';
}

/** The host's colours, as the stylesheet's custom properties. */
export function themeCss({ colors = {}, darkColors = {} }: Pick<PagesOptions, 'colors' | 'darkColors'>): string {
  const accent = darkColors.accent ?? (colors.accent && lightened(colors.accent));
  const dark = '(prefers-color-scheme: dark)';
  return scheme(`not all and ${dark}`, colors) + scheme(dark, { ...darkColors, accent });
}
