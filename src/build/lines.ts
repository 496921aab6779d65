import { StringDecoder } from 'node:string_decoder';

export const MAX_LINE_LENGTH = 8192;

/** Cuts a byte stream into lines. A line's excess is dropped, so an endless one cannot fill the memory. */
export class LineSplitter {
  readonly #decoder = new StringDecoder('utf8');
  #line = '';
  #cut = false;
  #afterReturn = false;

  constructor(private readonly emit: (line: string) => void) {}

  write(chunk: Buffer): void {
    const decoded = this.#decoder.write(chunk);
    const text = this.#afterReturn ? decoded.replace(/^\n/, '') : decoded;
    this.#afterReturn = decoded.endsWith('\r');
    // A lone carriage return ends a line too: progress bars print nothing else for minutes.
    const pieces = text.split(/\r\n|\r|\n/);
    pieces.forEach((piece, index) => {
      this.#append(piece);
      if (index < pieces.length - 1) this.#finishLine();
    });
  }

  end(): void {
    this.#append(this.#decoder.end());
    if (this.#line !== '') this.#finishLine();
  }

  #append(piece: string): void {
    if (this.#cut) return;
    this.#line += piece;
    if (this.#line.length <= MAX_LINE_LENGTH) return;
    this.emit(`${this.#line.slice(0, MAX_LINE_LENGTH)} [rest of line dropped]`);
    this.#line = '';
    this.#cut = true;
  }

  #finishLine(): void {
    if (!this.#cut) this.emit(this.#line);
    this.#line = '';
    this.#cut = false;
  }
}
