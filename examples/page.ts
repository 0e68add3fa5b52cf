import { type Html, html } from 'nestjs-gatehouse';

/** The shop's own pages. The `html` tag escapes every value that it is given. */
export function page(title: string, content: Html): string {
  return html`<!doctype html>
    <html lang="en-GB">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title}</title>
        <style>
          html {
            color-scheme: light dark;
            font:
              100% / 1.6 system-ui,
              sans-serif;
          }
          body {
            max-width: 40rem;
            margin: 2rem auto;
            padding: 0 1rem;
          }
          nav {
            display: flex;
            gap: 1.5rem;
          }
          a {
            color: light-dark(#1d4ed8, #93b4ff);
          }
        </style>
      </head>
      <body>
        <nav>
          <a href="/">Home</a>
          <a href="/members">Members</a>
          <a href="/account">Account</a>
          <a href="/account/admin">Admin</a>
          <a href="/inbox">Inbox</a>
        </nav>
        <main>
          <h1>${title}</h1>
          ${content}
        </main>
      </body>
    </html>`.toString();
}
