import { listen } from './servers.js';

/**
 * A hosted service on loopback. `judge` gives a status and a body for a request that breaks no rule or breaks one;
 * `faults` are answered first, one for each request: a status with headers, or 'hang'.
 */
export async function service(judge) {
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
      routing_key === 'routing-key' &&
      dedup_key?.length <= 255 &&
      (event_action === 'resolve' || (event_action === 'trigger' && described));
    return [valid ? 202 : 400];
  });
