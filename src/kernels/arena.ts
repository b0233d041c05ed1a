// A memory for the sparse routines of planning, which run at once, on the CPU, whatever the backend.
import { wholeLines, type Block } from './cpu/heap.js';
import { createHeap, instantiateAlone } from './cpu/runtime.js';
import { layouts, type kernelNames } from './cpu/wasm.generated.js';
import type { SparseData } from './products.js';

/** Rows in a call. A routine is optimised between calls only, so one long call would be slow. */
const CHUNK = 512;
/** An arena of up to this many pages is kept for the next use. A larger one is left to be collected. */
const SMALL = 512;

type Routine = (typeof kernelNames)[number];
type Layouts = typeof layouts;
type Operand = Held | number;
type Entries<T> = { new (buffer: ArrayBuffer, at: number, length: number): T; BYTES_PER_ELEMENT: number };

/** Something in the arena, with the parts that are freed along with it. */
export interface Held {
  readonly address: number;
  readonly parts?: readonly Held[];
}

/** A view lasts until the next allocation. */
export interface List<T> extends Held {
  view(): T;
}

export interface Rows extends List<SparseData> {
  readonly size: number;
  readonly parts: readonly [starts: List<Int32Array>, columns: List<Int32Array>, values: List<Float64Array>];
}

const valueOf = (operand: Operand): number => (typeof operand === 'number' ? operand : operand.address);

export class Arena {
  private static spare?: Arena;
  private readonly heap = createHeap(false);
  private readonly blocks = new Map<number, Block>();
  private readonly routines = instantiateAlone(this.heap.memory) as Record<
    Routine,
    (...operands: number[]) => number
  >;

  /** All that `work` allocates is freed when it returns. */
  static use<T>(work: (arena: Arena) => T): T {
    const arena = Arena.spare ?? new Arena();
    Arena.spare = undefined;
    const result = work(arena);
    for (const address of arena.blocks.keys()) arena.free({ address });
    if (arena.heap.pages <= SMALL) Arena.spare = arena;
    return result;
  }

  /** Memory with `any` contents is not touched, so it costs nothing until it is used. */
  list<T>(Type: Entries<T>, length: number, contents: 'zeros' | 'any' = 'zeros'): List<T> {
    const block = this.heap.allocate(Type.BYTES_PER_ELEMENT * length, contents);
    const { address } = block;
    this.blocks.set(address, block);
    return { address, view: () => new Type(this.heap.memory.buffer, address, length) };
  }

  /** An instance of one of the routines' classes, none of whose fields is real. Those left out are 0. */
  record<Name extends keyof Layouts>(name: Name, fields: { [Field in keyof Layouts[Name]]?: Operand }): Held {
    const words = Object.keys(layouts[name]).map((field) => fields[field as keyof typeof fields] ?? 0);
    const record = this.list(Uint32Array, words.length);
    record.view().set(words.map(valueOf));
    return { address: record.address };
  }

  /** Empty rows, with room for `capacity` entries. */
  rows(size: number, capacity: number): Rows {
    const values = this.list(Float64Array, capacity, 'any');
    const columns = this.list(Int32Array, capacity, 'any');
    const starts = this.list(Int32Array, size + 1);
    return {
      ...this.record('Compressed', { starts, columns, values, capacity }),
      size,
      parts: [starts, columns, values],
      view() {
        const count = starts.view()[size];
        return {
          starts: starts.view(),
          columns: columns.view().subarray(0, count),
          values: values.view().subarray(0, count),
        };
      },
    };
  }

  /** For sums of rows with this many columns. */
  accumulator(width: number): Held {
    const arrays = {
      columns: this.list(Int32Array, width, 'any'),
      sums: this.list(Float64Array, width, 'any'),
      marks: this.list(Int32Array, width),
    };
    return { ...this.record('Accumulator', arrays), parts: Object.values(arrays) };
  }

  free(...held: readonly Held[]): void {
    for (const { address, parts = [] } of held) {
      this.heap.free(this.blocks.get(address)!);
      this.blocks.delete(address);
      this.free(...parts);
    }
  }

  /** Runs `routine(first, end, ...operands)` over the rows 0..size, in order. */
  run(routine: Routine, size: number, ...operands: readonly Operand[]): void {
    const values = operands.map(valueOf);
    for (let first = 0; first < size; first += CHUNK)
      this.routines[routine](first, Math.min(first + CHUNK, size), ...values);
  }

  /**
   * The same, for a routine that writes rows into one more operand. It returns the row that it has reached,
   * which is short of the end if it needs more room.
   */
  build(routine: Routine, size: number, capacity: number, ...operands: readonly Operand[]): Rows {
    const values = operands.map(valueOf);
    let out = this.rows(size, capacity);
    for (let first = 0; first < size;) {
      const end = Math.min(first + CHUNK, size);
      first = this.routines[routine](first, end, ...values, out.address);
      if (first === end) continue;
      out = this.move(out, (capacity = 2 * capacity + CHUNK));
    }
    for (const part of out.parts.slice(1)) this.shorten(part, out.view().columns.length);
    return out;
  }

  /** The same rows in the lowest room for `capacity` entries. Room that was used before costs no new pages. */
  move(rows: Rows, capacity = rows.view().columns.length): Rows {
    const moved = this.rows(rows.size, capacity);
    moved.parts.forEach((part, k) => {
      const to = part.view();
      to.set(rows.parts[k].view().subarray(0, to.length));
    });
    this.free(rows);
    return moved;
  }

  /** Gives back what lies past the first entries of a list. */
  private shorten(list: List<Int32Array | Float64Array>, length: number): void {
    const { address, bytes } = this.blocks.get(list.address)!;
    const kept = wholeLines(Math.max(length * list.view().BYTES_PER_ELEMENT, 1));
    if (kept < bytes) this.heap.free({ address: address + kept, bytes: bytes - kept });
    this.blocks.set(address, { address, bytes: kept });
  }
}
