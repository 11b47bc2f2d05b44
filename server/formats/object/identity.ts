/** `Name <e-mail> seconds zone`: who did something, and when. */
export interface Identity {
  /** The name and the e-mail, as stored. */
  person: string;
  /** What follows the e-mail, as stored. */
  when: string;
  /** Absent if the date is malformed. */
  time?: { seconds: number; zone: string };
}

export function parseIdentity(text: string): Identity {
  const personEnd = text.lastIndexOf(">") + 1 || text.length;
  const person = text.slice(0, personEnd);
  const when = text.slice(personEnd).trim();
  const [, seconds, zone] = /^(\d+)\s*([+-]\d+)/.exec(when) ?? [];
  return seconds && zone ? { person, when, time: { seconds: Number(seconds), zone } } : { person, when };
}

/** A zone is a signed decimal number: its last two digits are minutes, and the rest are hours. */
export function zoneSeconds(zone: string): number {
  const value = Number(zone);
  return (Math.trunc(value / 100) * 60 + (value % 100)) * 60;
}
