import { z } from 'zod';
import { secretsAmong } from '../../log/is-secret.js';
import { canonicalPagePath, pageUrl, type SiteUrl } from '../../model/site-url.js';
import { stepSchema } from './actions.js';
import { isLoopback } from '../../util/addresses.js';
import { headerMap, httpUrl, isHttpUrl, oneOrMany, text } from './values.js';

const endpoint = httpUrl.refine(
  (url) => !URL.canParse(url) || url.startsWith('https:') || isLoopback(new URL(url).hostname),
  'must use https, as secrets are sent to it',
);

const oauthSchema = z
  .strictObject({
    tokenUrl: endpoint,
    authorizeUrl: endpoint
      .optional()
      .describe('If set, sign in with "vitalsd login". Otherwise client credentials are used'),
    clientId: text,
    clientSecret: text.optional(),
    clientAuth: z.enum(['basic', 'post']).default('basic').describe('How the secret is sent'),
    scope: text.optional(),
    params: z.record(text, z.string()).default({}).describe('Extra parameters, such as "audience"'),
    redirectPort: z
      .int()
      .min(0)
      .max(65_535)
      .default(0)
      .describe('The port in http://127.0.0.1:<port>/callback; 0: any free port'),
  })
  .refine(
    ({ authorizeUrl, clientSecret }) => authorizeUrl ?? clientSecret,
    'needs "clientSecret" or "authorizeUrl"',
  );
export type OAuthOptions = z.output<typeof oauthSchema>;

const formSchema = z.strictObject({
  page: text
    .trim()
    .refine(
      (page) => !/^([a-z][a-z\d+.-]*:|\/\/)/i.test(page) || isHttpUrl(page),
      'must be a path such as "/login", or an address that starts with https:// or http://',
    )
    .describe('The page with the form: a path on the site, or a full address'),
  steps: z.array(stepSchema).min(1).max(100).describe('Fill the form in and submit it'),
});
export type SignInForm = z.output<typeof formSchema>;

export const authSchema = z
  .strictObject({
    origins: oneOrMany(httpUrl.transform((url) => new URL(url).origin))
      .optional()
      .describe("The only origins that get these credentials. Default: the site's own"),
    headers: headerMap.default({}),
    cookies: z
      .record(
        z.string().regex(/^[^\s;=]+$/, 'is not a cookie name'),
        z.string().regex(/^[^;\p{Cc}]*$/u, 'must hold no ";"'),
      )
      .default({}),
    localStorage: z.record(text, z.string()).default({}),
    basic: z.strictObject({ username: z.string(), password: z.string() }).optional(),
    oauth: oauthSchema.optional(),
    form: formSchema.optional().describe('Signs in once, and gives the session to every load'),
    signedOut: text
      .optional()
      .describe(
        'A selector that shows only to a visitor who is not signed in. Default: the sign-in page is detected',
      ),
  })
  .refine(({ basic, oauth }) => !(basic && oauth), 'takes "basic" or "oauth", not both');
export type Auth = z.output<typeof authSchema>;

export function formUrl({ page }: SignInForm, site: SiteUrl): URL {
  return isHttpUrl(page) ? new URL(page) : pageUrl(site, canonicalPagePath(page));
}

export function basicToken({ username, password }: NonNullable<Auth['basic']>): string {
  return Buffer.from(`${username}:${password}`).toString('base64');
}

export function secretsOfAuth({ headers, cookies, localStorage, basic, oauth }: Auth): string[] {
  return [
    ...[headers, cookies, localStorage].flatMap(secretsAmong),
    ...(basic ? [basic.password, basicToken(basic)] : []),
    oauth?.clientSecret ?? '',
  ];
}
