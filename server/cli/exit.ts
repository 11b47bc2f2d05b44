import { escaped } from "../views/escape.ts";

export const EXIT = { fine: 0, damage: 1, wrongCall: 2 } as const;

export function complain(message: string): void {
  process.stderr.write(`gitfiles: ${escaped(message)}\n`);
}
