/** How many there are of something, and the first few in some order. */
export class Sample<T> {
  count = 0;
  readonly items: T[] = [];

  constructor(
    private readonly limit: number,
    /** Without it, they stay in the order in which they came. */
    private readonly precedes: (a: T, b: T) => boolean = () => false,
  ) {}

  add(item: T): void {
    const { items } = this;
    this.count++;
    const place = items.findLastIndex((kept) => !this.precedes(item, kept)) + 1;
    if (place >= this.limit) return;
    items.splice(place, 0, item);
    if (items.length > this.limit) items.pop();
  }
}
