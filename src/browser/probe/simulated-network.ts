// When a probe's replies arrive. It is the same model of a link as in timed loads.
import type { LinkSettings } from '../../config/schema/profiles.js';
import type { Hint } from '../../model/sample.js';
import type { Clock } from '../../network/clock.js';
import { Link, type Transfer } from '../../network/link.js';
import type { LinkListener } from '../tab/link-signals.js';

export interface SimulatedReply {
  url: string;
  isAnonymous: boolean;
  urgency: number;
  uploadBytes: number;
  bytes: number;
  onConnected: () => void;
  onFirstByte: () => void;
  onEnd: () => void;
}

export interface SimulatedNetwork extends LinkListener {
  /** Makes a request at the clock's present time. The function that it returns cancels the request. */
  add: (reply: SimulatedReply) => () => void;
}

export function simulatedNetwork(clock: Clock, settings: LinkSettings): SimulatedNetwork {
  const link = new Link(clock, settings);
  const transfers = new Map<string, Transfer>();
  return {
    hint: (hint: Hint) => link.hint(hint),
    setUrgency: (url, urgency) => transfers.get(url)?.setUrgency(urgency),
    add({ url, isAnonymous, urgency, uploadBytes, bytes, onConnected, onFirstByte, onEnd }) {
      const connection = link.connectionFor(new URL(url).origin, isAnonymous);
      connection.handshake.whenDone(onConnected);
      let arrived: number | undefined;
      const transfer = link.request(connection, {
        urgency,
        uploadBytes,
        onRequest: () => transfer.write(bytes),
        onReply: (piece) => {
          if (arrived === undefined) onFirstByte();
          arrived = (arrived ?? 0) + piece;
          if (arrived < bytes) return;
          transfer.close();
          onEnd();
        },
      });
      transfers.set(url, transfer);
      return transfer.close;
    },
  };
}
