import { constants, deflateRawSync, inflateRawSync } from "node:zlib";

/** A value as compressed JSON, for holding many of them in little memory. */
export class Packed<Value> {
  private readonly bytes: Buffer;

  constructor(value: Value) {
    // A copy, since zlib's result is a part of a larger buffer.
    this.bytes = Buffer.from(deflateRawSync(JSON.stringify(value), { level: constants.Z_BEST_SPEED }));
  }

  get size(): number {
    return this.bytes.length;
  }

  unpack(): Value {
    return JSON.parse(inflateRawSync(this.bytes).toString()) as Value;
  }
}
