export type Rgb = number[];

export const WHITE: Rgb = [255, 255, 255];

/** The channels of a `#rrggbb` colour. */
export function rgbOf(hex: string): Rgb {
  return [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16));
}

/** The text colour, white or black, that is readable on this `#rrggbb` background (WCAG 2.2 §1.4.3). */
export function textOn(hex: string): string {
  return contrast(rgbOf(hex), WHITE) >= 4.5 ? "#fff" : "#000";
}

export function contrast(one: Rgb, other: Rgb): number {
  const ratio = (luminance(one) + 0.05) / (luminance(other) + 0.05);
  return Math.max(ratio, 1 / ratio);
}

function luminance(color: Rgb): number {
  const linear = color.map((value) => (value <= 10 ? value / 3294.6 : ((value / 255 + 0.055) / 1.055) ** 2.4));
  const [red = 0, green = 0, blue = 0] = linear;
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}
