import { Duplex } from "node:stream";

/** One end of a connection in memory, with back-pressure and as much of `net.Socket` as `node:http` and its users call. */
export class MemorySocket extends Duplex {
  /** Without one, what is written is dropped. */
  private peer: MemorySocket | undefined;
  /** Completes the write that the peer had no room for. */
  private onRoom: (() => void) | undefined;

  static pair(): [MemorySocket, MemorySocket] {
    const [one, other] = [new MemorySocket(), new MemorySocket()];
    one.peer = other;
    other.peer = one;
    return [one, other];
  }

  /** Drops all that is written from now on. */
  mute(): void {
    this.peer = undefined;
  }

  override _write(chunk: Buffer, _: string, written: () => void): void {
    const { peer } = this;
    if (!peer || peer.destroyed || chunk.length === 0 || peer.push(chunk)) written();
    else this.onRoom = written;
  }

  override _read(): void {
    const writer = this.peer;
    const onRoom = writer?.onRoom;
    if (writer) writer.onRoom = undefined;
    onRoom?.();
  }

  override _final(ended: () => void): void {
    this.peer?.push(null);
    ended();
  }

  /** As over TCP, the peer can still read what has arrived. */
  override _destroy(error: Error | null, destroyed: (error: Error | null) => void): void {
    this._read();
    this.peer?.push(null);
    destroyed(error);
  }

  address(): object {
    return {};
  }

  setTimeout(): this {
    return this;
  }

  setNoDelay(): this {
    return this;
  }

  setKeepAlive(): this {
    return this;
  }
}
