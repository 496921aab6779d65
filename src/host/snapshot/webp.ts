// `sharp` is optional, so it is loaded only here, and only when it is needed.

export interface WebpOptions {
  width: number | undefined;
  height?: number | undefined;
  quality: number;
}

export function canEncodeWebp(): Promise<boolean> {
  return import('sharp').then(
    () => true,
    () => false,
  );
}

/** Shrinks an image to fit the size, and never enlarges it. Throws without `sharp`, and for a file that it cannot read. */
export async function toWebp(image: Buffer, { width, height, quality }: WebpOptions): Promise<Buffer> {
  const { default: sharp } = await import('sharp');
  return sharp(image)
    .rotate()
    .resize({ width, height, fit: 'inside', withoutEnlargement: true })
    .webp({ quality })
    .toBuffer();
}
