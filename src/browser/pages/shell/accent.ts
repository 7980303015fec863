import { contrast, type Rgb, rgbOf, textOn, WHITE } from "../../../protocol/color.ts";

/** WCAG 2.2 §1.4.3 requires 4.5. The margin allows for the page background, which differs slightly from the card's. */
const MIN_CONTRAST = 5.2;
const BLACK = [0, 0, 0];
/** `--card` in the dark scheme. */
const DARK_CARD = [0x1a, 0x1d, 0x23];

/** Derives the CSS accent variables from a `#rrggbb` colour, so that each is readable on its background. */
export function accentProperties(hex: string): Record<string, string> {
  const accent = rgbOf(hex);
  return {
    "--accent": hex,
    "--on-accent": textOn(hex),
    "--link-on-light": toCssColor(adjustForContrast(accent, WHITE, BLACK)),
    "--link-on-dark": toCssColor(adjustForContrast(accent, DARK_CARD, WHITE)),
  };
}

/** Mixes a colour with `goal`, just enough to reach the minimum contrast against `background`. */
function adjustForContrast(color: Rgb, background: Rgb, goal: Rgb): Rgb {
  for (let weight = 0; weight < 1; weight += 0.02) {
    const mixed = color.map((channel, index) => Math.round(channel * (1 - weight) + (goal[index] ?? 0) * weight));
    if (contrast(mixed, background) >= MIN_CONTRAST) return mixed;
  }
  return goal;
}

function toCssColor(color: Rgb): string {
  return `rgb(${color.join(" ")})`;
}
