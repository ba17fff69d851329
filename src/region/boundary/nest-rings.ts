import { booleanPointInPolygon } from '@turf/turf';
import { type Bounds, boundsOf, ringOf, signedArea } from '../outline.ts';

type Positions = number[][];

interface Candidate {
  positions: Positions;
  bounds: Bounds;
  area: number;
  holes: Candidate[];
}

const SAMPLES = 7;

function candidateOf(positions: Positions): Candidate {
  const ring = ringOf(positions);
  const [first, last] = [positions[0]!, positions.at(-1)!];
  const closed = first[0] === last[0] && first[1] === last[1] ? positions : [...positions, first];
  return { positions: closed, bounds: boundsOf([ring]), area: signedArea(ring), holes: [] };
}

/** Whether at least `needed` of some vertices, spread along the inner ring, are inside the outer. */
function holds({ positions, bounds }: Candidate, inner: Candidate, needed: number): boolean {
  const { minX, minY, maxX, maxY } = bounds;
  const box = inner.bounds;
  if (box.minX > maxX || box.maxX < minX || box.minY > maxY || box.maxY < minY) return false;
  const polygon = {
    type: 'Polygon' as const,
    coordinates: [positions],
    bbox: [minX, minY, maxX, maxY] as GeoJSON.BBox,
  };
  let [inside, outside] = [0, 0];
  while (inside < needed && outside <= SAMPLES - needed) {
    const vertex = inner.positions[Math.floor(((inside + outside) * (inner.positions.length - 1)) / SAMPLES)]!;
    if (booleanPointInPolygon(vertex, polygon)) inside++;
    else outside++;
  }
  return inside >= needed;
}

function isHoleOf(shell: Candidate, ring: Candidate): boolean {
  if (Math.abs(ring.area) >= Math.abs(shell.area)) return false;
  // Wound against the shell, it is a hole even if it pokes out. Wound alike, it may be a part that overlaps.
  const needed = ring.area * shell.area < 0 ? 2 : SAMPLES;
  return holds(shell, ring, needed) && !shell.holes.some((lake) => holds(lake, ring, SAMPLES - 2));
}

/** Sorts loose rings into polygons with holes by where they lie, since real files wind them either way. */
export function nestRings(rings: Positions[]): Positions[][] {
  const candidates = rings.filter((ring) => ring.length >= 3).map(candidateOf);
  const shells: Candidate[] = [];
  for (const ring of candidates.sort((a, b) => Math.abs(b.area) - Math.abs(a.area))) {
    (shells.findLast((shell) => isHoleOf(shell, ring))?.holes ?? shells).push(ring);
  }
  return shells.map((shell) => [shell, ...shell.holes].map(({ positions }) => positions));
}
