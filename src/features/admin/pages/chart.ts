import { type Html, html } from '../../../base/html/html';
import type { DayCounts } from '../history';
import { table } from './parts';

const [STEP, BAR, HEIGHT] = [10, 7, 100];

const SERIES = [
  ['registrations', 'Registrations'],
  ['logins', 'Logins'],
  ['failures', 'Failed logins'],
] as const;

const number = (count: number) => count.toLocaleString('en-GB');
const dayName = (day = '') =>
  new Date(day).toLocaleDateString('en-GB', { day: 'numeric', month: 'short', timeZone: 'UTC' });

/** Its words stand outside the drawing, which can then stretch to any width. */
function chart(days: DayCounts[], [series, title]: (typeof SERIES)[number]): Html {
  const most = Math.max(...days.map((counts) => counts[series]));
  const total = days.reduce((sum, counts) => sum + counts[series], 0);
  const bars = days.map(({ day, [series]: count }, index) => {
    // However busy another day was, a day that had any is seen to.
    const height = count === 0 ? 0 : Math.max(2, Math.round((count / most) * HEIGHT));
    return html`<rect x="${index * STEP + (STEP - BAR) / 2}" y="${HEIGHT - height}" width="${BAR}" height="${height}">
      <title>${dayName(day)}: ${number(count)}</title>
    </rect>`;
  });
  const summary = `${title} by day: ${number(total)} in all, and ${number(most)} on the busiest day.`;
  return html`<section class="gh-chart" data-series="${series}">
    <h2>${title}</h2>
    <p><strong>${number(total)}</strong> <span class="gh-hint">${total > 0 && `up to ${number(most)} a day`}</span></p>
    <svg role="img" aria-label="${summary}" viewBox="0 0 ${days.length * STEP} ${HEIGHT}" preserveAspectRatio="none">
      ${bars}
    </svg>
    <p class="gh-hint" aria-hidden="true">
      <span>${dayName(days[0]?.day)}</span><span>${dayName(days.at(-1)?.day)}</span>
    </p>
  </section>`;
}

/** Without the audit trail, only registrations are known. */
export function charts(days: DayCounts[], isAudited: boolean): Html {
  const shown = isAudited ? SERIES : SERIES.slice(0, 1);
  const rows = days
    .toReversed()
    .map((counts) => [dayName(counts.day), ...shown.map(([series]) => number(counts[series]))]);
  return html`<div class="gh-charts">${shown.map((series) => chart(days, series))}</div>
    <details class="gh-numbers">
      <summary>The numbers by day</summary>
      ${table('The numbers by day', ['Day', ...shown.map(([, title]) => title)], rows)}
    </details>`;
}
