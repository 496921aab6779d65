import { EventEmitter } from 'node:events';
import { expect, it } from 'vitest';
import { NetworkRecorder } from '../../src/browser/tab/network.js';

const HEADERS = { 'content-type': 'application/octet-stream', 'content-length': '400000' };

/** `counted` is what the browser had read when it reported the headers. */
function sizeOfReply(counted) {
  const session = new EventEmitter();
  const recorder = new NetworkRecorder('main');
  recorder.listenTo(session);
  const request = { url: 'https://site.test/data.bin', headers: {} };
  session.emit('Network.requestWillBeSent', { requestId: '1', request, initiator: {} });
  const response = { status: 200, headers: HEADERS, encodedDataLength: counted };
  session.emit('Network.responseReceived', { requestId: '1', response });
  return recorder.requests[0].unsplitBytes;
}

it("does not count a packet twice that came with a reply's headers", () => {
  expect(sizeOfReply(40)).toBe(400_265);
  expect(sizeOfReply(40 + 1434) - sizeOfReply(40)).toBeLessThan(20);
});
