// Answers DNS queries for the hosts in its argument, which is JSON: https://www.rfc-editor.org/rfc/rfc1035#section-4
import { createSocket } from 'node:dgram';

const addresses = JSON.parse(process.argv[2] ?? '{}') as Record<string, string>;
const socket = createSocket('udp4');
socket.on('message', (query, { port, address }) => {
  const labels: string[] = [];
  let end = 12;
  for (let length; (length = query.readUInt8(end++)) > 0; end += length)
    labels.push(query.toString('latin1', end, end + length));
  const found = query.readUInt16BE(end) === 1 ? addresses[labels.join('.').toLowerCase()] : undefined;
  const header = Buffer.from([...query.subarray(0, 2), 0x81, 0x80, 0, 1, 0, found ? 1 : 0, 0, 0, 0, 0]);
  const answer = found ? [0xc0, 12, 0, 1, 0, 1, 0, 0, 1, 0, 0, 4, ...found.split('.').map(Number)] : [];
  socket.send(Buffer.concat([header, query.subarray(12, end + 4), Buffer.from(answer)]), port, address);
});
socket.bind(53, Object.values(addresses)[0], () => console.log('listening'));
process.stdin.on('end', () => process.exit()).resume();
