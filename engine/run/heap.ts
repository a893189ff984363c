/** A binary heap of job ids. */
export class Heap {
  readonly #items: number[] = [];

  constructor(private readonly precedes: (a: number, b: number) => boolean) {}

  get size(): number {
    return this.#items.length;
  }

  get top(): number | undefined {
    return this.#items[0];
  }

  push(item: number): void {
    const items = this.#items;
    let place = items.length;
    for (let parent; place > 0 && this.precedes(item, items[(parent = (place - 1) >> 1)]); place = parent) {
      items[place] = items[parent];
    }
    items[place] = item;
  }

  pop(): void {
    const items = this.#items;
    const item = items.pop();
    if (item === undefined || items.length === 0) return;
    let place = 0;
    for (let child; (child = 2 * place + 1) < items.length; place = child) {
      if (child + 1 < items.length && this.precedes(items[child + 1], items[child])) child++;
      if (!this.precedes(items[child], item)) break;
      items[place] = items[child];
    }
    items[place] = item;
  }
}
