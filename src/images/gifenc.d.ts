/** The part of gifenc that is used here; it ships no types. */
declare module 'gifenc' {
  interface FrameOptions {
    palette?: number[][];
    delay?: number;
    transparent?: boolean;
    transparentIndex?: number;
    dispose?: number;
  }
  export function GIFEncoder(): {
    writeFrame(indices: Uint8Array, width: number, height: number, options: FrameOptions): void;
    finish(): void;
    bytes(): Uint8Array;
  };
  export function nearestColorIndex(palette: number[][], colour: number[]): number;
}
