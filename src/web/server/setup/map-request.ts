// How a request says which map it means. Its keys are the options of `weathergrid precompute`.
import * as z from 'zod';
import { UserError } from '../../../base/errors.ts';
import { LONGEST_SIDE } from '../../../region/panel-size.ts';
import type { MapRequest } from '../../../region/region-jobs.ts';
import { parseRadius } from '../../../region/typed-values.ts';
import { parseBody, plainText } from '../request-body.ts';
import { UPLOAD_NAME, uploadPath } from './uploads.ts';

/** Long enough for a link to a map. */
export const placeText = plainText(2000);

const SIDE_REMEDY = 'Use a whole number of pixels, from 1 to 512.';
const side = z.int(SIDE_REMEDY).min(1, SIDE_REMEDY).max(LONGEST_SIDE, SIDE_REMEDY);
const UPLOAD_REMEDY = 'Use the name that /api/setup/upload gave.';

const MAP_KEYS = {
  place: placeText.optional(),
  around: placeText.optional(),
  radius: z.union([z.number(), plainText(40)], 'Use kilometres, or text such as "60mi".').optional(),
  upload: z.string(UPLOAD_REMEDY).regex(UPLOAD_NAME, UPLOAD_REMEDY).optional(),
  where: plainText(200).optional(),
  title: plainText(100).optional(),
  width: side,
  height: side,
};

export function parseMapRequest(body: unknown, homeDir: string): MapRequest {
  const { place, radius, upload, where, ...rest } = parseBody(body, MAP_KEYS);
  return {
    ...rest,
    places: place === undefined ? undefined : [place],
    radiusKm: radius === undefined ? undefined : parseRadius(String(radius)),
    boundary: upload && uploadPath(upload, homeDir),
    where: where === undefined ? undefined : [where],
  };
}

/** The readers name a file by its path, and an upload's path means nothing to its sender. */
export function withoutUploadPath(text: string, { boundary }: MapRequest): string {
  return boundary ? text.replaceAll(boundary, 'The file') : text;
}

export function rethrowWithoutPath(error: unknown, map: MapRequest | undefined): never {
  if (!map?.boundary || !(error instanceof UserError)) throw error;
  throw new UserError(withoutUploadPath(error.message, map), withoutUploadPath(error.remedy, map));
}
