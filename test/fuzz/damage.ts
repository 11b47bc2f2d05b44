// The ways in which a file is damaged. Each is a plain value, so that a failure prints what was done.
import fc from "fast-check";

const upTo = (max: number) => fc.noBias(fc.nat(max));

/** Headers and footers hold most counts and sizes. A negative place counts from the end. */
const place = fc.oneof(
  upTo(15),
  upTo(127),
  upTo(127).map((back) => -1 - back),
  { arbitrary: upTo(1 << 20), weight: 4 },
);

/** In hex: the ends of 8, 16, 32 and 64 bits, and of git's numbers of varying length. */
const EXTREMES = [
  ..."00 01 7f 80 ff 0000 0fff ffff ffffff".split(" "),
  ..."00000000 00000001 00010000 00ffffff 0fffffff 70000000 7fffffff 80000000 80000001 fffffffe ffffffff".split(" "),
  ..."0000000000000000 0000000100000000 001fffffffffffff 7fffffffffffffff ffffffffffffffff".split(" "),
  ..."ffffff7f ffffffff0f ffffffffffffffff7f ffffffffffffffffffffff".split(" "),
];

const WORDS = [
  ...["\n", "\r\n", "\0", " ", "\t", "\\", '"', "[", "]", "<", ">", "^", "#", "/", "../", "*", "=", "%", "\xff"],
  ...["-1", "0", "4294967296", "99999999999999", "9".repeat(400), " +9999", "ref: ", "0".repeat(64), "__proto__"],
].map((word) => Buffer.from(word, "latin1").toString("hex"));

const step = (kind: string, rest: object = {}) =>
  fc.record({ kind: fc.constant(kind), at: place, ...rest }, { noNullPrototype: true });
const oneOf = (values: string[]) => fc.noBias(fc.constantFrom(...values));

function damages(values: string[], insertWeight: number) {
  const any = fc.oneof(
    step("cut"),
    { arbitrary: step("flip", { bit: upTo(7) }), weight: 3 },
    { arbitrary: step("set", { hex: oneOf(values), isAligned: fc.boolean() }), weight: 6 },
    { arbitrary: step("insert", { hex: oneOf(values) }), weight: insertWeight },
    step("remove", { length: upTo(64) }),
    step("copy", { from: place, length: upTo(64) }),
  );
  return fc.array(any, { minLength: 1, maxLength: 3 });
}

export const binaryDamage = damages(EXTREMES, 1);
export const textDamage = damages(WORDS, 6);

function apply(bytes: Buffer, { kind, at: place, bit, hex, isAligned, from, length }): Buffer {
  if (bytes.length === 0) return bytes;
  const within = (offset: number) => ((offset % bytes.length) + bytes.length) % bytes.length;
  const at = within(place);
  const copy = Buffer.from(bytes);
  if (kind === "cut") return copy.subarray(0, at);
  if (kind === "insert") return Buffer.concat([bytes.subarray(0, at), Buffer.from(hex, "hex"), bytes.subarray(at)]);
  if (kind === "remove") return Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + length + 1)]);
  if (kind === "flip") copy[at] ^= 1 << bit;
  if (kind === "set") copy.write(hex, isAligned ? at & ~3 : at, "hex");
  if (kind === "copy") bytes.copy(copy, at, within(from), within(from) + length + 1);
  return copy;
}

export function damaged(bytes: Buffer, steps): Buffer {
  return steps.reduce(apply, bytes);
}
