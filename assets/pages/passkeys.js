// Runs a form's passkey ceremony, and then sends the form with the authenticator's answer.

const field = document.querySelector('[data-passkey]');
if (field && window.PublicKeyCredential) start(field, field.form);

function bytesOf(text) {
  return Uint8Array.from(atob(text.replaceAll('-', '+').replaceAll('_', '/')), (letter) => letter.charCodeAt(0));
}

function textOf(buffer) {
  const base64 = btoa(String.fromCharCode(...new Uint8Array(buffer)));
  return base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}

// By hand, since older browsers, and the credentials that password managers make, lack WebAuthn's own JSON methods.
function parsed({ challenge, user, excludeCredentials, ...rest }) {
  const withBytes = (each) => ({ ...each, id: bytesOf(each.id) });
  const ofNew = user && { user: withBytes(user), excludeCredentials: excludeCredentials.map(withBytes) };
  return { ...rest, ...ofNew, challenge: bytesOf(challenge) };
}

function jsonOf({ id, type, response }) {
  const names = ['clientDataJSON', 'attestationObject', 'authenticatorData', 'signature', 'userHandle'];
  const parts = Object.fromEntries(
    names.filter((name) => response[name]).map((name) => [name, textOf(response[name])]),
  );
  return JSON.stringify({ id, rawId: id, type, response: { ...parts, transports: response.getTransports?.() } });
}

function start(field, form) {
  const failed = form.querySelector('[data-passkey-failed]');
  let running;

  /** Each ceremony ends the one before it, since a browser runs only one. */
  function nextSignal() {
    running?.abort();
    running = new AbortController();
    return running.signal;
  }

  /** Answers nothing if the server refuses, such as for a session that is no longer fresh. */
  async function fetchOptions(signal) {
    const reply = await fetch(field.dataset.options, { method: 'POST', redirect: 'manual', signal });
    return reply.ok ? parsed((await reply.json()).options) : undefined;
  }

  function send(credential) {
    field.value = credential ? jsonOf(credential) : '';
    const remember = document.querySelector('[type="checkbox"][name="remember"]');
    if (remember) form.elements.remember.value = remember.checked ? 'on' : '';
    form.submit();
  }

  async function offerInAutofill() {
    if (!document.querySelector('[autocomplete~="webauthn"]')) return;
    const signal = nextSignal();
    if (!(await PublicKeyCredential.isConditionalMediationAvailable?.())) return;
    const publicKey = await fetchOptions(signal);
    if (!publicKey) return;
    // The page may stay open for longer than a challenge lasts.
    const staleAt = Date.now() + 0.8 * publicKey.timeout;
    const timer = setInterval(() => Date.now() > staleAt && !document.hidden && offerQuietly(), 1000);
    signal.addEventListener('abort', () => clearInterval(timer));
    send(await navigator.credentials.get({ publicKey, signal, mediation: 'conditional' }));
  }

  // Nobody asked for this, so nobody is told if it fails.
  const offerQuietly = () => offerInAutofill().catch(() => undefined);

  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    failed.hidden = true;
    const signal = nextSignal();
    try {
      const publicKey = await fetchOptions(signal);
      // Sent without an answer, the form is refused in the same way, on a page that says why.
      if (!publicKey && field.dataset.passkey === 'create') return send();
      if (!publicKey) throw new Error('No options');
      send(await navigator.credentials[field.dataset.passkey]({ publicKey, signal }));
    } catch {
      if (signal.aborted) return;
      failed.hidden = false;
      void offerQuietly();
    }
  });

  form.hidden = false;
  document.querySelector('[data-passkey-unsupported]')?.remove();
  void offerQuietly();
}
