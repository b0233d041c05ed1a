import { GreenfieldError } from '../errors.js';

export interface Block {
  readonly address: number;
  readonly bytes: number;
}

export const PAGE = 65536;
/** Blocks start on cache lines, so that threads share none. */
const LINE = 64;
/** Kept free at both ends: address 0 means none, and a vector load may reach just past an array. */
const MARGIN = 1024;

export const wholeLines = (bytes: number): number => Math.ceil(bytes / LINE) * LINE;

/** A first-fit allocator on a WASM memory. */
export class Heap {
  /** Sorted by address, and never adjacent. */
  private readonly gaps: Block[];
  /** Memory from here on was never handed out, so it is zero and not resident. */
  private pristine = MARGIN;
  pages = 1;

  constructor(
    readonly memory: WebAssembly.Memory,
    private readonly maxPages: number,
  ) {
    this.gaps = [{ address: MARGIN, bytes: this.capacity }];
  }

  get capacity(): number {
    return this.maxPages * PAGE - 2 * MARGIN;
  }

  allocate(size: number, contents: 'zeros' | 'any'): Block {
    const bytes = wholeLines(Math.max(size, 1));
    const index = this.gaps.findIndex((gap) => gap.bytes >= bytes);
    if (index < 0) throw this.exhausted(bytes);
    const { address, bytes: room } = this.gaps[index];
    const end = address + bytes;
    if (!this.growTo(Math.ceil((end + MARGIN) / PAGE))) throw this.exhausted(bytes);
    if (room === bytes) this.gaps.splice(index, 1);
    else this.gaps[index] = { address: end, bytes: room - bytes };
    if (contents === 'zeros' && address < this.pristine)
      new Float64Array(this.memory.buffer, address, (Math.min(end, this.pristine) - address) / 8).fill(0);
    this.pristine = Math.max(this.pristine, end);
    return { address, bytes };
  }

  free({ address, bytes }: Block): void {
    const { gaps } = this;
    let index = gaps.findLastIndex((gap) => gap.address < address) + 1;
    if (gaps[index]?.address === address + bytes) bytes += gaps.splice(index, 1)[0].bytes;
    if (index > 0 && gaps[index - 1].address + gaps[index - 1].bytes === address) {
      const [before] = gaps.splice(--index, 1);
      address = before.address;
      bytes += before.bytes;
    }
    gaps.splice(index, 0, { address, bytes });
  }

  /** Growing is slow and untouched pages are free, so it first asks for more than it needs. */
  private growTo(needed: number): boolean {
    if (needed <= this.pages) return true;
    for (const pages of [Math.min(needed + Math.max(needed >> 2, 64), this.maxPages), needed]) {
      try {
        this.memory.grow(pages - this.pages);
        this.pages = pages;
        return true;
      } catch (error) {
        if (!(error instanceof RangeError)) throw error;
      }
    }
    return false;
  }

  private exhausted(bytes: number): GreenfieldError {
    const used = this.gaps.reduce((rest, gap) => rest - gap.bytes, this.capacity);
    const mib = (size: number): string => `${Math.ceil(size / 2 ** 20)} MiB`;
    return new GreenfieldError(
      'limit',
      `the CPU backend has no room for ${mib(bytes)} more; ${mib(used)} of at most ${mib(this.capacity)} are in use`,
    );
  }
}
