/** The values of `site_key` that PHPAuth's install scripts have shipped with. Anyone can look them up. */
const SAMPLE_KEYS = ['fghuior.)/!/jdUkd8s2!7HVHG7777ghg', 'fghuior.)/%dgdhjUyhdbv7867HVHG7777ghg'];

export const isSampleKey = (key: string): boolean => SAMPLE_KEYS.includes(key.trim());
