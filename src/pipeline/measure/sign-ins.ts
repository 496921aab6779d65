import { credentialsOf } from '../../auth/credentials.js';
import { Renewable } from '../../auth/renewable.js';
import type { SignInForm } from '../../config/schema/auth.js';
import { Failure } from '../../runtime/errors.js';
import { hashOf } from '../../util/hash.js';
import type { Credentials } from '../../host/requests/credentials.js';
import { namesCredential, secretsAmong } from '../../log/is-secret.js';
import type { Services } from '../services.js';
import type { PageVersion } from './lab.js';

/** Goes through a form in a browser context of its own, which has the other credentials. */
export type SubmitForm = (
  page: PageVersion,
  credentials: readonly Credentials[],
  form: SignInForm,
  signedOut: string | undefined,
) => Promise<Credentials>;

/** The credentials of one run's loads. It holds the sessions of sign-in forms, and replaces what a server refuses. */
export class SignIns {
  /** A failure is kept too: a wrong password, tried for every page, would lock the account. */
  readonly #sessions = new Map<string, Renewable<Credentials | Failure>>();

  constructor(
    private readonly services: Pick<Services, 'tokens' | 'secrets'>,
    private readonly signal: AbortSignal,
    private readonly submitForm: SubmitForm,
  ) {}

  /** `refused` names the tokens and sessions that the page's last load was refused with. */
  async credentialsOf(page: PageVersion, refused: readonly string[] = []): Promise<Credentials[]> {
    const { auth } = page.target.settings;
    const { url: site, snapshot } = page.siteVersion;
    const credentials = await credentialsOf(auth, site, this.services.tokens, this.signal, refused);
    for (const { form, signedOut, origins = [site.origin] } of auth) {
      if (!form) continue;
      // Each build signs in with its own scripts, which may store the session in their own way.
      const key = hashOf([form, site, snapshot?.id]);
      const shared = this.#sessions.get(key) ?? new Renewable();
      this.#sessions.set(key, shared);
      const session = await shared.get(
        (current) => current instanceof Failure || !refused.includes(current.renewable ?? ''),
        () => this.#signIn(page, credentials, form, signedOut),
      );
      if (session instanceof Failure) throw session;
      // The session is renewed when any of these answers 401.
      const watched = origins.map((origin) => ({ origin, headers: {}, cookies: {}, localStorage: {} }));
      credentials.push(session, ...watched.map((own) => ({ ...own, renewable: session.renewable })));
    }
    return credentials;
  }

  async #signIn(...request: Parameters<SubmitForm>): Promise<Credentials | Failure> {
    try {
      const session = await this.submitForm(...request);
      this.services.secrets.add(secretsOfSession(session));
      return session;
    } catch (error) {
      if (error instanceof Failure && error.code === 'sign-in-failed') return error;
      throw error;
    }
  }
}

/** A site stores much else, such as its version, which must stay readable in the names of its files. */
function secretsOfSession({ sessionCookies = [], localStorage }: Credentials): string[] {
  const cookies = sessionCookies
    .filter(({ name, httpOnly }) => httpOnly === true || namesCredential(name))
    .map(({ name, value }) => [name, value] as const);
  const items = Object.entries(localStorage).filter((item) => item.some(namesCredential));
  return secretsAmong(Object.fromEntries([...cookies, ...items]));
}
