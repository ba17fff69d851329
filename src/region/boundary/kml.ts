import { basename } from 'node:path';
import { kml } from '@tmcw/togeojson';
import { DOMParser, type Document } from '@xmldom/xmldom';
import iconv from 'iconv-lite';
import { messageOf, UserError } from '../../base/errors.ts';
import { geoJsonFeatures } from './json-layers.ts';
import { damaged, type Layer, truncated } from './layer.ts';
import { stemOf } from './source-files.ts';

/** XML may name a legacy code page in its first line. Editors that save as Unicode leave that line as it was. */
function inDeclaredEncoding(bytes: Buffer, text: string): string {
  const declared = /^<\?xml[^>]*encoding=["']([^"']+)/.exec(bytes.toString('latin1', 0, 200))?.[1];
  const isLegacy = declared && !/^utf/i.test(declared) && iconv.encodingExists(declared);
  return isLegacy && text !== bytes.toString() ? iconv.decode(bytes, declared) : text;
}

/** Mends what Google Earth accepts and togeojson misreads: prefixed tags, and spaces inside a coordinate. */
function tidied(text: string): string {
  return text
    .trim()
    .replace(/<(\/?)kml:/g, '<$1')
    .replace(/<coordinates>[^<]*/g, (coordinates) => coordinates.replace(/\s+/g, ' ').replace(/ ?, ?/g, ','));
}

function parseXml(text: string, file: string): Document {
  if (
    !/<\/(kml|Document|Folder|Placemark)>\s*(<!--.*-->)?$/s.test(text.slice(-1000)) ||
    /<kml/.test(text) !== /<\/kml>/.test(text)
  ) {
    throw truncated(file, 'its closing tag is missing');
  }
  try {
    // Real files use prefixes that they never declare.
    const xmlns = Object.fromEntries(['gx', 'atom', 'xsi', 'xal'].map((prefix) => [prefix, `urn:${prefix}`]));
    return new DOMParser({ onError() {}, xmlns }).parseFromString(text, 'text/xml');
  } catch (error) {
    throw damaged(file, `it is not valid XML (${messageOf(error).split('\n')[0]})`);
  }
}

export function readKml(bytes: Buffer, text: string, file: string): Layer {
  const document = parseXml(tidied(inDeclaredEncoding(bytes, text)), file);
  // The frame of a picture or of a link is no boundary.
  const shapes = kml(document).features.filter(({ properties }) => !properties?.['@geometry-type']);
  if (shapes.length === 0 && text.includes('NetworkLink')) {
    throw new UserError(`${file} holds only a link to a map on the web.`, 'Export it again with the data, not a link.');
  }
  return { name: basename(stemOf(file)), file, features: geoJsonFeatures(shapes) ?? [] };
}
