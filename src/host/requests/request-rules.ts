import type { OutgoingHttpHeaders } from 'node:http';
import type { RequestRule } from '../../config/schema/requests.js';
import { typeOf } from '../proxy/compression.js';
import { matchesHost, matchesUrl } from '../../model/match-url.js';
import { emptyReply, type Reply } from '../proxy/send.js';
import { readDecoded, type Outgoing } from '../live/upstream.js';

/** The result of applying the rules to one request. */
export interface RuleResult {
  request: Outgoing;
  /** Absent: the request is sent on to its URL. */
  answer?: Reply | 'block';
  /** The rules that apply to the reply. */
  edits: RequestRule[];
}

type RequestType = NonNullable<RequestRule['type']>[number];

const TYPES: [RegExp, RequestType][] = [
  [/^(document|i?frame|text\/html)/, 'document'],
  [/^(style|text\/css)/, 'stylesheet'],
  [/script|worker|worklet/, 'script'],
  [/^image/, 'image'],
  [/^font/, 'font'],
  [/^(audio|video|track)/, 'media'],
  [/^empty|json/, 'fetch'],
];

/** Every rule that matches applies, in order, until one blocks or mocks. */
export function applyRules(rules: readonly RequestRule[], original: Outgoing): RuleResult {
  let request = original;
  const edits: RequestRule[] = [];
  for (const rule of rules) {
    if (!matches(rule, request)) continue;
    request = changed(request, rule);
    edits.push(rule);
    if (rule.block) return { request, edits, answer: 'block' };
    if (rule.mock) return { request, edits, answer: mockReply(rule.mock, original) };
  }
  return { request, edits };
}

/** Whether a rule could match some request to a host, whose connection must then be intercepted. */
export function mayMatchHost({ host }: RequestRule, target: URL): boolean {
  return host?.some((glob) => matchesHost(glob, target)) ?? true;
}

function matches(rule: RequestRule, request: Outgoing): boolean {
  const { url, method, headers } = request;
  return (
    mayMatchHost(rule, url) &&
    (rule.url?.some((glob) => matchesUrl(glob, url)) ?? true) &&
    new RegExp(rule.regex ?? '').test(url.href) &&
    // A CORS preflight matches the same rules as the request that it precedes.
    (rule.method?.includes(String(headers['access-control-request-method'] ?? method)) ?? true) &&
    (rule.type?.includes(requestType(request)) ?? true)
  );
}

export function requestType({ url, headers }: Outgoing): RequestType {
  // Over plain HTTP the browser does not say what a request is for.
  const accepted = String(headers.accept).startsWith('*') ? typeOf(url.pathname) : headers.accept;
  const hint = String(headers['sec-fetch-dest'] ?? accepted);
  return TYPES.find(([pattern]) => pattern.test(hint))?.[1] ?? 'other';
}

function changed(
  request: Outgoing,
  { regex, rewrite, requestHeaders, requestBody, replace }: RequestRule,
): Outgoing {
  const address =
    rewrite !== undefined && regex !== undefined
      ? request.url.href.replace(new RegExp(regex), rewrite)
      : rewrite;
  const moved = address === undefined ? request : redirected(request, new URL(address, request.url));
  const headers = { ...moved.headers, ...requestHeaders };
  if (replace) {
    // The body must come whole, in an encoding that we can read.
    headers['accept-encoding'] = 'gzip, br';
    delete headers.range;
  }
  return { ...moved, headers, body: requestBody === undefined ? moved.body : Buffer.from(requestBody) };
}

/** The same request to another URL. Headers that the browser meant for one origin are not sent to another. */
export function redirected(request: Outgoing, url: URL): Outgoing {
  const headers = { ...request.headers };
  if (url.origin !== request.url.origin) for (const name of ['cookie', 'authorization']) delete headers[name];
  return { ...request, url, headers };
}

function mockReply(mock: NonNullable<RequestRule['mock']>, { url, headers }: Outgoing): Reply {
  const cors: OutgoingHttpHeaders =
    headers.origin === undefined
      ? {}
      : { 'access-control-allow-origin': headers.origin, 'access-control-allow-credentials': 'true' };
  if (headers['access-control-request-method'] !== undefined) {
    return emptyReply(204, {
      ...cors,
      'access-control-allow-methods': headers['access-control-request-method'],
      'access-control-allow-headers': headers['access-control-request-headers'],
    });
  }
  const { status, body = '', file, fileContent } = mock;
  const isJson = typeof body !== 'string';
  const name = file ?? (isJson ? '.json' : /\.\w+$/.test(url.pathname) ? url.pathname : '.html');
  return {
    status,
    headers: { 'content-type': typeOf(name), ...cors, ...mock.headers },
    body:
      fileContent === undefined
        ? Buffer.from(isJson ? JSON.stringify(body) : body)
        : Buffer.from(fileContent, 'base64'),
  };
}

export async function editReply(original: Reply, edits: readonly RequestRule[]): Promise<Reply> {
  let reply = original;
  for (const { responseHeaders, replace } of edits) {
    if (replace) {
      // As Latin-1, bytes that are not text survive the round trip.
      const asBytes = (text: string): string => Buffer.from(text).toString('latin1');
      const old = (await readDecoded(reply)).toString('latin1');
      const body =
        replace.find === undefined
          ? asBytes(replace.with)
          : old.split(asBytes(replace.find)).join(asBytes(replace.with));
      reply = {
        status: reply.status,
        headers: { ...reply.headers, 'content-encoding': undefined },
        body: Buffer.from(body, 'latin1'),
      };
    }
    reply = { ...reply, headers: { ...reply.headers, ...responseHeaders } };
  }
  return reply;
}
