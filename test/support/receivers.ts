import { listen } from './servers.js';

/**
 * A hosted service on loopback. `judge` gives a status and a body for a request that breaks no rule or breaks one;
 * `faults` are answered first, one for each request: a status with headers, or 'hang'.
 */
async function service(judge) {
  const [taken, faults, refused] = [[], [], []];
  const server = await listen(async (request, response) => {
    const raw = String(Buffer.concat(await request.toArray()));
    const call = {
      method: request.method,
      url: request.url,
      headers: request.headers,
      raw,
      body: raw && JSON.parse(raw),
      at: Date.now(),
    };
    request.at = call.at;
    const fault = faults.shift();
    if (fault === 'hang') return;
    if (fault) return response.writeHead(...fault).end();
    const [status, reply = {}, headers = {}] = judge(call, taken);
    if (call.method !== 'GET') (status < 300 ? taken : refused).push(call);
    response.writeHead(status, headers).end(typeof reply === 'string' ? reply : JSON.stringify(reply));
  });
  return { ...server, taken, faults, refused };
}

export const webhook = () => service(() => [204]);

export const slack = ({ limited = true } = {}) =>
  service(({ body, at }, taken) => {
    if (limited && at - (taken.at(-1)?.at ?? 0) < 1000) return [429, 'rate_limited', { 'retry-after': '1' }];
    const { blocks = [], text = body.attachments?.[0].text } = body;
    const valid =
      text && blocks.length <= 50 && blocks.every((block) => !block.text || block.text.text.length <= 3000);
    return valid ? [200, 'ok'] : [400, 'invalid_blocks'];
  });

export const pagerDuty = () =>
  service(({ url, body: { routing_key, dedup_key, event_action, payload } }) => {
    const described =
      payload?.summary?.length <= 1024 &&
      payload.source &&
      ['critical', 'error', 'warning', 'info'].includes(payload.severity);
    const valid =
      url === '/v2/enqueue' &&
      routing_key &&
      dedup_key?.length <= 255 &&
      (event_action === 'resolve' || (event_action === 'trigger' && described));
    return [valid ? 202 : 400];
  });

export const gitLab = () =>
  service(({ url, headers, body }, taken) => {
    if (headers.authorization !== 'Bearer host-token') return [401];
    if (!/^\/projects\/team%2Fdocs\/statuses\/[0-9a-f]{40}$/.test(url)) return [404];
    if (taken.findLast((call) => call.url === url)?.body.state === body.state)
      return [400, { message: 'Cannot transition status' }];
    return [
      ['pending', 'running', 'success', 'failed', 'canceled'].includes(body.state) &&
      body.description.length <= 255
        ? 201
        : 400,
    ];
  });

/** Also Gitea, which spells its token differently. `pulls` maps a head commit to its pull request's number. */
export async function gitHub(scheme = 'Bearer') {
  const pulls = new Map();
  const comments = Array.from({ length: 100 }, (_, id) => ({ id, body: 'Looks good' }));
  const host = await service(({ method, url, headers, body }) => {
    if (headers.authorization !== `${scheme} host-token` || !headers['user-agent']) return [401];
    const { pathname, searchParams } = new URL(url, 'http://host');
    const [, kind, name, id] = /^\/repos\/team\/docs\/(\w+)\/(\w+)\/?(\w*)$/.exec(pathname) ?? [];
    if (kind === 'statuses') {
      const fits = body.description.length <= 140 && !/[\u{10000}-\u{10FFFF}]/u.test(body.description);
      return [fits && ['pending', 'success', 'failure', 'error'].includes(body.state) ? 201 : 422];
    }
    if (kind === 'commits')
      return [200, pulls.has(name) ? [{ number: pulls.get(name), state: 'open', head: { sha: name } }] : []];
    if (kind !== 'issues') return [404];
    const page = Number(searchParams.get('page'));
    if (method === 'GET') return [200, comments.slice((page - 1) * 100, page * 100)];
    if (body.body.length > 65_536) return [422];
    if (method === 'PATCH') comments[id].body = body.body;
    else comments.push({ id: comments.length, body: body.body });
    return [200];
  });
  return { ...host, pulls, comments };
}
