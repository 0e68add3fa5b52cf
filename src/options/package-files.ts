import { join } from 'node:path';

/** The path of a file that ships with this package, such as `assets/pages/base.css`. */
export const packageFile = (path: string): string => join(__dirname, '../..', path);
