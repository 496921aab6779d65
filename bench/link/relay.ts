// Carries IP packets between two TUN devices as a slow line would. Its arguments are the devices' names.
import { execFileSync } from 'node:child_process';
import { openSync, read, writeSync } from 'node:fs';

const DELAY_MS = 75;
const BITS_A_SECOND = { up: 750 * 1024, down: 1.6 * 1024 * 1024 };
const BUFFER_PACKETS = 100;

/** Node has no ioctl, so Perl makes the call on our descriptor: TUNSETIFF, with IFF_TUN and IFF_NO_PI. */
function createDevice(name: string): number {
  const descriptor = openSync('/dev/net/tun', 'r+');
  const script =
    '$request = pack("Z16 S x22", $ARGV[0], 0x1001); ioctl(STDIN, 0x400454ca, $request) or die $!';
  execFileSync('perl', ['-e', script, name], { stdio: [descriptor, 'ignore', 'inherit'] });
  return descriptor;
}

function carry(from: number, to: number, bitsASecond: number): void {
  const line: { packet: Buffer; due: number }[] = [];
  let busyUntil = 0;
  const deliver = (): void => {
    for (; line[0] && line[0].due <= performance.now() + 0.5; line.shift()) writeSync(to, line[0].packet);
    if (line[0]) setTimeout(deliver, line[0].due - performance.now());
  };
  const receive = (): void =>
    read(from, Buffer.alloc(2048), (error, length, buffer) => {
      if (!error && line.length < BUFFER_PACKETS) {
        busyUntil = Math.max(busyUntil, performance.now()) + (length * 8000) / bitsASecond;
        if (line.push({ packet: buffer.subarray(0, length), due: busyUntil + DELAY_MS }) === 1) deliver();
      }
      receive();
    });
  receive();
}

const [client = 0, server = 0] = process.argv.slice(2).map(createDevice);
console.log('created');
// The first line of input says that the devices are up. Reads that block keep a process from ending in the usual way.
process.stdin.on('end', () => process.kill(process.pid, 'SIGKILL'));
process.stdin.once('data', () => {
  carry(client, server, BITS_A_SECOND.up);
  carry(server, client, BITS_A_SECOND.down);
});
