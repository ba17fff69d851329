/** A picture as the viewer sees it: sRGB bytes, three a pixel, row by row from the top left. */
export interface Frame {
  width: number;
  height: number;
  rgb: Uint8Array;
}

export function blackFrame(width: number, height: number): Frame {
  return { width, height, rgb: new Uint8Array(width * height * 3) };
}
