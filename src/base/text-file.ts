function utf16Encoding(bytes: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // Without a byte-order mark: every format that we read starts with an ASCII character.
  if (bytes[0] !== 0 && bytes[1] === 0) return 'utf-16le';
  if (bytes[0] === 0 && bytes[1] !== 0) return 'utf-16be';
  return undefined;
}

/** Decodes a text file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, else Windows-1252. */
export async function decodeText(bytes: Uint8Array): Promise<string> {
  const utf16 = bytes.length > 1 ? utf16Encoding(bytes) : undefined;
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Node 20's own Windows-1252 decoder gets some letters wrong.
    const { default: iconv } = await import('iconv-lite');
    return iconv.decode(Buffer.from(bytes), 'windows-1252');
  }
}
