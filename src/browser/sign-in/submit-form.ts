import { randomUUID } from 'node:crypto';
import { formUrl, type SignInForm } from '../../config/schema/auth.js';
import { unthrottled } from '../../config/schema/profiles.js';
import { abortable, withTimeLimit } from '../../runtime/deadline.js';
import { Failure } from '../../runtime/errors.js';
import type { Credentials } from '../../host/requests/credentials.js';
import { captureEvidence, PageFailure } from '../evidence/evidence.js';
import { readLocalStorage } from '../in-page/read-sign-in.js';
import { load } from '../load.js';
import type { ProbeRequest } from '../probe/probe.js';
import { settle } from '../settle/settle.js';
import type { Tab } from '../tab/tab.js';
import { Waiter } from '../settle/wait.js';

/**
 * Goes through a sign-in form, and returns the cookies and the local storage that it leaves behind.
 * The sign-in has worked once nothing matches `signedOut`.
 */
export async function submitForm(
  tab: Tab,
  request: ProbeRequest,
  form: SignInForm,
  signedOut = 'input[type="password"]',
): Promise<Credentials> {
  const url = formUrl(form, request.site).href;
  const steps = [...form.steps, { waitFor: { gone: signedOut } }];
  const settings = { ...request.settings, auth: [], waitFor: {}, steps, journey: undefined };
  const profile = unthrottled(request.profile);
  const late = (): Failure => new Failure('timeout', 'The page after the form did not settle.');
  try {
    await load(tab, { ...request, url, settings, profile, hints: [], needed: null, withScreenshot: false });
    // The form may be gone before the session has arrived.
    await withTimeLimit(request.signal, settings.timeoutMs, late, ({ signal }) =>
      abortable(settle(tab, new Waiter({}, tab), null, signal), signal),
    );
  } catch (error) {
    if (request.signal.aborted || !(error instanceof Failure)) throw error;
    const isStillShown = error.message.startsWith(`Step ${steps.length} failed`);
    const cause = isStillShown ? `"${signedOut}" still shows after the last step.` : error.message;
    const message = `The sign-in at ${url} failed. ${cause} Check the steps in "auth.form", and what they type.`;
    const captured = error instanceof PageFailure ? error.captured : await captureEvidence(tab, error);
    throw new PageFailure(new Failure('sign-in-failed', message), captured);
  }
  const stored = await tab.frames.run(tab.frames.mainId, readLocalStorage);
  return {
    origin: stored?.origin ?? request.site.origin,
    headers: {},
    cookies: {},
    localStorage: stored?.entries ?? {},
    sessionCookies: await tab.page.browserContext().cookies(),
    renewable: randomUUID(),
  };
}
