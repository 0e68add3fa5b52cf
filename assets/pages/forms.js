// What every form gains from a script. All of them work without it.

for (const button of document.querySelectorAll('.gh-reveal')) {
  const input = document.getElementById(button.getAttribute('aria-controls'));
  const reveal = (shown) => {
    input.type = shown ? 'text' : 'password';
    button.setAttribute('aria-pressed', String(shown));
  };
  button.hidden = false;
  button.addEventListener('click', () => reveal(input.type === 'password'));
  // Sent as text, it would be kept in the browser's form history.
  input.form.addEventListener('submit', () => reveal(false));
}

// The browser's own checks, apart from the one that refuses addresses such as josé@example.org.
for (const form of document.querySelectorAll('.gh-form[novalidate]')) {
  form.addEventListener('submit', (event) => {
    const wrong = [...form.elements].find(({ validity }) => !validity.valid && !validity.typeMismatch);
    if (wrong?.reportValidity() === false) event.preventDefault();
  });
}

// A provider's button is a link, so the form's "Keep me logged in" must be put into its address.
const remember = document.querySelector('input[type=checkbox][name=remember]');
for (const link of remember ? document.querySelectorAll('a[data-provider]') : []) {
  link.addEventListener('click', () => {
    const url = new URL(link.href);
    if (remember.checked) url.searchParams.set('remember', '1');
    else url.searchParams.delete('remember');
    link.href = url.href;
  });
}

// The second half of a double click would find its key or code used, and that is the answer the user would see.
const RETRY_AFTER_MS = 5000;
const sentAt = new Map();

document.addEventListener('submit', (event) => {
  if (event.defaultPrevented || !event.target.closest('.gh-card')) return;
  if (event.timeStamp - sentAt.get(event.target) < RETRY_AFTER_MS) event.preventDefault();
  else sentAt.set(event.target, event.timeStamp);
});
addEventListener('pageshow', () => sentAt.clear());
